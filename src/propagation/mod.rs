//! Bound propagation, after Korovin and Voronkov, *Solving Systems of Linear Inequalities by Bound
//! Propagation*: as a way to tighten bounds, and as a complete engine for the reals.
//!
//! A strict inequality `e < 0` is `e + δ ≤ 0`, and an equation is two inequalities.

mod context;
mod engine;
mod inequality;

pub(crate) use context::Context;
pub(crate) use engine::solve;
pub(crate) use inequality::Inequality;
