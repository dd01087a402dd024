//! The passes that simplify new assertions once they are in the circuit, in their order.

use std::collections::BTreeMap;

use crate::budget::{Budget, Stop};
use crate::effort::Technique;
use crate::linear::{Expr, Var};
use crate::preprocess::simplify;
use crate::preprocess::{Circuit, Encoding, Wire};

/// Returns whether it has changed anything. It may add to the circuit, but only read the encoding, so
/// that a stop leaves nothing to undo.
type Pass = fn(&mut Batch, &mut Circuit, &Encoding, &mut Budget) -> Result<bool, Stop>;

const PASSES: [(Technique, Pass); 7] = [
    (Technique::StaticLearning, |batch, circuit, _, budget| {
        simplify::add_common_equalities(circuit, &mut batch.conjuncts, budget)
    }),
    (Technique::Hull, |batch, circuit, _, budget| {
        simplify::add_hulls(circuit, &mut batch.conjuncts, budget)
    }),
    (Technique::Tally, |batch, circuit, _, budget| {
        simplify::add_tallies(circuit, &mut batch.conjuncts, budget)
    }),
    (Technique::IteRecovery, |batch, circuit, _, budget| {
        batch.defined = simplify::recover_choices(circuit, &mut batch.conjuncts, budget)?;
        Ok(!batch.defined.is_empty())
    }),
    (Technique::SolveEquations, |batch, circuit, encoded, budget| {
        let Batch { conjuncts, defined, solutions, .. } = batch;
        let (is_used, earlier) = (|var| encoded.is_in_use(var), |var| encoded.solution(var));
        *solutions =
            simplify::solve_equations(circuit, conjuncts, defined, is_used, earlier, budget)?;
        Ok(!solutions.is_empty())
    }),
    (Technique::DirectEncoding, |batch, circuit, _, budget| {
        simplify::encode_directly(circuit, &mut batch.conjuncts, budget)
    }),
    (Technique::PseudoBoolean, |Batch { conjuncts, zero_one, .. }, circuit, encoded, budget| {
        budget.spend(conjuncts.len())?;
        *zero_one = simplify::add_clauses(circuit, conjuncts, |var| encoded.is_zero_one(var));
        Ok(!zero_one.is_empty())
    }),
];

/// Untracked assertions that are simplified together, and what the passes have found.
#[derive(Default)]
pub(super) struct Batch {
    pub conjuncts: Vec<Wire>,
    /// By equation: the variable that it defines.
    defined: BTreeMap<Wire, Var>,
    /// The variables that the encoder is to eliminate.
    pub solutions: Vec<(Var, Expr)>,
    /// Those that it may take for bits.
    pub zero_one: Vec<Var>,
}

pub(super) fn simplify(
    facts: &[Wire],
    circuit: &mut Circuit,
    encoded: &Encoding,
    budget: &mut Budget,
) -> Result<Batch, Stop> {
    let mut batch = Batch { conjuncts: circuit.conjuncts(facts), ..Batch::default() };
    for (technique, pass) in PASSES {
        technique.run(budget, |budget| pass(&mut batch, circuit, encoded, budget))?;
    }
    Ok(batch)
}
