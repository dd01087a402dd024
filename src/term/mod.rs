//! Shared terms as they were written, their evaluation, and their text.

mod build;
mod compose;
mod evaluate;
mod layout;
mod operator;
mod print;
mod snapshot;
mod store;
mod walk;

pub(crate) use build::Refusal;
pub(crate) use evaluate::{Interpretation, Meaning};
pub(crate) use layout::{Layout, Piece};
pub(crate) use operator::{Op, Type, Value, apply};
pub(crate) use print::{Printer, number_text};
pub(crate) use snapshot::Snapshot;
pub(crate) use store::{Node, Term, Terms};
pub(crate) use walk::Comparison;
