//! Claims that are plain conjunctions of constraints, in a [`Solver`] of their own.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashSet;

use crate::budget::{Budget, Stop};
use crate::certificate::Flaw;
use crate::error::Error;
use crate::linear::{Constraint, Expr, Model, Relation, Var};
use crate::preprocess::{Circuit, Lowering, Wire};
use crate::sharing::Deferred;
use crate::solver::{Blamed, Engine, Options, Outcome, Solver};
use crate::sorting::Gather;
use crate::term::{Interpretation, Term, Terms, Value};

/// The positions of contradictory claims, and what the checker makes of their certificate.
pub(crate) type Refuted = (Deferred<Vec<usize>>, Result<(), Flaw>);
/// An outcome in terms of the claims.
pub(crate) type Translated = Outcome<Interpretation, Refuted>;

#[derive(Default)]
pub(crate) struct Conjunction {
    pub solver: Solver,
    /// The variable of each constant that has one.
    pub constants: BTreeMap<Term, Var>,
    /// By constraint: the position of its claim.
    pub origins: Vec<usize>,
}

/// Decides the claims by bound propagation.
pub(super) fn check(
    terms: &Terms,
    claims: &[Term],
    budget: &mut Budget,
) -> Result<Translated, Error> {
    let mut conjunction = match Conjunction::of(terms, claims, budget) {
        Err(stop) => return Ok(Outcome::Unknown(stop)),
        Ok(conjunction) => conjunction.ok_or(Error::Unsupported(
            "the propagation engine covers only conjunctions of linear constraints, without ite, div or mod",
        ))?,
    };
    conjunction.solver.set_options(Options::new().engine(Engine::Propagation))?;
    let outcome = match conjunction.solver.check_within(budget) {
        Outcome::Sat(model) => Ok(model),
        Outcome::Unsat(core) => Err((core.handles().to_vec(), Some(core.certificate().clone()))),
        Outcome::Unknown(stop) => return Ok(Outcome::Unknown(stop)),
    };
    Ok(conjunction.translate(outcome))
}

impl Conjunction {
    /// `None` if the claims are no such conjunctions.
    pub fn of(terms: &Terms, claims: &[Term], budget: &mut Budget) -> Result<Option<Self>, Stop> {
        let (mut circuit, mut lowering) = (Circuit::default(), Lowering::default());
        let (mut this, mut seen) = (Conjunction::default(), HashSet::new());
        let mut images = BTreeMap::<Var, Var>::new();
        for (position, &claim) in claims.iter().enumerate() {
            let wire =
                lowering.lower(terms, &mut circuit, &mut Default::default(), claim, budget)?;
            for conjunct in circuit.new_conjuncts(&[wire], &mut seen) {
                let falsehood =
                    (conjunct == Wire::FALSE).then(|| Constraint::new(0, Relation::Lt, 0));
                let is_linear = |it: &Constraint| it.expr().vars().all(|var| circuit.is_free(var));
                let constraint = circuit.constraint(conjunct).filter(is_linear).or(falsehood);
                let Some(constraint) = constraint else { return Ok(None) };
                budget.spend(16 + 4 * constraint.expr().cost())?;
                constraint.expr().spend_on_scaling(budget)?;
                for var in constraint.expr().vars() {
                    images.entry(var).or_insert_with(|| this.solver.new_var(var.sort(), ""));
                }
                let constraint = constraint.map_vars(|it| images[&it]);
                this.solver.assert(constraint).expect("its variables are the solver's");
                this.origins.push(position);
            }
        }
        let image = |(constant, var)| Some((constant, *images.get(&var)?));
        this.constants = lowering.free_constants().filter_map(image).gather();
        Ok(Some(this))
    }

    /// A term in the solver's variables, if it is linear in declared constants.
    pub fn expr(
        &mut self,
        terms: &Terms,
        term: Term,
        budget: &mut Budget,
    ) -> Result<Option<Expr>, Stop> {
        let Conjunction { solver, constants, .. } = self;
        let var = |it| {
            *constants.entry(it).or_insert_with(|| solver.new_var(terms.sort(it).var_sort(), ""))
        };
        terms.to_expr(term, None, var, budget)
    }

    pub fn translate(&self, outcome: Result<Model, Blamed>) -> Translated {
        match outcome {
            Ok(model) => {
                let vars = self.constants.clone();
                let value = move |term| model.number(*vars.get(&term)?).map(Value::Number);
                Outcome::Sat(Interpretation {
                    constants: Some(Arc::new(value)),
                    ..Default::default()
                })
            }
            Err((handles, proof)) => {
                let mut blamed =
                    Vec::from_iter(handles.iter().map(|it| self.origins[it.0.index()]));
                blamed.dedup();
                let cited = handles.iter().flat_map(|&handle| self.solver.constraint(handle));
                Outcome::Unsat((
                    Deferred::Ready(blamed),
                    proof.map_or(Ok(()), |it| it.refutes(cited)),
                ))
            }
        }
    }
}
