//! The sparse matrix: rows by basic column, cross-linked with the occurrences of each nonbasic one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::occurrences::{Occurrence, Occurrences};
use super::row::{Entry, Row};
use super::{Column, PerColumn};
use crate::budget::{Budget, Stop};
use crate::number::{Int, Rational};

/// Invariants: `rows[o.row].entries[o.position].occurrence == i` for `o` in slot `i` of `column`,
/// and that entry is the one for `column`; a basic column has a higher rank than those in its row.
/// A stop keeps the first, but may leave a row that is false.
#[derive(Clone, Default)]
pub(super) struct Tableau {
    rows: PerColumn<Row>,
    occurrences: PerColumn<Occurrences>,
    /// Of the columns that have a row or occur in one; no two are equal.
    ranks: PerColumn<u64>,
    highest_rank: u64,
    /// Where each column was last seen in a row; valid only if the entry there agrees.
    last_position: PerColumn<u32>,
    /// Scratch space for [`Row::combine`].
    positions: Vec<u32>,
    sums: Vec<i128>,
    /// Scratch space for a pivot: basic columns that may rank below one in their row, lowest first.
    sunken: BinaryHeap<Reverse<(u64, Column)>>,
}

impl Tableau {
    pub fn cover(&mut self, column: Column) {
        self.rows.cover(column);
        self.occurrences.cover(column);
        self.ranks.cover(column);
        self.last_position.cover(column);
    }

    #[inline]
    pub fn row(&self, basic: Column) -> &Row {
        &self.rows[basic]
    }

    /// Of a column that occurs in a row: whether it is basic.
    #[inline]
    pub fn has_row(&self, column: Column) -> bool {
        !self.rows[column].entries.is_empty()
    }

    /// Whether a column neither has a row nor occurs in one.
    #[inline]
    pub fn is_unused(&self, column: Column) -> bool {
        !self.has_row(column) && self.height(column) == 0
    }

    #[inline]
    pub fn rank(&self, column: Column) -> u64 {
        self.ranks[column]
    }

    /// Gives a column the highest rank. The rows that it occurs in must follow.
    #[inline]
    fn raise(&mut self, column: Column) {
        self.highest_rank += 1;
        self.ranks[column] = self.highest_rank;
        if self.height(column) > 0 {
            self.compact(column);
            let rows = self.occurrences[column].iter();
            self.sunken.extend(rows.map(|it| Reverse((self.ranks[it.row], it.row))));
        }
    }

    /// In how many rows a column occurs.
    #[inline]
    pub fn height(&self, column: Column) -> usize {
        self.occurrences[column].len()
    }

    /// The basic column of the next row in which `column` occurs; `next` starts at zero. Rows may be
    /// removed between calls.
    #[inline]
    pub fn next_row_with(&self, column: Column, next: &mut usize) -> Option<Column> {
        self.occurrences[column].advance(next).map(|occurrence| occurrence.row)
    }

    /// Makes a visit to the rows with `column` cost no more than twice their number.
    #[inline]
    pub fn compact(&mut self, column: Column) {
        self.occurrences[column].compact(|Occurrence { row, position }, slot| {
            self.rows[row].entries[position as usize].occurrence = slot
        });
    }

    /// The basic columns whose rows have `column`, each with its row and the entry in it.
    #[inline]
    pub fn dependents(&self, column: Column) -> impl Iterator<Item = (Column, &Row, &Entry)> {
        self.occurrences[column].iter().map(|occurrence| {
            let row = &self.rows[occurrence.row];
            (occurrence.row, row, &row.entries[occurrence.position as usize])
        })
    }

    /// A row in which a nonbasic column stays when it is unfolded: the shortest flat one, or else the
    /// lowest.
    pub fn row_for(&self, column: Column) -> Option<Column> {
        let cost = |(basic, row, _): &(Column, &Row, &Entry)| match row.is_flat() {
            true => (false, row.entries.len() as u64),
            false => (true, self.rank(*basic)),
        };
        self.dependents(column).min_by_key(cost).map(|(basic, ..)| basic)
    }

