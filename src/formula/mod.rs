//! Boolean combinations of linear constraints, in the vocabulary of [`Solver`](crate::Solver).
//!
//! ```
//! use farkas::Outcome;
//! use farkas::formula::FormulaSolver;
//!
//! let mut solver = FormulaSolver::new();
//! let (a, b) = (solver.int("a"), solver.int("b"));
//! // Two jobs, 3 and 4 long, on one machine.
//! solver.assert(a.ge(0) & b.ge(0))?;
//! let apart = solver.assert((a + 3).le(b) | (b + 4).le(a))?;
//! let end = solver.ite((a + 3).ge(b + 4), a + 3, b + 4)?;
//!
//! let checkpoint = solver.checkpoint();
//! solver.assert(end.le(6))?;
//! let Outcome::Unsat(core) = solver.check() else { panic!() };
//! assert!(core.handles().contains(&apart));
//!
//! solver.backtrack(checkpoint)?;
//! solver.assert(end.le(7))?;
//! let Outcome::Sat(model) = solver.check() else { panic!() };
//! assert_eq!(model[end], 7);
//! # Ok::<(), farkas::Error>(())
//! ```

mod model;
mod node;
mod optimum;
mod outcome;
mod proof;
mod queries;
#[cfg(feature = "serde")]
mod serial;
mod show;
mod solver;
#[cfg(feature = "serde")]
mod stored_proof;
mod substitution;
mod symbols;
mod syntax;
mod term;
mod translate;
mod view;

pub use crate::engine::HostKind;
pub use crate::query::Priority;
pub use model::FormulaModel;
pub use optimum::{FormulaOptimum, Objective};
pub use outcome::{FormulaCore, FormulaEntailment, FormulaOutcome};
pub use proof::Proof;
pub use solver::FormulaSolver;
pub use substitution::Substitution;
pub use syntax::Formula;
pub use term::Term;
pub(crate) use translate::Exported;
pub use view::{TermView, Variable, View};
