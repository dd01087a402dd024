//! Rows that mention basic columns, which keep a chain as sparse as it was written.
//!
//! In a chain of `n` steps each basic column is a sum over all earlier steps, so a tableau of *flat*
//! rows, in nonbasic columns alone, has `n²` entries. A *nested* row leaves a basic column in place of
//! its row. The columns have *ranks*, and a row mentions only columns of lower rank, so the tableau is
//! a triangular system. A flat row is had by *unfolding* from the highest rank down, and a move spreads
//! from the lowest rank up. Both touch only what they reach, as in Gilbert and Peierls's sparse solves.

use std::borrow::Cow;

use super::row::Row;
use super::tableau::Tableau;
use super::{Column, Simplex, Status};
use crate::budget::{Budget, Stop};
use crate::number::{DeltaRational, Rational};
use crate::sweep::Sweep;

/// How many levers of a nested row are offered.
pub(super) const NEAREST_LEVERS: usize = 32;

/// A combination of columns, of which the basic ones give way to their rows, highest rank first.
/// The factor of the column on top is final, as no row that is still to come can mention it.
#[derive(Clone, Default)]
pub(super) struct Unfolding(pub Sweep<Column, Rational>);

impl Unfolding {
    /// Of the row of `basic`.
    pub fn of(
        tableau: &Tableau,
        basic: Column,
        factor: &Rational,
        budget: &mut Budget,
    ) -> Result<Unfolding, Stop> {
        let mut unfolding = Unfolding::default();
        unfolding.open(tableau, basic, factor, budget).map(|()| unfolding)
    }

    #[inline]
    pub fn add(&mut self, tableau: &Tableau, column: Column, factor: Rational) {
        self.0.add(tableau.rank(column), column, factor);
    }

    /// Adds `factor` times the row of `basic`.
    #[inline]
    pub fn open(
        &mut self,
        tableau: &Tableau,
        basic: Column,
        factor: &Rational,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let row = tableau.row(basic);
        let unit = factor / Rational::from_int(&row.denominator);
        for entry in &row.entries {
            let coefficient = Rational::from_int(&entry.coefficient);
            budget.spend_ahead(unit.long_cost() + coefficient.long_cost())?;
            self.add(tableau, entry.column, coefficient * &unit);
        }
        budget.spend(row.entries.len() * (3 + unit.cost()))
    }

    /// The next term of the row without the basic columns above a `rank`; for 0, of the flat row.
    fn next_term(
        &mut self,
        tableau: &Tableau,
        rank: u64,
        budget: &mut Budget,
    ) -> Result<Option<(Column, Rational)>, Stop> {
        while let Some((column, factor)) = self.0.next() {
            if !tableau.has_row_above(column, rank) {
                return Ok(Some((column, factor)));
            }
            self.open(tableau, column, &factor, budget)?;
        }
        Ok(None)
    }
}

impl Tableau {
    fn has_row_above(&self, column: Column, rank: u64) -> bool {
        self.has_row(column) && self.rank(column) > rank
    }

    /// Tells `visit` of each basic column that the `moves` of nonbasic ones move, by a step times a
    /// rate, at most once for each move. Returns the work done.
    #[inline]
    pub(super) fn spread(
        &self,
        moves: &[(Column, DeltaRational)],
        budget: &mut Budget,
        mut visit: impl FnMut(Column, &DeltaRational, &Rational, &mut Budget) -> Result<(), Stop>,
    ) -> Result<usize, Stop> {
        let (mut pending, mut work) = (Sweep::default(), 0);
        for (column, step) in moves {
            work += 1;
            for (basic, row, entry) in self.dependents(*column) {
                if budget.has_met_long_numbers() {
                    budget.spend_ahead(row.cost_of_rate(entry, step))?;
                }
                if !self.is_nested {
                    visit(basic, step, &row.rate(entry), budget)?;
                } else {
                    pending.add(!self.rank(basic), basic, step.times(&row.rate(entry)));
                }
                work += 4 * row.weight();
            }
        }
        while let Some((column, step)) = pending.next() {
            budget.expect_bits(step.real.bits());
            visit(column, &step, &Rational::ONE, budget)?;
            for (basic, row, entry) in self.dependents(column) {
                budget.spend_ahead(row.cost_of_rate(entry, &step))?;
                pending.add(!self.rank(basic), basic, step.times(&row.rate(entry)));
                work += 8 * row.weight();
            }
        }
        Ok(work)
    }
}

