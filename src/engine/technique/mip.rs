//! A hard check that is a mixed-integer program: a plain conjunction with integer variables.
//!
//! Neither the host nor branch and bound guided by floats is always better on one, so they take turns.
//! Each turn starts a new tree.

use super::{Lead, Rival};
use crate::budget::{Budget, Stop};
use crate::engine::{Conjunction, Context};
use crate::preprocess::Wire;
use crate::term::Term;

pub(crate) fn enter(
    context: &mut Context,
    assumptions: &[Term],
    budget: &mut Budget,
) -> Result<Option<Rival>, Stop> {
    let claims = context.claims(assumptions);
    // Most hard checks have Boolean structure. That shows in the wires that the claims have
    // already, and spares lowering them again. The last word is that of `Conjunction::of`.
    let wires: Vec<Wire> = claims.iter().map(|&it| context.lowering.wire(it)).collect();
    let conjuncts = context.circuit.conjuncts(&wires);
    budget.spend(conjuncts.len())?;
    if conjuncts.into_iter().any(|it| context.circuit.constraint(it).is_none()) {
        return Ok(None);
    }
    let has_integers = |it: &Conjunction| it.constants.values().any(|var| var.is_integer());
    let program = Conjunction::of(&context.terms, &claims, budget)?.filter(has_integers);
    let Some(mut program) = program else { return Ok(None) };
    Ok(Some(Box::new(move |context, steps, budget| {
        let (pivots, certify) = (program.solver.pivots(), context.is_audited());
        let outcome = budget.attempt(steps, |it| program.solver.check_guided(certify, it));
        context.pivots_apart += program.solver.pivots() - pivots;
        Ok(outcome?.map(|outcome| Lead::Answer(context.evidence_of(program.translate(outcome)))))
    })))
}
