//! Shared terms as they were written, and their evaluation.

mod build;
mod evaluate;
mod operator;
mod store;

pub(crate) use build::Refusal;
pub(crate) use evaluate::{Interpretation, Meaning};
pub(crate) use operator::{Op, Type, Value, apply};
pub(crate) use store::{Node, Term, Terms};
