//! Integer and mixed problems, on top of their real relaxation.
//!
//! [`Schedule`] looks at a fractional solution and repairs it or names a split. [`BranchAndBound`]
//! searches on those splits, or on those of a [`guide`] in floating point. [`decide`] first changes
//! variables so that the search is bounded, and therefore always ends.

mod cone;
mod conflicts;
mod cube;
mod cuts;
mod decide;
mod divisibility;
mod guide;
mod lattice;
mod lemma;
mod lll;
mod patch;
mod presolve;
mod proof;
mod schedule;
mod search;

pub(crate) use conflicts::Conflicts;
pub(crate) use decide::{Decision, decide, refute};
use proof::Refutation;
pub(crate) use proof::{BOX, Prover};
pub(crate) use schedule::{Branch, Schedule};
pub use search::SearchOrder;
pub(crate) use search::{BranchAndBound, Method, Objective};
