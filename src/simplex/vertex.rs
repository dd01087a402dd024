//! Degenerate pivots that make the basis say what holds the values in place.
//!
//! A crash basis, and a repair without a pivot, leave a column basic on its bound and its lever between
//! bounds. That lever only seems to have room. A descent that finds this out later must move and
//! rearrange all that has come since. So the column is *anchored*, which is to say exchanged for the
//! lever, as soon as the chain grows past it.

use super::pinning::NEWEST_BOUNDS;
use super::{Bound, Column, Row, Side, Simplex, Status};
use crate::budget::{Budget, Stop};

/// How far a lever is looked for while the chain grows. A distant one would leave a long row.
const NEAR_LEVERS: usize = 4;
/// The most rows from which a slack that was a lever is taken out, so that it can sleep.
const MOST_SUBSTITUTIONS: usize = 2;

impl Simplex {
    /// At the committed values: anchors the bounds that they satisfy, up to a `length` of the trail.
    pub(super) fn anchor_steps(&mut self, length: usize, budget: &mut Budget) -> Result<(), Stop> {
        let is_inside = |simplex: &Simplex, lever| {
            Side::BOTH.into_iter().all(|side| simplex.can_move(lever, side))
        };
        while self.chains.anchored < length.min(self.assignment.committed) {
            let position = self.chains.anchored;
            self.chains.anchored += 1;
            let Some(lever) = self.anchor(position, NEAR_LEVERS, is_inside, budget)? else {
                continue;
            };
            if self.is_slack(lever) && self.tableau.height(lever) <= MOST_SUBSTITUTIONS {
                let work = self.tableau.substitute(lever, budget);
                let work = work.inspect_err(|_| self.empty_tableau())?;
                self.retire(lever);
                budget.spend(work)?;
            }
        }
        Ok(())
    }

    /// After a successful check: the flat row of a column, for reasoning about its value. One that the
    /// newest bounds hold in place is made basic for that, and so are the variables of the row that have
    /// no bound and that an equation defines.
    pub fn binding_row(
        &mut self,
        column: Column,
        budget: &mut Budget,
    ) -> Result<Option<Row>, Stop> {
        for position in (self.chains.anchored..self.trail().len()).rev().take(NEWEST_BOUNDS) {
            if self.tableau.is_nested && self.status[column] == Status::Nonbasic {
                self.anchor(position, usize::MAX, |_, lever| lever == column, budget)?;
            }
        }
        loop {
            let Some(row) = self.row(column, budget)? else { return Ok(None) };
            let (row, pivots) = (row.into_owned(), self.pivots);
            for defined in row.entries.iter().map(|it| it.column) {
                let link = self.link_of(defined).filter(|&it| self.is_fixed(it));
                let Some(link) = link.filter(|_| self.is_free(defined)) else { continue };
                let mut work = self.ensure_awake(link, budget)?;
                let leaving = self.tableau.row_for(defined);
                if let Some(leaving) = leaving.filter(|&it| it != column && !self.is_free(it)) {
                    work += self.pivot(leaving, defined, budget)?;
                }
                budget.spend(work)?;
            }
            if self.pivots == pivots {
                return Ok(Some(row));
            }
        }
    }

    /// If the column of a bound is on it, and is neither nonbasic nor a link: exchanges it for the first
    /// of so many `levers` that `is_fit`, and returns that.
    fn anchor(
        &mut self,
        position: usize,
        levers: usize,
        is_fit: impl Fn(&Simplex, Column) -> bool,
        budget: &mut Budget,
    ) -> Result<Option<Column>, Stop> {
        let Bound { column, ref value, .. } = self.trail()[position];
        if self.status[column] == Status::Nonbasic
            || self.is_link(column)
            || *self.value(column) != *value
        {
            return Ok(None);
        }
        let mut work = self.ensure_awake(column, budget)?;
        let lever = self.nearest_lever(column, levers, |it| is_fit(self, it), budget)?;
        match lever {
            Some(lever) => work += self.pivot(column, lever, budget)?,
            None => self.retire(column),
        }
        budget.spend(work).map(|()| lever)
    }
}
