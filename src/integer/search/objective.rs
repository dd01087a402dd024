//! Optimising in one tree. After each solution a better one is *demanded*, from the root on. What was
//! refuted under an earlier demand stays so, by the same sums.

use super::BranchAndBound;
use crate::budget::{Budget, Stop};
use crate::integer::{Prover, Refutation, Schedule};
use crate::linear::{Constraint, Normal};
use crate::number::DeltaRational;
use crate::relaxation::{Condition, Relaxation};
use crate::simplex::{Column, Reason, Side};

/// A column that is to go as far as it can towards a side, and that the relaxation bounds there.
pub(crate) struct Objective<'a> {
    pub column: Column,
    pub side: Side,
    /// The reason for the demand, and that if a solution is known.
    pub reason: Reason,
    pub demand: Option<Constraint>,
    pub found: &'a mut Found<'a>,
}

/// Hears of the best value of the column with the integers of a solution, and of the relaxation's values
/// there. Returns the new demand, which differs from the others only in its constant and strictness.
type Found<'a> =
    dyn FnMut(DeltaRational, &Relaxation, &mut Budget) -> Result<Constraint, Stop> + 'a;

impl<'a, 'p> BranchAndBound<'a, 'p> {
    /// A guided search that refutes the last demand, or else the constraints. They must have no
    /// disequality.
    pub fn optimize(
        relaxation: &'a mut Relaxation,
        schedule: &'a mut Schedule,
        prover: &'a mut Prover<'p>,
        objective: Objective<'a>,
        budget: &mut Budget,
    ) -> Result<Refutation, Stop> {
        let search = Self { objective: Some(objective), ..Self::new(relaxation, schedule, prover) };
        let begin = |search: &mut Self, budget: &mut Budget| {
            Ok(search.assert_demand() && search.prepare_root(budget)?)
        };
        Ok(search.complete(begin, budget)?.expect("no solution ends the search"))
    }

    /// `false` if it crosses a bound.
    fn assert_demand(&mut self) -> bool {
        let Some(Objective { column, reason, demand: Some(demand), .. }) = &self.objective else {
            return true;
        };
        let Normal { relation, threshold, .. } = Normal::of(demand);
        let condition = Condition::new(relation, threshold, self.relaxation.is_integer(*column));
        self.prover.restate(*reason, demand.clone());
        self.relaxation.assert(*column, &condition, *reason)
    }

    /// At a solution: demands a better one, and returns to the node; `false` if a bound on the way crosses
    /// another.
    pub(super) fn demand_more(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        let (mark, simplex) = (self.relaxation.mark(), &mut self.relaxation.simplex);
        let (objective, guide) =
            self.objective.as_mut().zip(self.guide.as_ref()).expect("it optimises");
        guide.fix_integers(simplex);
        assert!(simplex.check(budget)?, "the values are a solution");
        let best =
            simplex.optimize(objective.column, objective.side, budget)?.expect("it is bounded");
        objective.demand = Some((objective.found)(best, self.relaxation, budget)?);
        self.relaxation.backtrack(mark);
        let root = self.path.partition_point(|it| self.forks[it.0.fork].lemma.is_some());
        let nodes = Vec::from_iter(self.path[root..].iter().map(|it| it.0));
        self.retreat(root);
        Ok(self.assert_demand() && nodes.into_iter().all(|it| self.enter(it)))
    }
}
