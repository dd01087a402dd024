//! The feasibility check: pivoting until every bound holds.

use smallvec::{SmallVec, smallvec};

use super::descent::Repair;
use super::handover::Meter;
use super::row::Entry;
use super::rule::PivotRule;
use super::{Bound, Column, ColumnSet, Side, Simplex, Status};
use crate::budget::{Budget, Stop};
use crate::number::{Int, Rational};

/// The longest denominator at which a conflict restores the last feasible values. Restoring saves
/// the pivots that would repair them; long values make every later operation slower.
const RESTORED_BITS: u64 = 16;
/// How many times the work of a move it may take to find it, before its lever is raised.
const LOPSIDED: u64 = 4;

impl Simplex {
    /// Whether the bounds can all hold. If so the values satisfy them; if not,
    /// [`conflict`](Self::conflict) says why.
    pub fn check(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        let is_feasible = !self.is_refuted_by_graph(budget)?
            && (self.follow_graph(budget)?
                || self.check_survivors(budget)? && self.check_trail(budget)?);
        self.assignment.survived = if is_feasible { 0 } else { self.trail().len() };
        if cfg!(debug_assertions) && self.is_small() && !budget.has_met_long_numbers() {
            self.assert_invariants(is_feasible);
        }
        Ok(is_feasible)
    }

    /// Checks by themselves the bounds that have outlasted the last conflict. Otherwise a run of
    /// conflicts would never commit, and each would repair all those bounds again.
    fn check_survivors(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        let survived = std::mem::take(&mut self.assignment.survived);
        if survived <= self.assignment.committed || survived == self.trail().len() {
            return Ok(true);
        }
        let newer: SmallVec<[Bound; 4]> = self.bounds.pop_to(survived).collect();
        self.locks.forget_bounds_from(survived);
        let is_feasible = self.check_trail(budget);
        newer.into_iter().rev().for_each(|bound| _ = self.bounds.push(bound));
        is_feasible
    }

    fn check_trail(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        self.drive(budget, Self::repair, Self::check_revised)
    }

    /// In the tableau; `None` if the `meter` runs out.
    #[inline]
    fn repair(&mut self, meter: &mut Meter, budget: &mut Budget) -> Result<Option<bool>, Stop> {
        self.follow_chains(budget)?;
        self.follow_suggestions(budget)?;
        self.apply_new_bounds(budget)?;
        let start = self.pivots;
        self.spared.clear();
        loop {
            let rule = PivotRule::after(self.pivots - start, self.columns);
            #[cfg(test)]
            let rule = self.forced_rule.unwrap_or(rule);
            let Some((leaving, side)) = self.select_leaving(rule, budget)? else {
                self.commit();
                while let Some(spared) = self.spared.pop() {
                    self.retire(spared);
                }
                return Ok(Some(true));
            };
            let planning = budget.spent();
            let Some(Repair { moves, entering }) = self.plan_repair(leaving, side, rule, budget)?
            else {
                if self.committed_values_fit(RESTORED_BITS) {
                    self.roll_back();
                }
                return Ok(Some(false));
            };
            if meter.has_run_out(&mut self.handover, budget) {
                return Ok(None);
            }
            let planned = budget.spent() - planning;
            let mut work = self.shift(&moves, budget)?;
            if self.may_stay_basic(leaving, side, rule) {
                self.spared.insert(leaving);
                // A lever that was long to find and quick to move is to be found sooner next time.
                if planned > LOPSIDED * work as u64 {
                    work += self.tableau.raise_with_dependents(entering);
                }
            } else {
                work += self.pivot(leaving, entering, budget)?;
                self.assignment.suspects.insert(entering);
                self.spared.clear();
            }
            budget.spend(work)?;
        }
    }

    /// How to bring `basic` back to its bound on `side`, or `None` with the conflict recorded.
    #[inline]
    fn plan_repair(
        &mut self,
        basic: Column,
        side: Side,
        rule: PivotRule,
        budget: &mut Budget,
    ) -> Result<Option<Repair>, Stop> {
        if self.descends(rule) {
            let repair = self.descend(basic, side, budget)?;
            return Ok(repair.inspect(|it| self.note_repair(it.entering)));
        }
        self.flatten(basic, budget)?;
        let Some(entry) = self.select_entering(basic, side, rule) else {
            self.blame_row(basic, side);
            return Ok(None);
        };
        let (row, value) = (self.tableau.row(basic), &self.assignment.values[basic]);
        budget.spend_ahead(row.cost_of_rate(entry, value))?;
        let target = self.limit(basic, side).expect("a violated bound exists");
        let step = (target - value).times(&Rational::ratio(&row.denominator, &entry.coefficient));
        Ok(Some(Repair { moves: smallvec![(entry.column, step)], entering: entry.column }))
    }

    /// Whether rows are repaired by a [descent](super::descent), which keeps the columns that it moves
    /// within their bounds.
    #[inline]
    fn descends(&self, rule: PivotRule) -> bool {
        self.tableau.is_nested && !matches!(rule, PivotRule::Bland)
    }

