//! Checks on plain conjunctions of constraints, which need neither circuit nor clauses nor host.
//!
//! A [`Solver`] follows the claims for as long as they are such conjunctions. A check that it cannot
//! read, or that takes it long, goes the usual way: simplification and learning may do better.

use std::sync::Arc;

use crate::budget::{Budget, Stop};
use crate::effort::Balance;
use crate::engine::conjunction::Refuted;
use crate::linear::{Constraint, Expr, Var};
use crate::sharing::{Deferred, Persistent};
use crate::solver::{self, Outcome, Solver};
use crate::tables::Memo;
use crate::term::{Comparison, Interpretation, Term, Terms, Value};

/// The steps that checks may owe: so many, and so many for each term of the constraints. More answer
/// harder checks here; fewer waste less on those that go the usual way after all.
const LEAST_STEPS: u64 = 1 << 16;
const STEPS_PER_TERM: u64 = 128;
/// The least that a check earns. Beside more than that, the usual way adds little.
const STEPS_PER_CHECK: u64 = 1 << 13;
/// The most checks whose earnings may be saved up for a hard one.
const SAVED_CHECKS: u64 = 64;
/// The steps for writing out a comparison: so many, and so many for each term that it comes to. Sums
/// that are built on each other take more, and the circuit writes those out only once.
const LEAST_READING: u64 = 256;
const READING_PER_TERM: u64 = 64;

pub(crate) enum Answer {
    /// The [`model`](Bypass::model) is there to be asked for.
    Sat,
    Unsat(Refuted),
}

#[derive(Clone, Default)]
pub(crate) struct Bypass {
    solver: Solver,
    /// By term: the variable of each constant that has been in a constraint. It outlasts the claim, and
    /// keeps its value for the next.
    vars: Persistent<Option<Var>>,
    /// By term: the conjunctions whose operands the solver has.
    opened: Memo<()>,
    /// By constraint: the position of its claim.
    origins: Memo<usize>,
    /// The terms of all the constraints.
    size: u64,
    /// What there was before each claim that the solver has.
    claims: Vec<Extent>,
    balance: Balance,
    rival: Rival,
}

/// What the usual way has cost since the bypass last gave way to it.
#[derive(Clone, Default)]
struct Rival {
    checks: u64,
    /// Without the first check, which encodes all that the bypass had.
    steps: u64,
}

#[derive(Clone)]
struct Extent {
    solver: solver::Extent,
    opened: usize,
    size: u64,
}

impl Bypass {
    pub fn pivots(&self) -> u64 {
        self.solver.pivots()
    }

    /// How many claims it has.
    pub fn len(&self) -> usize {
        self.claims.len()
    }

    /// Forgets the claims from this position on.
    #[inline]
    pub fn truncate(&mut self, len: usize) {
        if let Some(extent) = self.claims.get(len) {
            self.solver.shrink_to(extent.solver);
            self.opened.truncate(extent.opened);
            self.origins.truncate(extent.solver.declared);
            self.size = extent.size;
            self.claims.truncate(len);
        }
    }

    /// Forgets the constants among the terms from this position on, which no claim may mention.
    pub fn drop_terms_from(&mut self, terms: &Terms, len: usize) {
        for index in (len..terms.len()).rev().filter(|&it| terms.is_constant(Term::at(it))) {
            if let Some(&var) = self.vars.find(index) {
                self.solver.variables.remove(var);
                self.vars.set(index, None);
            }
        }
    }

    /// Decides its claims with the `new` ones, or leaves them to the usual way. With `certify`, a
    /// refutation is put to the checker.
    pub fn check(
        &mut self,
        terms: &Terms,
        new: impl Iterator<Item = Term> + Clone,
        certify: bool,
        budget: &mut Budget,
    ) -> Result<Option<Answer>, Stop> {
        budget.spend(16)?;
        let answer = self.extend(terms, new, budget).and_then(|is_plain| {
            if is_plain { self.decide_on_account(certify, budget) } else { Ok(None) }
        });
        // After a stop too: the usual way keeps more of its work for the next call.
        if !matches!(answer, Ok(Some(_))) {
            (self.balance, self.rival) = Default::default();
        }
        answer
    }

    /// Takes note of a check that has gone the usual way.
    pub fn note_rival(&mut self, steps: u64) {
        self.rival.steps += if self.rival.checks == 0 { 0 } else { steps };
        self.rival.checks += 1;
    }

