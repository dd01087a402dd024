//! The primal simplex: pushing one column as far as the bounds allow.

use super::handover::Meter;
use super::row::Entry;
use super::{Column, Side, Simplex, Status};
use crate::budget::{Budget, Stop};
use crate::number::{DeltaRational, Rational};

/// Steps in a row that gain nothing before Bland's rule takes over from the steepest coefficient.
const STALLS: usize = 20;

impl Simplex {
    /// After a successful check: the extreme value of `objective` towards `side`, or `None` if
    /// there is no end. The values stay feasible throughout, and end at the optimum.
    pub fn optimize(
        &mut self,
        objective: Column,
        side: Side,
        budget: &mut Budget,
    ) -> Result<Option<DeltaRational>, Stop> {
        self.drive(
            budget,
            |simplex, meter, budget| simplex.climb(objective, side, meter, budget),
            |simplex, budget| simplex.optimize_revised(objective, side, budget),
        )
    }

    /// In the tableau; `None` if the `meter` runs out.
    fn climb(
        &mut self,
        objective: Column,
        side: Side,
        meter: &mut Meter,
        budget: &mut Budget,
    ) -> Result<Option<Option<DeltaRational>>, Stop> {
        // The ratio test must see every bound.
        for index in 0..self.trail().len() {
            if meter.has_run_out(&mut self.handover, budget) {
                return Ok(None);
            }
            let work = self.ensure_awake(self.trail()[index].column, budget)?;
            self.commit();
            budget.spend(work)?;
        }
        let mut stalls = 0;
        while !meter.has_run_out(&mut self.handover, budget) {
            let mut work = self.ensure_awake(objective, budget)?;
            self.flatten(objective, budget)?;
            let Some((entering, toward)) = self.improving_column(objective, side, stalls > STALLS)
            else {
                self.commit();
                return Ok(Some(Some(self.assignment.values[objective].clone())));
            };
            let Some((distance, leaving)) = self.ratio_test(entering, toward, budget)? else {
                self.commit();
                return Ok(Some(None));
            };
            // No stop may come between the move and its commit.
            self.expose(leaving, entering, budget)?;
            stalls = if distance.is_zero() { stalls + 1 } else { 0 };
            work += 2 * self.shift(&[(entering, distance.times(&toward.sign()))], budget)?;
            if leaving != entering {
                work += self.pivot(leaving, entering, budget)?;
            }
            self.commit();
            budget.spend(work)?;
        }
        Ok(None)
    }

    /// After a successful check: takes the fixed columns out of the basis, so that moving another
    /// nonbasic column keeps the equations. No value changes.
    pub fn pivot_out_fixed(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        for index in 0..self.trail().len() {
            let column = self.trail()[index].column;
            if self.is_fixed(column) {
                let mut work = self.ensure_awake(column, budget)?;
                let mut levers = self.levers(column, budget)?.into_iter().map(|it| it.0);
                if let Some(entering) = levers.find(|&it| !self.is_fixed(it)) {
                    work += self.pivot(column, entering, budget)?;
                }
                self.commit();
                budget.spend(work)?;
            }
        }
        Ok(())
    }

    pub(super) fn ensure_awake(
        &mut self,
        column: Column,
        budget: &mut Budget,
    ) -> Result<usize, Stop> {
        if self.status[column] != Status::Dormant {
            return Ok(1);
        }
        // With a row it is no longer found through terms that have moved.
        self.assignment.suspects.insert(column);
        self.wake(column, self.evaluate_within(column, budget)?, budget)
    }

    /// A nonbasic column, and the way to move it, that takes `objective` towards `side`. Its row must be
    /// flat.
    fn improving_column(
        &self,
        objective: Column,
        side: Side,
        bland: bool,
    ) -> Option<(Column, Side)> {
        if !self.can_move(objective, side) {
            return None;
        }
        if self.status[objective] == Status::Nonbasic {
            return Some((objective, side));
        }
        let row = self.tableau.row(objective);
        let toward = |entry: &Entry| entry.blocking(side.opposite());
        let movable = row.entries.iter().filter(|entry| self.can_move(entry.column, toward(entry)));
        let entry = if bland {
            movable.min_by_key(|entry| entry.column)
        } else {
            movable.max_by_key(|entry| entry.coefficient.abs())
        };
        entry.map(|entry| (entry.column, toward(entry)))
    }

    /// How far `column` can move towards `side`, and the first column to meet a bound there.
    fn ratio_test(
        &self,
        column: Column,
        side: Side,
        budget: &mut Budget,
    ) -> Result<Option<(DeltaRational, Column)>, Stop> {
        let room = |column: Column, side: Side| {
            Some((self.limit(column, side)? - &self.assignment.values[column]).times(&side.sign()))
        };
        let mut first = room(column, side).map(|room| (room, column));
        self.for_each_dependent(column, budget, |basic, rate, budget| {
            budget.spend_ahead(rate.long_cost() + self.assignment.values[basic].long_cost())?;
            if let Some(room) = room(basic, side.flipped_if(rate.is_negative())) {
                let distance = room.times(&(Rational::ONE / rate.abs()));
                first = first.take().into_iter().chain([(distance, basic)]).min();
            }
            Ok(())
        })?;
        Ok(first)
    }
}
