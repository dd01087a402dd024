//! Optimisation modulo theories, after Sebastiani and Tomasi, *Optimization Modulo Theories with
//! Linear Rational Costs*.
//!
//! Each model is improved within its [cell](Cell), and then the search is asked for a better one, with
//! all that it has learned. There are finitely many cells, so this ends. In between, *probes* ask for
//! much more on a small allowance: a success skips many cells, and a refutation is a proven bound.

use super::Standing;
use super::audit::Problem;
use super::cell::{Cell, Climb, Goal, Reach};
use super::cores::CoreSearch;
use super::penalties::Penalties;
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
    /// If the search has found one: a formula that holds at just the optimal solutions.
    pub optimal: Option<Term>,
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
        let is_solvable = self.context.check(&[], budget).decided()?;
        self.audit_check(&[], budget)?;
        if !is_solvable {
            return Ok(());
        }
        self.note_model(budget)?;
        let penalties = match budget.ledger.switches.allow(Technique::CoreGuided) {
            true => Penalties::of(&mut self.context.terms, self.goal, self.claims, budget)?,
            false => None,
        };
        match penalties {
            Some(penalties) => self.take_turns(CoreSearch::new(penalties), budget),
            None => self.climb(budget).and_then(|()| self.descend(start, budget)),
        }
    }

    /// The descent has a scope for each turn, as its bound on the whole sum would slow the `cores` down.
    fn take_turns(&mut self, mut cores: CoreSearch, budget: &mut Budget) -> Result<(), Stop> {
        let share = Technique::CoreGuided.share();
        let mut turn = share.steps;
        loop {
            let work = |budget: &mut Budget| budget.attempt(turn, |budget| cores.run(self, budget));
            self.optimal = Technique::CoreGuided.run(budget, work)?;
            if self.optimal.is_none() {
                self.context.push();
                self.demand_more();
                let start = budget.spent();
                let result = budget.attempt(share.earned_by(turn), |it| self.descend(start, it));
                self.context.pop();
                if result?.is_none() {
                    turn = share.after(turn);
                    continue;
                }
            }
            let blamed = &mut self.standing.as_mut().expect("there is a solution").blamed;
            cores.blamed.extend(blamed.take().into_iter().flatten());
            *blamed = Some(cores.blamed.into_iter().collect());
            return Ok(());
        }
    }

    /// Asks for better solutions until there is none. The work on this objective began at `start`.
    fn descend(&mut self, start: u64, budget: &mut Budget) -> Result<(), Stop> {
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
        let result = cell.climb(self.goal.side, self.context.is_audited(), budget);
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
        let probe = target.map(|it| self.goal.beyond(&mut self.context.terms, Relation::Ge, it));
        let check = |budget: &mut Budget| self.context.check_again(probe.as_slice(), budget);
        let is_found = budget.attempt(allowance, check)?;
        if is_found.is_some() {
            self.audit_check(probe.as_slice(), budget)?;
        }
        match (is_found, target) {
            (Some(true), _) => self.climb(budget)?,
            (Some(false), Some(target)) => self.note_bound(target.clone()),
            _ => {}
        }
        self.report(budget);
        Ok(is_found)
    }

    /// Whether the `assumptions` have a model.
    pub fn check(&mut self, assumptions: &[Term], budget: &mut Budget) -> Result<bool, Stop> {
        let is_found = self.context.check_again(assumptions, budget)?;
        self.audit_check(assumptions, budget).map(|()| is_found)
    }

    fn audit_check(&mut self, assumptions: &[Term], budget: &mut Budget) -> Result<(), Stop> {
        *self.flaw = self.flaw.take().or(self.context.audit(assumptions, budget)?);
        Ok(())
    }

    /// Keeps the model of the last check, unless one that is as good is known.
    pub fn note_model(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let value = self.context.evaluate(self.goal.term, budget)?.number().clone();
        if self.best().is_some_and(|best| {
            self.goal.side.excludes(&value, best) || value == *best && self.is_attained()
        }) {
            return Ok(());
        }
        let mut model = Interpretation::default();
        for &term in &self.subterms {
            if self.context.terms.is_constant(term) {
                model.values.insert(term, self.context.evaluate(term, budget)?);
            }
        }
        let bound = self.standing.take().and_then(|it| it.bound);
        self.standing =
            Some(Standing { reach: Reach::Attained(value), model, bound, blamed: None });
        Ok(())
    }

    fn is_attained(&self) -> bool {
        matches!(self.standing, Some(Standing { reach: Reach::Attained(_), .. }))
    }

    /// Keeps a value that no solution goes beyond, unless a nearer one is known.
    fn note_bound(&mut self, bound: Rational) {
        let known = &mut self.standing.as_mut().expect("there is a solution").bound;
        if known.as_ref().is_none_or(|known| self.goal.side.excludes(&bound, known)) {
            *known = Some(bound);
        }
    }

    /// The best value so far, negated if the objective is to be great. It must be finite.
    pub fn cost(&self) -> Rational {
        -(self.best().expect("the objective is bounded") * self.goal.side.sign())
    }

    /// Takes note that no solution has a [`cost`](Self::cost) below this, and returns the best so far.
    pub fn note_least_cost(&mut self, least: &Rational, budget: &mut Budget) -> Rational {
        self.note_bound(-(least * self.goal.side.sign()));
        self.report(budget);
        self.cost()
    }

    /// Takes the model of the last check to the best point of its cell, and demands more than that.
    fn climb(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        self.note_model(budget)?;
        let mut whole = Interpretation::default();
        for &term in &self.subterms {
            whole.values.insert(term, self.context.evaluate(term, budget)?);
        }
        let (terms, standing) =
            (&self.context.terms, self.standing.as_mut().expect("it has been noted"));
        let mut cell = Cell::around(terms, self.claims, self.goal.term, &whole, budget)?;
        let (side, certify) = (self.goal.side, self.context.is_audited());
        let result = budget.silently(|budget| {
            budget.attempt(LEAST_TURN + budget.spent(), |budget| cell.climb(side, certify, budget))
        });
        let Climb { reach, point, is_complete, .. } = cell.outcome();
        let is_gain =
            |reach: &Reach| is_complete || side.excludes(&standing.reach.value(), &reach.value());
        if let Some(reach) = reach.filter(is_gain) {
            standing.reach = reach;
            standing.model.values.extend(point.into_iter().flatten());
        }
        self.demand_more();
        self.report(budget);
        result.and_then(|_| self.audit(cell, budget))
    }

    fn demand_more(&mut self) {
        let more = match self.standing.as_ref().map(|it| &it.reach) {
            Some(Reach::Attained(value)) => {
                self.goal.beyond(&mut self.context.terms, Relation::Gt, value)
            }
            Some(Reach::Approached(value)) => {
                self.goal.beyond(&mut self.context.terms, Relation::Ge, value)
            }
            Some(Reach::Unbounded) | None => return,
        };
        self.context.assert(more, false);
    }

    fn report(&self, budget: &mut Budget) {
        let bound = self.standing.as_ref().and_then(|it| it.bound.as_ref());
        budget.note_objective(self.best().map(Rational::to_f64), bound.map(Rational::to_f64));
    }
}
