//! The sparse matrix: rows by basic column, cross-linked with the occurrences of each nonbasic one.

use super::row::{Entry, Row};
use super::{Column, PerColumn};
use crate::number::{Int, Rational};

#[derive(Clone, Copy)]
struct Occurrence {
    row: Column,
    position: u32,
}

/// Invariant: `rows[o.row].entries[o.position].occurrence == i` for `o = occurrences[column][i]`,
/// and that entry is the one for `column`.
#[derive(Clone, Default)]
pub(super) struct Tableau {
    rows: PerColumn<Row>,
    occurrences: PerColumn<Vec<Occurrence>>,
    /// Where each column was last seen in a row; valid only if the entry there agrees.
    last_position: PerColumn<u32>,
    slots: Vec<u32>,
    sums: Vec<i128>,
}

impl Tableau {
    pub fn cover(&mut self, column: Column) {
        self.rows.cover(column);
        self.occurrences.cover(column);
        self.last_position.cover(column);
    }

    #[inline]
    pub fn row(&self, basic: Column) -> &Row {
        &self.rows[basic]
    }

    /// In how many rows a nonbasic column occurs.
    #[inline]
    pub fn height(&self, column: Column) -> usize {
        self.occurrences[column].len()
    }

    /// The basic column of one of the rows in which `column` occurs.
    #[inline]
    pub fn occurrence(&self, column: Column, index: usize) -> Option<Column> {
        self.occurrences[column].get(index).map(|occurrence| occurrence.row)
    }

    /// The basic columns that move with `column`, each with its row and the entry in it.
    #[inline]
    pub fn dependents(&self, column: Column) -> impl Iterator<Item = (Column, &Row, &Entry)> {
        self.occurrences[column].iter().map(|occurrence| {
            let row = &self.rows[occurrence.row];
            (occurrence.row, row, &row.entries[occurrence.position as usize])
        })
    }

    pub fn shortest_row_with(&self, column: Column) -> Option<Column> {
        self.dependents(column).min_by_key(|(_, row, _)| row.entries.len()).map(|(basic, ..)| basic)
    }

    /// Adds the row `basic = Σ terms`, in terms of the nonbasic columns; returns the work done.
    pub fn add_row(
        &mut self,
        basic: Column,
        terms: &[(Column, Rational)],
        is_basic: impl Fn(Column) -> bool,
    ) -> usize {
        for (column, factor) in terms.iter().filter(|(column, _)| !is_basic(*column)) {
            self.append(basic, *column, factor.numer());
        }
        let mut work = terms.len();
        for (column, factor) in terms.iter().filter(|(column, _)| is_basic(*column)) {
            work += self.add(basic, &(factor.numer() * &self.rows[basic].denominator), *column);
        }
        work
    }

    pub fn remove_row(&mut self, basic: Column) {
        while let Some(last) = self.rows[basic].entries.len().checked_sub(1) {
            self.remove(basic, last);
        }
        self.rows[basic].denominator = Int::ONE;
    }

    /// Solves the row of `leaving` for `entering`, and substitutes it; returns the work done.
    pub fn pivot(&mut self, leaving: Column, entering: Column) -> usize {
        let position = self.rows[leaving].entries.iter().position(|entry| entry.column == entering);
        let pivot = self.remove(leaving, position.expect("the entering column is in the row"));
        // From `d·leaving = a·entering + rest` to `a·entering = d·leaving − rest`, with `a > 0`.
        let denominator = std::mem::replace(&mut self.rows[leaving].denominator, pivot.abs());
        self.append(leaving, leaving, -denominator);
        self.rows.0.swap(leaving.index(), entering.index());
        for entry in &mut self.rows[entering].entries {
            self.occurrences[entry.column][entry.occurrence as usize].row = entering;
            if !pivot.is_negative() {
                entry.coefficient.negate();
            }
        }
        let mut work = self.rows[entering].entries.len();
        while let Some(&Occurrence { row, position }) = self.occurrences[entering].last() {
            let factor = self.remove(row, position as usize);
            work += self.add(row, &factor, entering);
        }
        work
    }

    /// Adds `factor` times the basic column `source` to the right side of the row of `target`.
    fn add(&mut self, target: Column, factor: &Int, source: Column) -> usize {
        let Ok([row, source]) = self.rows.0.get_disjoint_mut([target.index(), source.index()])
        else {
            unreachable!("a row is never added to itself");
        };
        for (position, entry) in row.entries.iter().enumerate() {
            self.last_position[entry.column] = position as u32;
        }
        self.slots.clear();
        self.slots.extend(source.entries.iter().map(|&Entry { column, .. }| {
            let position = self.last_position[column];
            if row.entries.get(position as usize).is_some_and(|entry| entry.column == column) {
                position
            } else {
                append(target, row, column, &mut self.occurrences[column], Int::ZERO)
            }
        }));
        row.add(factor, source, &self.slots, &mut self.sums);
        let work = (row.entries.len() + source.entries.len()) * row.weight();
        // Highest first, so that no zero is swapped into a position that was already passed.
        self.slots.retain(|&slot| row.entries[slot as usize].coefficient.is_zero());
        self.slots.sort_unstable();
        while let Some(slot) = self.slots.pop() {
            self.remove(target, slot as usize);
        }
        work
    }

    fn append(&mut self, row: Column, column: Column, coefficient: Int) {
        append(row, &mut self.rows[row], column, &mut self.occurrences[column], coefficient);
    }

    /// Removes an entry from its row and its column, and returns its coefficient.
    #[inline]
    fn remove(&mut self, row: Column, position: usize) -> Int {
        let entries = &mut self.rows[row].entries;
        let removed = entries.swap_remove(position);
        if let Some(moved) = entries.get(position) {
            self.occurrences[moved.column][moved.occurrence as usize].position = position as u32;
        }
        let occurrences = &mut self.occurrences[removed.column];
        occurrences.swap_remove(removed.occurrence as usize);
        if let Some(moved) = occurrences.get(removed.occurrence as usize) {
            self.rows[moved.row].entries[moved.position as usize].occurrence = removed.occurrence;
        }
        removed.coefficient
    }
}

/// Adds an entry to the row of `basic` and to its column's `occurrences`; returns its position.
#[inline]
fn append(
    basic: Column,
    row: &mut Row,
    column: Column,
    occurrences: &mut Vec<Occurrence>,
    coefficient: Int,
) -> u32 {
    let position = row.entries.len() as u32;
    row.entries.push(Entry { column, occurrence: occurrences.len() as u32, coefficient });
    occurrences.push(Occurrence { row: basic, position });
    position
}
