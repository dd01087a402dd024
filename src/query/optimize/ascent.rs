//! Optimisation modulo theories, after Sebastiani and Tomasi, *Optimization Modulo Theories with
//! Linear Rational Costs*.
//!
//! Each model is improved within its [cell](Cell), and then the search is asked for a better one, with
//! all that it has learned. There are finitely many cells, so this ends. In between, *probes* ask for
//! much more on a small allowance: a success skips many cells, and a refutation is a proven bound.

use super::audit::Problem;
use super::cell::{Cell, Climb, Goal, Reach};
use super::{Standing, beyond};
use crate::budget::{Budget, Stop};
use crate::effort::Technique;
use crate::engine::Context;
use crate::linear::Relation;
use crate::number::Rational;
use crate::term::{Interpretation, Term};

/// The least steps for a cell, a probe or a check, before the others get a turn.
const LEAST_TURN: u64 = 1 << 18;

/// The work on one objective.
pub(super) struct Ascent<'a> {
    pub context: &'a mut Context,
    pub goal: Goal,
    /// What the solutions must satisfy, and the subterms of that and of the objective.
    pub claims: &'a [Term],
    pub subterms: Vec<Term>,
    pub standing: Option<Standing>,
    pub flaw: &'a mut Option<String>,
}

impl Ascent<'_> {
    pub fn run(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let start = budget.spent();
        if let Some(cell) =
            Cell::of_program(&self.context.terms, self.claims, self.goal.term, budget)?
        {
            return self.solve_program(cell, budget);
        }
        if self.improve(None, u64::MAX, budget)? != Some(true) {
            return Ok(());
        }
        // The nearest target that a probe has not reached.
        let mut missed = None;
        while self.best().is_some() {
            let turn = LEAST_TURN + (budget.spent() - start);
            if self.improve(None, turn, budget)? == Some(false) {
                break;
            }
            let (Some(best), side) = (self.best(), self.goal.side) else { break };
            let bound = self.standing.as_ref().and_then(|it| it.bound.as_ref());
            let target =
                match missed.as_ref().filter(|&missed| side.excludes(best, missed)).or(bound) {
                    Some(missed) => (best + missed) * Rational::HALF,
                    None => best + (best.abs() + 1) * side.sign(),
                };
            let steps = Technique::BinarySearch.share().of(turn);
            let probe = |budget: &mut Budget| self.improve(Some(&target), steps, budget);
            if Technique::BinarySearch.run(budget, probe)? != Some(true) {
                missed = Some(target);
            }
        }
        let blamed = self.context.core().map(|it| it.assertions.clone()).unwrap_or_default();
        self.standing.as_mut().expect("there is a solution").blamed = Some(blamed);
        Ok(())
    }

    /// The best value so far, unless the objective is unbounded.
    fn best(&self) -> Option<&Rational> {
        self.standing.as_ref()?.reach.value()
    }

    fn solve_program(&mut self, mut cell: Cell, budget: &mut Budget) -> Result<(), Stop> {
        let result = cell.climb(self.goal.side, budget);
        let Climb { reach, point, bound, is_complete } = cell.outcome();
        let Some(reach) = reach else { return result };
        let values = match point {
            Some(point) => point,
            None => cell.some_point(budget)?,
        };
        let model = Interpretation { values: values.into_iter().collect(), ..Default::default() };
        self.standing =
            Some(Standing { reach, model, bound, blamed: is_complete.then(|| cell.blamed()) });
        result.and_then(|()| self.audit(cell, budget))
    }

    /// Under audit, verifies the optimum of a cell, which is the standing.
    fn audit(&mut self, cell: Cell, budget: &mut Budget) -> Result<(), Stop> {
        if let (true, None, Some(standing)) =
            (self.context.is_audited(), &self.flaw, &self.standing)
        {
            let (terms, claims) = (&self.context.terms, self.claims);
            let problem = Problem { terms, claims, goal: self.goal, model: &standing.model };
            *self.flaw = problem.find_flaw(cell, budget)?;
        }
        Ok(())
    }

    /// Looks for a solution that is better than all so far, and reaches the `target` if there is one.
    /// Returns whether there is one, or `None` if the `allowance` does not suffice.
    fn improve(
        &mut self,
        target: Option<&Rational>,
        allowance: u64,
        budget: &mut Budget,
    ) -> Result<Option<bool>, Stop> {
        let probe = target.map(|it| beyond(self.context, self.goal, Relation::Ge, it));
        let check = |budget: &mut Budget| match self.standing {
            Some(_) => self.context.check_again(probe.as_slice(), budget),
            None => self.context.check(probe.as_slice(), budget).decided(),
        };
        let is_found = budget.attempt(allowance, check)?;
        if is_found.is_some()
            && let Some(flaw) = self.context.audit(probe.as_slice(), budget)?
        {
            self.flaw.get_or_insert(flaw);
        }
        match (is_found, &mut self.standing) {
            (Some(true), _) => self.climb(budget)?,
            (Some(false), Some(standing)) if target.is_some() => standing.bound = target.cloned(),
            _ => {}
        }
        self.report(budget);
        Ok(is_found)
    }

    /// Takes the model of the last check to the best point of its cell, and demands more than that.
    fn climb(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let mut whole = Interpretation::default();
        for &term in &self.subterms {
            whole.values.insert(term, self.context.evaluate(term, budget)?);
        }
        let terms = &self.context.terms;
        let constants = self
            .subterms
            .iter()
            .filter(|&&it| terms.is_constant(it))
            .map(|it| (*it, whole.values[it].clone()));
        let model = Interpretation { values: constants.collect(), ..Default::default() };
        let reach = Reach::Attained(whole.values[&self.goal.term].number().clone());
        let bound = self.standing.take().and_then(|it| it.bound);
        let standing = self.standing.insert(Standing { reach, model, bound, blamed: None });

        let mut cell = Cell::around(terms, self.claims, self.goal.term, &whole, budget)?;
        let side = self.goal.side;
        let result = budget.silently(|budget| {
            budget.attempt(LEAST_TURN + budget.spent(), |budget| cell.climb(side, budget))
        });
        let Climb { reach, point, is_complete, .. } = cell.outcome();
        let is_gain =
            |reach: &Reach| is_complete || side.excludes(&standing.reach.value(), &reach.value());
        if let Some(reach) = reach.filter(is_gain) {
            standing.reach = reach;
            standing.model.values.extend(point.into_iter().flatten());
        }
        let more = match &standing.reach {
            Reach::Attained(value) => beyond(self.context, self.goal, Relation::Gt, value),
            Reach::Approached(value) => beyond(self.context, self.goal, Relation::Ge, value),
            Reach::Unbounded => return self.audit(cell, budget),
        };
        self.context.assert(more, false);
        result.and_then(|_| self.audit(cell, budget))
    }

    fn report(&self, budget: &mut Budget) {
        let bound = self.standing.as_ref().and_then(|it| it.bound.as_ref());
        budget.note_objective(self.best().map(Rational::to_f64), bound.map(Rational::to_f64));
    }
}
