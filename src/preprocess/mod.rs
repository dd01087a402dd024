//! From terms to clauses: the circuit, its simplification passes, and the clause form.

mod circuit;
mod encode;
mod lower;
pub(crate) mod simplify;
mod substitution;

pub(crate) use circuit::{Circuit, Extent as CircuitExtent, Gate, Wire};
pub(crate) use encode::{Encoder, Encoding, Target};
pub(crate) use lower::{Debt, Extent as LoweringExtent, Lowering};
pub(crate) use substitution::{Tracked, find_definitions};
