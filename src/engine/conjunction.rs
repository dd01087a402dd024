//! Assertions that are plain conjunctions of constraints, decided by a [`Solver`] of their own.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use crate::budget::{Budget, Stop};
use crate::certificate::{Certificate, Flaw};
use crate::error::Error;
use crate::linear::{Constraint, Expr, Model, Relation, Var};
use crate::preprocess::{Circuit, Lowering, Wire};
use crate::sharing::Deferred;
use crate::solver::{Engine, Handle, Options, Outcome, Solver};
use crate::term::{Interpretation, Term, Terms};

const NOT_A_CONJUNCTION: Error = Error::Unsupported(
    "the propagation engine covers only conjunctions of linear constraints, without ite, div or mod",
);

/// The positions of contradictory claims, and what the checker makes of their certificate.
pub(super) type Refuted = (Deferred<Vec<usize>>, Result<(), Flaw>);

pub(super) struct Conjunction {
    solver: Solver,
    lowering: Lowering,
    /// The solver's variable for each of the circuit's.
    images: BTreeMap<Var, Expr>,
    /// The position of the claim that each constraint comes from.
    positions: BTreeMap<Handle, usize>,
}

/// Decides the claims by bound propagation.
pub(super) fn check(
    terms: &Terms,
    claims: &[Term],
    budget: &mut Budget,
) -> Result<Outcome<Interpretation, Refuted>, Error> {
    let mut conjunction = match Conjunction::of(terms, claims, Engine::Propagation, budget) {
        Err(Error::Stopped(stop)) => return Ok(Outcome::Unknown(stop)),
        conjunction => conjunction?,
    };
    Ok(match conjunction.solver.check_within(budget) {
        Outcome::Sat(model) => Outcome::Sat(conjunction.interpret(model)),
        Outcome::Unsat(core) => {
            Outcome::Unsat(conjunction.blame(core.handles(), Some(core.certificate())))
        }
        Outcome::Unknown(stop) => Outcome::Unknown(stop),
    })
}

impl Conjunction {
    pub fn of(
        terms: &Terms,
        claims: &[Term],
        engine: Engine,
        budget: &mut Budget,
    ) -> Result<Conjunction, Error> {
        let (mut circuit, mut lowering, mut solver) =
            (Circuit::default(), Lowering::default(), Solver::new());
        solver.set_options(Options::new().engine(engine))?;
        let (mut images, mut positions) = (BTreeMap::<Var, Expr>::new(), BTreeMap::new());
        let mut seen = HashSet::new();
        for (position, &claim) in claims.iter().enumerate() {
            let wire =
                lowering.lower(terms, &mut circuit, &mut Default::default(), claim, budget)?;
            for conjunct in circuit.new_conjuncts(&[wire], &mut seen) {
                let falsehood =
                    (conjunct == Wire::FALSE).then(|| Constraint::new(0, Relation::Lt, 0));
                let constraint =
                    circuit.constraint(conjunct).or(falsehood).ok_or(NOT_A_CONJUNCTION)?;
                budget.spend(16 + 4 * constraint.expr().cost())?;
                constraint.expr().spend_on_scaling(budget)?;
                for var in constraint.expr().vars() {
                    circuit.is_free(var).then_some(()).ok_or(NOT_A_CONJUNCTION)?;
                    images.entry(var).or_insert_with(|| {
                        if var.is_integer() { solver.int("") } else { solver.real("") }.into()
                    });
                }
                positions.insert(
                    solver.assert(constraint.substitute(|var| images.get(&var)))?,
                    position,
                );
            }
        }
        Ok(Conjunction { solver, lowering, images, positions })
    }

    pub fn has_integers(&self) -> bool {
        self.images.keys().any(|var| var.is_integer())
    }

    pub fn pivots(&self) -> u64 {
        self.solver.statistics().pivots
    }

    /// Decides the claims by guided branch and bound, which need not end.
    pub fn check_guided(
        &mut self,
        certify: bool,
        budget: &mut Budget,
    ) -> Result<Outcome<Interpretation, Refuted>, Stop> {
        Ok(match self.solver.check_guided(certify, budget)? {
            Ok(model) => Outcome::Sat(self.interpret(model)),
            Err((handles, proof)) => Outcome::Unsat(self.blame(&handles, proof.as_ref())),
        })
    }

    fn interpret(&mut self, model: Model) -> Interpretation {
        let images = self.images.clone();
        let value = move |var| model.evaluate(images.get(&var)?);
        self.lowering.interpret(|_| false, value)
    }

    fn blame(&self, handles: &[Handle], proof: Option<&Certificate>) -> Refuted {
        let mut blamed: Vec<usize> = handles.iter().map(|handle| self.positions[handle]).collect();
        blamed.dedup();
        let constraints = handles.iter().filter_map(|&handle| self.solver.constraint(handle).ok());
        (Deferred::Ready(blamed), proof.map_or(Ok(()), |proof| proof.refutes(constraints)))
    }
}
