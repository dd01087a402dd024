//! Questions about terms beyond satisfiability. Each works in solvers of its own or in a scope, and
//! leaves nothing behind but its answer.

mod eliminate;
mod implicant;
mod interpolate;
mod optimize;
mod project;
mod prove;
mod subsolver;

pub(crate) use eliminate::{eliminate, eliminate_to_cubes, one_case};
pub(crate) use interpolate::{find_flaw, interpolants};
pub use optimize::Priority;
pub(crate) use optimize::{Front, Goal, Optimization, Reach, Standing};
pub(crate) use project::Projector;
pub(crate) use prove::prove;
pub(crate) use subsolver::Subsolver;
