#![doc = include_str!("../docs/rustdoc-links.md")]
#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]
// Without the upper floors, what only they call is dead.
#![cfg_attr(farkas_core_only, allow(dead_code, unused_imports))]

// The floors, from the ground up. A module imports only from those before its own floor.
mod budget;
mod effort;
mod error;
mod linear;
mod number;
mod random;
mod sharing;
mod sorting;
mod stamp;
mod statistics;
mod sweep;
mod tables;
mod verdict;

pub mod certificate;
mod graph;

mod propagation;
mod simplex;

mod relaxation;

mod combination;
mod integer;
mod projection;

#[cfg(feature = "serde")]
mod serial;
mod solver;

pub mod theory;

pub mod host;

#[cfg(not(farkas_core_only))]
mod term;

#[cfg(not(farkas_core_only))]
mod proof;

#[cfg(not(farkas_core_only))]
mod preprocess;
#[cfg(not(farkas_core_only))]
mod refutation;

#[cfg(not(farkas_core_only))]
mod engine;

#[cfg(not(farkas_core_only))]
mod query;

#[cfg(not(farkas_core_only))]
pub mod formula;

#[cfg(not(farkas_core_only))]
pub mod smtlib;

#[cfg(not(farkas_core_only))]
mod facade;

pub use budget::{Budget, Interrupt, Limits, Progress, Stop};
pub use certificate::Certificate;
pub use combination::{ImpliedEquality, Shared};
pub use effort::{Switches, Usage};
pub use error::Error;
pub use integer::SearchOrder;
pub use linear::{Constraint, Expr, Model, Relation, Show, Var};
pub use number::Rational;
pub use solver::{
    Checkpoint, Core, DerivedBound, Engine, Entailment, Extremum, Handle, Incumbent, Irredundant,
    Optimum, Options, Outcome, Ranking, Solver, Tightening,
};
pub use statistics::Statistics;
pub use verdict::Verdict;

/// The manual. Its pages are modules only in this documentation.
#[cfg(doc)]
pub mod manual {
    macro_rules! pages {
        ($($page:ident $file:literal)*) => {$(
            #[doc = include_str!("../docs/rustdoc-links.md")]
            #[doc = include_str!(concat!("../docs/", $file, ".md"))]
            pub mod $page {}
        )*};
    }
    pages! {
        architecture "architecture" c "c" certificates "certificates" combination "combination"
        differences "differences" getting_started "getting-started" hosts "hosts"
        incremental "incremental" integers "integers" model_checking "model-checking"
        optimisation "optimisation" performance "performance" programs "programs"
        proofs "proofs" smtlib "smtlib"
    }
}
