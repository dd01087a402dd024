//! The techniques of the engine, one to a file. The [strategy](super::strategy) says when they run.

pub(super) mod bypass;
pub(super) mod counting;
pub(super) mod local_search;
pub(super) mod mip;
pub(super) mod resimplify;
pub(super) mod simulation;

use super::context::{Context, Evidence};
use crate::budget::{Budget, Stop};

/// What takes turns with the host: it does about so many steps, and says what has come of them.
pub(crate) type Rival =
    Box<dyn FnMut(&mut Context, u64, &mut Budget) -> Result<Option<Lead>, Stop>>;

/// The success of a rival, which then has no more turns.
pub(crate) enum Lead {
    Answer(Evidence),
    /// The host has been pointed at a solution.
    Hint,
}
