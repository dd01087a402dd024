//! The techniques of the engine, one to a file.

pub(super) mod bypass;
pub(super) mod counting;
pub(super) mod simulation;