    /// Adds the row `basic = Σ terms`, with the flat rows of its basic columns in their place unless it
    /// is to `nest` them; returns the work done.
    pub fn add_row(
        &mut self,
        basic: Column,
        terms: &[(Column, Rational)],
        nest: bool,
        budget: &mut Budget,
    ) -> Result<usize, Stop> {
        let is_copied = |rows: &PerColumn<Row>, column| {
            let row: &Row = &rows[column];
            !nest && row.is_flat() && !row.entries.is_empty()
        };
        let mut depth = 0;
        for (column, factor) in terms {
            if self.is_unused(*column) {
                self.raise(*column);
            }
            if !is_copied(&self.rows, *column) {
                depth = depth.max(self.depth_over(*column));
                self.open(basic).append(*column, factor.numer());
            }
        }
        self.rows[basic].depth = depth;
        self.raise(basic);
        let mut work = terms.len();
        for (column, factor) in terms {
            if is_copied(&self.rows, *column) {
                let factor = factor.numer() * &self.rows[basic].denominator;
                work += self.add(basic, &factor, *column, budget)?;
            }
        }
        Ok(work)
    }

    /// Puts an unfolding of a row in its place.
    pub fn replace_row(&mut self, basic: Column, row: Row) {
        self.remove_row(basic);
        self.rows[basic].denominator = row.denominator;
        for Entry { column, coefficient, .. } in row.entries {
            self.open(basic).append(column, coefficient);
        }
        self.measure(basic);
    }

    /// The least depth of a row in which `column` occurs.
    fn depth_over(&self, column: Column) -> u32 {
        self.rows[column].depth + u32::from(self.has_row(column))
    }

    fn measure(&mut self, basic: Column) {
        let depths = self.rows[basic].entries.iter().map(|entry| self.depth_over(entry.column));
        self.rows[basic].depth = depths.max().unwrap_or(0);
    }

    pub fn remove_row(&mut self, basic: Column) {
        for entry in self.rows[basic].entries.drain(..) {
            self.occurrences[entry.column].remove(entry.occurrence);
        }
        (self.rows[basic].denominator, self.rows[basic].depth) = (Int::ONE, 0);
    }

    /// Removes a row, and gives its memory back.
    pub fn release_row(&mut self, basic: Column) {
        self.remove_row(basic);
        self.rows[basic] = Row::default();
    }

    /// Solves the row of `leaving` for `entering`, on which no other column in it may depend. A flat
    /// result is substituted in the flat rows. Returns the work done.
    pub fn pivot(
        &mut self,
        leaving: Column,
        entering: Column,
        budget: &mut Budget,
    ) -> Result<usize, Stop> {
        let position = self.rows[leaving].entries.iter().position(|entry| entry.column == entering);
        let pivot =
            self.open(leaving).remove(position.expect("the entering column is in the row") as u32);
        // From `d·leaving = a·entering + rest` to `a·entering = d·leaving − rest`, with `a > 0`.
        let denominator = std::mem::replace(&mut self.rows[leaving].denominator, pivot.abs());
        self.open(leaving).append(leaving, -denominator);
        self.rows.0.swap(leaving.index(), entering.index());
        for entry in &mut self.rows[entering].entries {
            self.occurrences[entry.column].get_mut(entry.occurrence).row = entering;
            if !pivot.is_negative() {
                entry.coefficient.negate();
            }
        }
        self.sunken.clear();
        let mut work = self.rows[entering].entries.len();
        let (is_flat, mut next) = (self.rows[entering].is_flat(), 0);
        while is_flat
            && let Some(Occurrence { row, position }) =
                self.occurrences[entering].advance(&mut next)
        {
            if self.rows[row].is_flat() {
                let factor = self.open(row).remove(position);
                work += self.add(row, &factor, entering, budget)?;
                self.raise(row);
            }
        }
        self.compact(entering);
        self.raise(entering);
        while let Some(Reverse((rank, basic))) = self.sunken.pop() {
            if self.ranks[basic] == rank {
                self.raise(basic);
                self.measure(basic);
                work += 4 + self.rows[basic].entries.len();
            }
        }
        Ok(work)
    }

