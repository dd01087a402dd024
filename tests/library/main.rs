//! The library through its public API, judged by brute force, by evaluation and by the checker.

mod abandoned;
mod adapters;
mod awkward_host;
#[cfg(feature = "cadical")]
mod cadical;
mod certificates;
mod chains;
mod combination;
mod conjunctions;
mod contract;
mod derived;
mod dialect;
mod differences;
mod embedding;
mod equalities;
mod floors;
mod formulas;
mod incremental;
mod integers;
mod judge;
mod long_numbers;
mod manual;
mod models;
mod notation;
mod open_formulas;
mod optima;
mod pareto;
mod proofs;
mod propagation;
mod queries;
#[cfg(feature = "serde")]
mod serialisation;
mod smtlib;
mod soft;
mod solver;
#[cfg(feature = "serde")]
mod stored_proofs;
mod structure;
mod techniques;
mod theory;
mod theory_optima;
mod world;