impl Simplex {
    /// The flat row of a column, if it is basic.
    pub fn row(&self, column: Column, budget: &mut Budget) -> Result<Option<Cow<'_, Row>>, Stop> {
        let row = self.tableau.row(column);
        Ok(match self.status[column] {
            Status::Basic if !self.tableau.is_nested => Some(Cow::Borrowed(row)),
            Status::Basic => Some(Cow::Owned(self.unfolded(column, 0, budget)?)),
            _ => None,
        })
    }

    /// Nonbasic columns that move a column that is not dormant, each with its rate: the column itself,
    /// those of its row if that is flat, or else the nearest.
    pub fn levers(
        &self,
        column: Column,
        budget: &mut Budget,
    ) -> Result<Vec<(Column, Rational)>, Stop> {
        let (row, value) = (self.tableau.row(column), &self.assignment.values[column]);
        if self.status[column] == Status::Nonbasic {
            return Ok(vec![(column, Rational::ONE)]);
        } else if !self.tableau.is_nested {
            let lever = |entry| {
                budget.spend_ahead(row.cost_of_rate(entry, value))?;
                Ok((entry.column, row.rate(entry)))
            };
            return row.entries.iter().map(lever).collect();
        }
        let mut unfolding = Unfolding::of(&self.tableau, column, &Rational::ONE, budget)?;
        let levers =
            std::iter::from_fn(|| unfolding.next_term(&self.tableau, 0, budget).transpose());
        levers.take(NEAREST_LEVERS).collect()
    }

    /// The first of the `most` nearest levers of a nested row that `is_fit`.
    pub(super) fn nearest_lever(
        &self,
        basic: Column,
        most: usize,
        is_fit: impl Fn(Column) -> bool,
        budget: &mut Budget,
    ) -> Result<Option<Column>, Stop> {
        let mut unfolding = Unfolding::of(&self.tableau, basic, &Rational::ONE, budget)?;
        for _ in 0..most {
            let lever = unfolding.next_term(&self.tableau, 0, budget)?.map(|it| it.0);
            if lever.is_none_or(&is_fit) {
                return Ok(lever);
            }
        }
        Ok(None)
    }

    /// Unfolds the row of `basic` so far that no other column in it depends on `column`.
    #[inline]
    pub(super) fn expose(
        &mut self,
        basic: Column,
        column: Column,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        self.unfold(basic, self.tableau.rank(column), budget)
    }

    /// Unfolds the row of `basic` until it has no basic column.
    #[inline]
    pub(super) fn flatten(&mut self, basic: Column, budget: &mut Budget) -> Result<(), Stop> {
        self.unfold(basic, 0, budget)
    }

    #[inline]
    fn unfold(&mut self, basic: Column, rank: u64, budget: &mut Budget) -> Result<(), Stop> {
        let (tableau, mut entries) = (&self.tableau, self.tableau.row(basic).entries.iter());
        if tableau.is_nested && entries.any(|it| tableau.has_row_above(it.column, rank)) {
            let row = self.unfolded(basic, rank, budget)?;
            self.tableau.replace_row(basic, row);
        }
        Ok(())
    }

    /// The row of `basic` without the basic columns above a `rank`.
    fn unfolded(&self, basic: Column, rank: u64, budget: &mut Budget) -> Result<Row, Stop> {
        let mut unfolding = Unfolding::of(&self.tableau, basic, &Rational::ONE, budget)?;
        let mut terms = Vec::new();
        while let Some(term) = unfolding.next_term(&self.tableau, rank, budget)? {
            terms.push(term);
        }
        Row::of(&terms, budget)
    }
}
