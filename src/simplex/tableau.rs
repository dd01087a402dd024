//! The sparse matrix: rows by basic column, cross-linked with the occurrences of each nonbasic one.

use smallvec::SmallVec;

use super::occurrences::{Occurrence, Occurrences};
use super::row::{Entry, Row};
use super::{Column, PerColumn};
use crate::budget::{Budget, Stop};
use crate::number::{Int, Rational};
use crate::sweep::Sweep;

/// The most rows of a nonbasic column that is raised with them. Each of them looks at all.
const MOST_RAISED_HEIGHT: usize = 16;

/// Invariants: `rows[o.row].entries[o.position].occurrence == i` for `o` in slot `i` of `column`,
/// and that entry is the one for `column`; a basic column has a higher rank than those in its row.
/// A stop keeps the first, but may leave a row that is false.
#[derive(Clone, Default)]
pub(super) struct Tableau {
    rows: PerColumn<Row>,
    occurrences: PerColumn<Occurrences>,
    /// Whether basic columns may occur in rows. It changes only while there are none.
    pub is_nested: bool,
    /// If so, of the columns that have a row or occur in one; no two are equal.
    ranks: PerColumn<u64>,
    highest_rank: u64,
    /// Where each column was last seen in a row; valid only if the entry there agrees.
    last_position: PerColumn<u32>,
    /// Scratch space for [`Row::combine`].
    positions: Vec<u32>,
    sums: Vec<i128>,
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

    fn raise(&mut self, column: Column) {
        self.highest_rank += 1;
        self.ranks[column] = self.highest_rank;
    }

    /// Gives the highest ranks to a column and to all that depend on it, which keep their order. A
    /// nonbasic column that only they mention goes with them, so that it still comes up soon after its
    /// rows in an unfolding. Returns the work done.
    pub fn raise_with_dependents(&mut self, column: Column) -> usize {
        let (mut sunken, mut next, mut work) = (Sweep::default(), Some((column, ())), 0);
        let (mut raised, unraised) = (SmallVec::<[Column; 16]>::new(), self.highest_rank);
        while let Some((column, ())) = next {
            self.raise(column);
            raised.push(column);
            self.compact(column);
            self.dependents(column)
                .for_each(|(basic, ..)| sunken.add(!self.rank(basic), basic, ()));
            work += 4 + 4 * self.height(column) + self.row(column).entries.len();
            next = sunken.next();
        }
        for basic in raised {
            for position in 0..self.row(basic).entries.len() {
                let lever = self.row(basic).entries[position].column;
                if self.rank(lever) <= unraised
                    && !self.has_row(lever)
                    && self.height(lever) <= MOST_RAISED_HEIGHT
                    && self.dependents(lever).all(|(it, ..)| self.rank(it) > unraised)
                {
                    self.raise(lever);
                }
            }
            self.raise(basic);
        }
        work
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

    /// A row in which a nonbasic column stays when it is unfolded: the lowest, or if all are flat the
    /// shortest.
    pub fn row_for(&self, column: Column) -> Option<Column> {
        let cost = |(basic, row, _): &(Column, &Row, &Entry)| match self.is_nested {
            true => self.rank(*basic),
            false => row.entries.len() as u64,
        };
        self.dependents(column).min_by_key(cost).map(|(basic, ..)| basic)
    }

    /// Adds the row `basic = Σ terms`; returns the work done.
    pub fn add_row(
        &mut self,
        basic: Column,
        terms: &[(Column, Rational)],
        budget: &mut Budget,
    ) -> Result<usize, Stop> {
        for (column, factor) in terms {
            if self.is_nested && self.is_unused(*column) {
                self.raise(*column);
            }
            if self.is_nested || !self.has_row(*column) {
                self.open(basic).append(*column, factor.numer());
            }
        }
        let mut work = terms.len();
        if self.is_nested {
            self.raise(basic);
            return Ok(work);
        }
        for (column, factor) in terms {
            if self.has_row(*column) {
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
    }

    pub fn remove_row(&mut self, basic: Column) {
        for entry in self.rows[basic].entries.drain(..) {
            self.occurrences[entry.column].remove(entry.occurrence);
        }
        self.rows[basic].denominator = Int::ONE;
    }

    /// Removes a row, and gives its memory back.
    pub fn release_row(&mut self, basic: Column) {
        self.remove_row(basic);
        self.rows[basic] = Row::default();
    }

    /// Solves the row of `leaving` for `entering`, on which no other column in it may depend. Unless
    /// rows are nested, the result is substituted in the others. Returns the work done.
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
        let work = match self.is_nested {
            true => self.raise_with_dependents(entering),
            false => self.substitute(entering, budget)?,
        };
        Ok(work + self.rows[entering].entries.len())
    }

    /// Replaces a basic column by its row wherever it occurs; returns the work done.
    pub fn substitute(&mut self, basic: Column, budget: &mut Budget) -> Result<usize, Stop> {
        let (mut next, mut work) = (0, 0);
        while let Some(Occurrence { row, position }) = self.occurrences[basic].advance(&mut next) {
            let factor = self.open(row).remove(position);
            work += self.add(row, &factor, basic, budget)?;
        }
        self.compact(basic);
        Ok(work)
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