    /// Replaces a basic column by its row wherever it occurs.
    pub fn substitute(&mut self, basic: Column, budget: &mut Budget) -> Result<(), Stop> {
        let mut next = 0;
        while let Some(Occurrence { row, position }) = self.occurrences[basic].advance(&mut next) {
            let factor = self.open(row).remove(position);
            self.add(row, &factor, basic, budget)?;
        }
        self.compact(basic);
        Ok(())
    }

    /// Adds `factor` times the basic column `source` to the right side of the row of `target`.
    fn add(
        &mut self,
        target: Column,
        factor: &Int,
        source: Column,
        budget: &mut Budget,
    ) -> Result<usize, Stop> {
        let Ok([row, source]) = self.rows.0.get_disjoint_mut([target.index(), source.index()])
        else {
            unreachable!("a row is never added to itself");
        };
        if budget.has_met_long_numbers() {
            budget.spend_ahead(row.cost_of_adding(factor, source))?;
        }
        for (position, entry) in row.entries.iter().enumerate() {
            self.last_position[entry.column] = position as u32;
        }
        let shared = factor.gcd(&source.denominator);
        let (own, added) = (source.denominator.div_exact(&shared), factor.div_exact(&shared));
        let mut target = Target {
            basic: target,
            row,
            occurrences: &mut self.occurrences,
            last_position: &mut self.last_position,
        };
        let work = target.row.entries.len() + source.entries.len();
        if own.is_one() {
            target.add_multiple(&added, source);
        } else {
            self.positions.clear();
            self.positions
                .extend(source.entries.iter().map(|entry| target.position_of(entry.column)));
            target.row.combine(&own, &added, source, &self.positions, &mut self.sums);
            self.positions.iter().for_each(|&position| target.remove_zeros_at(position));
        }
        Ok(work * row.weight())
    }

    fn open(&mut self, basic: Column) -> Target<'_> {
        let Tableau { rows, occurrences, last_position, .. } = self;
        Target { basic, row: &mut rows[basic], occurrences, last_position }
    }
}

/// A row that is being changed, with the links that must follow.
struct Target<'a> {
    basic: Column,
    row: &'a mut Row,
    occurrences: &'a mut PerColumn<Occurrences>,
    last_position: &'a mut PerColumn<u32>,
}

impl Target<'_> {
    /// Adds `factor` times the entries of `source`. The positions must have been noted.
    fn add_multiple(&mut self, factor: &Int, source: &Row) {
        for Entry { column, coefficient, .. } in &source.entries {
            let Some(position) = self.find(*column) else {
                self.append(*column, factor * coefficient);
                continue;
            };
            let sum = &mut self.row.entries[position as usize].coefficient;
            sum.add_product(factor, coefficient);
            if sum.is_zero() {
                self.remove(position);
            }
        }
        self.row.cancel();
    }

    #[inline]
    fn find(&self, column: Column) -> Option<u32> {
        let position = self.last_position[column];
        (self.row.entries.get(position as usize)?.column == column).then_some(position)
    }

    /// The position of a column's entry, which is a new zero if there was none.
    #[inline]
    fn position_of(&mut self, column: Column) -> u32 {
        self.find(column).unwrap_or_else(|| self.append(column, Int::ZERO))
    }

    /// The last entry takes the place of a removed one, and may be a zero itself.
    #[inline]
    fn remove_zeros_at(&mut self, position: u32) {
        while self.row.entries.get(position as usize).is_some_and(|it| it.coefficient.is_zero()) {
            self.remove(position);
        }
    }

    /// Returns the new entry's position.
    #[inline(always)]
    fn append(&mut self, column: Column, coefficient: Int) -> u32 {
        let position = self.row.entries.len() as u32;
        let occurrence = self.occurrences[column].insert(Occurrence { row: self.basic, position });
        self.row.entries.push(Entry { column, occurrence, coefficient });
        position
    }

    /// Returns the removed entry's coefficient.
    #[inline(always)]
    fn remove(&mut self, position: u32) -> Int {
        let removed = self.row.entries.swap_remove(position as usize);
        if let Some(moved) = self.row.entries.get(position as usize) {
            self.occurrences[moved.column].get_mut(moved.occurrence).position = position;
            self.last_position[moved.column] = position;
        }
        self.occurrences[removed.column].remove(removed.occurrence);
        removed.coefficient
    }
}