    /// Whether a nested row that has been brought to a new bound can do without its pivot. The bound may
    /// be a mere question, which should leave the chain as it is; if it fails again, it gets the pivot.
    fn may_stay_basic(&self, basic: Column, side: Side, rule: PivotRule) -> bool {
        self.descends(rule)
            && self.bounds.id(basic, side).is_some_and(|id| id.index() >= self.assignment.committed)
            && !self.spared.contains(basic)
    }

    /// Moves the nonbasic columns into their new bounds, and suspects the others that have one.
    #[inline]
    fn apply_new_bounds(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let (mut moves, mut shifted) = (SmallVec::<[_; 4]>::new(), self.assignment.applied);
        while let Some(bound @ &Bound { column, side, .. }) =
            self.trail().get(self.assignment.applied)
        {
            let value = &self.assignment.values[column];
            if self.status[column] != Status::Nonbasic {
                self.assignment.suspects.insert(column);
            } else if bound.previous.is_none_or(|id| id.index() < shifted) {
                let limit = self.limit(column, side).filter(|it| side.excludes(*it, value));
                moves.extend(limit.map(|limit| (column, limit - value)));
            }
            self.assignment.applied += 1;
            // Moves in a chain reach the same rows, which are visited once for all of them.
            if !self.tableau.is_nested || self.assignment.applied == self.trail().len() {
                let work = if moves.is_empty() { 1 } else { self.shift(&moves, budget)? };
                moves.clear();
                shifted = self.assignment.applied;
                budget.spend(work)?;
            }
        }
        Ok(())
    }

    /// A basic column that violates a bound, and the side. Dormant slacks whose terms have moved
    /// are tested only once all rows are satisfied.
    fn select_leaving(
        &mut self,
        rule: PivotRule,
        budget: &mut Budget,
    ) -> Result<Option<(Column, Side)>, Stop> {
        loop {
            let mut suspects = std::mem::take(&mut self.assignment.suspects);
            let mut work = suspects.as_slice().len();
            let mut best: Option<((u64, Column), Side)> = None;
            let mut stopped = Ok(());
            suspects.retain(|column| {
                let side = match stopped.and_then(|()| self.test(column, &mut work, budget)) {
                    Ok(Some(side)) => side,
                    Ok(None) => return false,
                    Err(stop) => {
                        stopped = Err(stop);
                        return true;
                    }
                };
                let rank = (self.leaving_cost(column, side, rule, &mut work), column);
                if best.is_none_or(|(least, _)| rank < least) {
                    best = Some((rank, side));
                }
                true
            });
            self.assignment.suspects = suspects;
            stopped.and(budget.spend(work))?;
            let is_still = |moved: &ColumnSet| moved.as_slice().is_empty();
            if best.is_some() || self.assignment.unpropagated.iter().all(is_still) {
                return Ok(best.map(|((_, column), side)| (column, side)));
            }
            let work = self.suspect_dormant_users();
            budget.spend(work)?;
        }
    }

    /// The side on which a suspect is out of bounds, if it is; it is then basic.
    #[inline]
    fn test(
        &mut self,
        column: Column,
        work: &mut usize,
        budget: &mut Budget,
    ) -> Result<Option<Side>, Stop> {
        Ok(match self.status[column] {
            Status::Basic => self.bounds.violated(column, &self.assignment.values[column]),
            Status::Dormant if !self.is_free(column) => {
                *work += self.definition(column).len();
                let value = self.evaluate_within(column, budget)?;
                let side = self.bounds.violated(column, &value);
                if side.is_some() {
                    *work += self.wake(column, value, budget)?;
                }
                side
            }
            _ => None,
        })
    }

    /// An entry whose column can move `basic` back inside its bound on `side`.
    fn select_entering(&self, basic: Column, side: Side, rule: PivotRule) -> Option<&Entry> {
        let mut best: Option<((u64, Column), &Entry)> = None;
        for entry in &self.tableau.row(basic).entries {
            let rank = (self.entering_cost(entry, rule), entry.column);
            if best.is_none_or(|(least, _)| rank < least)
                && self.can_move(entry.column, entry.blocking(side))
            {
                best = Some((rank, entry));
            }
        }
        best.map(|(_, entry)| entry)
    }

    /// Records the conflict of a row in which no column can move.
    fn blame_row(&mut self, basic: Column, side: Side) {
        let row = self.tableau.row(basic);
        let blame = |column, side, weight: Int| {
            let id = self.bounds.id(column, side).expect("a blocked column has a bound");
            self.bounds.summand(id, Rational::from_int(&weight))
        };
        let own = blame(basic, side, row.denominator.clone());
        let others =
            row.entries.iter().map(|it| blame(it.column, it.blocking(side), it.coefficient.abs()));
        self.conflict.set([own].into_iter().chain(others));
    }
}
