//! Questions about terms beyond satisfiability. Each works in solvers of its own, and leaves nothing
//! behind but the terms of its answer.

mod aside;
mod eliminate;
mod implicant;
mod interpolate;

pub(crate) use aside::minimal_core;
pub(crate) use eliminate::eliminate;
pub(crate) use implicant::Projector;
pub(crate) use interpolate::{find_flaw, interpolants};
