//! Simplifications on the circuit, one to a file.

mod choice;
mod common;
mod direct;
mod equations;
mod hull;
mod lift;
mod lookup;
mod parity;
mod ranges;
mod tally;
#[cfg(test)]
mod tests;
mod zero_one;

pub(crate) use common::add_common_equalities;
pub(crate) use direct::encode_directly;
pub(crate) use equations::solve_equations;
pub(crate) use hull::add_hulls;
pub(crate) use lookup::recover_choices;
pub(crate) use tally::add_tallies;
pub(crate) use zero_one::{add_clauses, to_gates};
