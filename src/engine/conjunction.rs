//! Assertions that are plain conjunctions of real constraints, decided by bound propagation.

use std::collections::BTreeMap;

use crate::budget::Budget;
use crate::certificate::Flaw;
use crate::error::Error;
use crate::linear::{Constraint, Expr, Relation, Var};
use crate::preprocess::{Circuit, Lowering, Wire};
use crate::solver::{Engine, Options, Outcome, Solver};
use crate::term::{Interpretation, Term, Terms};

const NOT_A_CONJUNCTION: Error = Error::Unsupported(
    "the propagation engine covers only conjunctions of linear constraints, without ite, div or mod",
);

/// The positions of contradictory claims, and what the checker makes of their certificate.
type Refuted = (Vec<usize>, Result<(), Flaw>);

pub(super) fn check(
    terms: &Terms,
    claims: &[Term],
    budget: &mut Budget,
) -> Result<Outcome<Interpretation, Refuted>, Error> {
    let (mut circuit, mut lowering, mut solver) =
        (Circuit::default(), Lowering::default(), Solver::new());
    solver.set_options(Options::new().engine(Engine::Propagation))?;
    let (mut images, mut positions) = (BTreeMap::<Var, Expr>::new(), BTreeMap::new());
    for (position, &claim) in claims.iter().enumerate() {
        let wire = match lowering.lower(terms, &mut circuit, &mut Default::default(), claim, budget)
        {
            Ok(wire) => wire,
            Err(stop) => return Ok(Outcome::Unknown(stop)),
        };
        for conjunct in circuit.conjuncts(&[wire]) {
            let falsehood = (conjunct == Wire::FALSE).then(|| Constraint::new(0, Relation::Lt, 0));
            let constraint = circuit.constraint(conjunct).or(falsehood).ok_or(NOT_A_CONJUNCTION)?;
            for var in constraint.expr().vars() {
                circuit.is_free(var).then_some(()).ok_or(NOT_A_CONJUNCTION)?;
                images.entry(var).or_insert_with(|| {
                    if var.is_integer() { solver.int("") } else { solver.real("") }.into()
                });
            }
            positions
                .insert(solver.assert(constraint.substitute(|var| images.get(&var)))?, position);
        }
    }
    Ok(match solver.check_within(budget) {
        Outcome::Sat(model) => {
            let value =
                |var| images.get(&var).and_then(|image| model.evaluate(image)).unwrap_or_default();
            Outcome::Sat(lowering.interpret(|_| false, |expr| expr.evaluate(value)))
        }
        Outcome::Unsat(core) => {
            let mut blamed: Vec<usize> =
                core.handles().iter().map(|handle| positions[handle]).collect();
            blamed.dedup();
            let constraints =
                core.handles().iter().filter_map(|&handle| solver.constraint(handle).ok());
            Outcome::Unsat((blamed, core.certificate().refutes(constraints)))
        }
        Outcome::Unknown(stop) => Outcome::Unknown(stop),
    })
}
