//! Eliminating existential variables.

mod cubes;

pub(crate) use cubes::eliminate;
pub(super) use cubes::{cover, disjunction};
