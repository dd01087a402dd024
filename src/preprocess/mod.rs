//! From terms to clauses: the circuit, its simplification passes, and the clause form.

mod circuit;
mod encode;
mod lower;
mod simplify;

pub(crate) use circuit::{Circuit, Extent as CircuitExtent, Wire};
pub(crate) use encode::{Encoder, Target};
pub(crate) use lower::Lowering;
pub(crate) use simplify::{
    add_tallies, recover_choices, solve_equations, to_clause, zero_one_vars,
};