    /// After [`Answer::Sat`].
    pub fn model(&self) -> Interpretation {
        let (vars, model) = (self.vars.clone(), self.solver.model().expect("there is a solution"));
        let value = move |term: Term| model.number(*vars.find(term.index())?).map(Value::Number);
        Interpretation { constants: Some(Arc::new(value)), ..Interpretation::default() }
    }

    /// Takes the claims up to the first that is no plain conjunction, and returns whether all are.
    fn extend(
        &mut self,
        terms: &Terms,
        claims: impl Iterator<Item = Term> + Clone,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        // Boolean structure mostly shows at the top, and then nothing need be taken.
        for claim in claims.clone() {
            if terms.comparisons(claim, |_| false, budget)?.is_none() {
                return Ok(false);
            }
        }
        for claim in claims {
            let position = self.claims.len();
            let is_taken = self.take(terms, claim, budget);
            if is_taken != Ok(true) {
                self.truncate(position);
                return is_taken;
            }
        }
        Ok(true)
    }

    fn take(&mut self, terms: &Terms, claim: Term, budget: &mut Budget) -> Result<bool, Stop> {
        let position = self.claims.len();
        let (solver, opened) = (self.solver.extent(), self.opened.len());
        self.claims.push(Extent { solver, opened, size: self.size });
        let is_new = |conjunction: Term| self.opened.set(conjunction.index(), ());
        let Some(comparisons) = terms.comparisons(claim, is_new, budget)? else { return Ok(false) };
        for comparison in comparisons {
            let Some(constraint) = self.read(terms, comparison, budget)? else { return Ok(false) };
            budget.spend(16 + 4 * constraint.expr().cost())?;
            constraint.expr().spend_on_scaling(budget)?;
            self.size += constraint.expr().terms().len() as u64;
            self.solver.assert(constraint).expect("its variables are the solver's");
            self.origins.push(position);
        }
        Ok(true)
    }

    /// The constraint, if the comparison is linear in declared constants and cheap to write out.
    fn read(
        &mut self,
        terms: &Terms,
        (left, relation, right): Comparison,
        budget: &mut Budget,
    ) -> Result<Option<Constraint>, Stop> {
        let start = budget.spent();
        let expr = terms.to_expr(left, Some(right), |it| self.var(terms, it), budget)?;
        let is_cheap = |expr: &Expr| {
            budget.spent() - start <= LEAST_READING + READING_PER_TERM * expr.terms().len() as u64
        };
        Ok(expr.filter(is_cheap).map(|expr| Constraint::new(expr, relation, 0)))
    }

    fn var(&mut self, terms: &Terms, constant: Term) -> Var {
        self.vars.find(constant.index()).copied().unwrap_or_else(|| {
            let var = self.solver.variables.create(terms.sort(constant).var_sort(), "");
            self.vars.set(constant.index(), Some(var));
            var
        })
    }

    fn decide_on_account(
        &mut self,
        certify: bool,
        budget: &mut Budget,
    ) -> Result<Option<Answer>, Stop> {
        let rival = self.rival.steps / self.rival.checks.saturating_sub(1).max(1);
        self.balance.earn(rival.max(STEPS_PER_CHECK), SAVED_CHECKS);
        let allowance = self.balance.allowance(LEAST_STEPS + STEPS_PER_TERM * self.size);
        let start = budget.spent();
        let answer = budget.attempt(allowance, |it| self.decide(certify, it));
        self.balance.pay(budget.spent() - start);
        answer
    }

    fn decide(&mut self, certify: bool, budget: &mut Budget) -> Result<Answer, Stop> {
        let (blamed, checked) = match certify {
            false => match self.solver.blame(budget)? {
                None => return Ok(Answer::Sat),
                Some(blamed) => (blamed, Ok(())),
            },
            true => match self.solver.check_within(budget) {
                Outcome::Sat(_) => return Ok(Answer::Sat),
                Outcome::Unsat(core) => {
                    let cited = core.handles().iter().flat_map(|&it| self.solver.constraint(it));
                    let blamed = core.handles().iter().map(|it| it.0.index()).collect();
                    (Deferred::Ready(blamed), core.certificate().refutes(cited))
                }
                Outcome::Unknown(stop) => return Err(stop),
            },
        };
        let origins = self.origins.share();
        let positions = blamed.map(move |indices| {
            let origin = |it| *origins.find(it).expect("each constraint has one");
            let mut positions = Vec::from_iter(indices.into_iter().map(origin));
            positions.dedup();
            positions
        });
        Ok(Answer::Unsat((positions, checked)))
    }
}
