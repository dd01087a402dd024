//! Strengthening the root of a guided search. Each [lemma](Lemma) is a fork with one open side; the other is
//! refuted only if the rest of the search has used it.

use super::{BranchAndBound, Node};
use crate::budget::{Budget, Stop};
use crate::certificate::Split;
use crate::effort::Technique;
use crate::integer::guide::Guide;
use crate::integer::lemma::Lemma;
use crate::integer::presolve::Row;
use crate::integer::proof::{Citation, fork_reason};
use crate::integer::{Refutation, cuts};
use crate::linear::Relation;
use crate::simplex::{Column, FloatCopy, Side};

/// The most sweeps over the rows in one presolve.
const SWEEPS: usize = 8;
/// The most generations of cuts, each from the rows and the cuts before it. Another must have raised
/// the goal by this part of what all have.
const GENERATIONS: usize = 4;
const LEAST_GAIN: f64 = 0.03;

impl BranchAndBound<'_, '_> {
    /// Adds what presolve and cuts find, and the guide. `false` if a bound crosses another.
    pub(super) fn prepare_root(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        let given = self.objective.as_ref().map(|it| (it.column, it.side.opposite()));
        let goal = self.schedule.experience.choose_goal(self.relaxation, given);
        if Technique::Presolve.run(budget, |it| self.presolve(goal.map(|it| it.0), it))?
            == Some(false)
        {
            return Ok(false);
        }
        let mut copy = FloatCopy::new(&mut self.relaxation.simplex, goal, budget)?;
        let first = copy.level();
        let mut generations = 0..GENERATIONS;
        while copy.is_open() && generations.next().is_some() {
            let before = copy.level();
            let find = |budget: &mut Budget| cuts::find(self.relaxation, &mut copy, budget);
            let Some(cuts) = Technique::Cuts.run(budget, find)? else { break };
            if !cuts.into_iter().all(|it| self.derive(it)) {
                return Ok(false);
            }
            copy.renew(&self.relaxation.simplex, budget)?;
            if before - copy.level() < LEAST_GAIN * (first - copy.level()) {
                break;
            }
        }
        self.guide = Some(Guide::new(self.relaxation, copy));
        Ok(true)
    }

    /// If it has tightened a bound: whether none crosses another.
    fn presolve(
        &mut self,
        goal: Option<Column>,
        budget: &mut Budget,
    ) -> Result<Option<bool>, Stop> {
        let simplex = &self.relaxation.simplex;
        let rows = simplex
            .tightest_bounds()
            .filter(|it| simplex.is_slack(it.column) && Some(it.column) != goal);
        let mut rows = Vec::from_iter(rows.map(|it| (it.column, it.side)));
        for _ in 0..SWEEPS {
            let before = self.forks.len();
            for bound in &mut rows {
                let row = Row::new(self.relaxation, *bound, budget)?;
                let (bounds, tighter) = (row.bounds(budget)?, row.tighter(budget)?);
                let is_replaced = tighter.is_some();
                if !bounds.into_iter().chain(tighter).all(|it| self.derive(it)) {
                    return Ok(Some(false));
                }
                if let Some((Node { fork, side }, _)) = self.path.last().filter(|_| is_replaced) {
                    *bound = (self.forks[*fork].lease.column(), *side);
                }
            }
            if self.forks.len() == before {
                break;
            }
        }
        Ok((!self.forks.is_empty()).then_some(true))
    }

    /// Opens a fork at a `lemma`, and enters its side; `false` if that crosses a bound.
    fn derive(&mut self, lemma: Lemma) -> bool {
        let (normal, fork) = (lemma.normal(), self.forks.len());
        let (side, relations) = match normal.relation {
            Relation::Le => (Side::Upper, [Relation::Gt, Relation::Le]),
            _ => (Side::Lower, [Relation::Ge, Relation::Lt]),
        };
        let lease = self.relaxation.acquire(&normal.form);
        self.push_fork(lease, relations, &normal.threshold, None);
        let floor = &self.forks[fork].limits[Side::Upper as usize].real;
        self.prover.open_fork(fork, |_| match normal.is_integer() {
            true => (Split::Integer(normal.form_minus(floor)), Side::Upper),
            false => (Split::Real(&lemma.form - &lemma.limit), side),
        });
        self.forks[fork].lemma = Some(Box::new(lemma));
        self.enter(Node { fork, side })
    }

    /// If a node's fork is at a lemma, refutes the node. All forks after it must be closed.
    pub(super) fn refute_denial(
        &mut self,
        Node { fork: index, side }: Node,
        budget: &mut Budget,
    ) -> Result<Option<Refutation>, Stop> {
        let fork = &self.forks[index];
        let Some(lemma) = &fork.lemma else { return Ok(None) };
        let (column, value) = (fork.lease.column(), fork.limits[side as usize].clone());
        let denial = Citation {
            column,
            side,
            value,
            reason: fork_reason(index),
            multiplier: lemma.form.content(),
        };
        lemma.refute(denial, index + 1, self.relaxation, self.prover, budget).map(Some)
    }
}
