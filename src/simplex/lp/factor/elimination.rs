//! Sparse Gaussian elimination: singletons first, then the *nucleus* that they leave, in Markowitz's
//! order with threshold pivoting.

use smallvec::SmallVec;

use super::{Field, peel};
use crate::budget::{Budget, Stop};
use crate::simplex::lp::buckets::Buckets;
use crate::simplex::lp::{FLOPS_PER_STEP, Matrix};

/// The least size of a pivot beside the largest entry of its column: accuracy against fill-in.
const THRESHOLD: f64 = 0.1;
/// A column with nothing larger left counts as dependent on the others.
const DEPENDENT: f64 = 1e-11;
/// How many of the shortest columns are searched for a pivot: fill-in against the time to choose.
const SEARCHED_COLUMNS: usize = 3;

/// The pivots of a matrix of any shape and rank, with its factors in the original numbering.
#[derive(Default)]
pub(crate) struct Elimination<T> {
    /// The row and the column of each pivot.
    pub pivots: Vec<(usize, usize)>,
    pub(super) inverses: Vec<T>,
    /// The rest of each pivot's column, divided by the pivot.
    pub(super) lower: Matrix<T>,
    /// The rest of each pivot's row, likewise.
    pub(super) upper: Matrix<T>,
}

impl<T: Field> Elimination<T> {
    pub fn of(columns: &Matrix<T>, height: usize, budget: &mut Budget) -> Result<Self, Stop> {
        budget.spend(2 * (columns.size() + height))?;
        let rows = columns.transposed(height);
        let (mut open_rows, mut open_columns) = (vec![true; height], vec![true; columns.len()]);
        let by_column = peel((columns, &mut open_columns), (&rows, &mut open_rows));
        let by_row = peel((&rows, &mut open_rows), (columns, &mut open_columns));

        let mut done = Elimination::default();
        open_rows.fill(true);
        open_columns.fill(true);
        for (row, column) in by_column.into_iter().map(|(column, row)| (row, column)).chain(by_row)
        {
            let pivot =
                columns[column].iter().find(|it| it.0 == row).map_or(T::default(), |it| it.1);
            (open_rows[row], open_columns[column]) = (false, false);
            let below = columns[column].iter().copied().filter(|it| open_rows[it.0]);
            let beside = rows[row].iter().copied().filter(|it| open_columns[it.0]);
            done.record((row, column), pivot.inverse(), below, beside);
        }
        let mut nucleus = Nucleus::new(columns, &open_rows, &open_columns);
        while let Some((row, column)) = nucleus.select() {
            budget.spend(8 + nucleus.eliminate(row, column, &mut done) / FLOPS_PER_STEP)?;
        }
        Ok(done)
    }

    fn record(
        &mut self,
        pivot: (usize, usize),
        inverse: T,
        below: impl Iterator<Item = (usize, T)>,
        beside: impl Iterator<Item = (usize, T)>,
    ) {
        self.pivots.push(pivot);
        self.inverses.push(inverse);
        self.lower.push(below.map(|(row, value)| (row, value * inverse)));
        self.upper.push(beside.map(|(column, value)| (column, value * inverse)));
    }
}

/// What is left to eliminate. A column that is done is empty.
struct Nucleus<T> {
    columns: Vec<Vec<(usize, T)>>,
    /// For each row, the columns that have or had an entry in it.
    rows: Vec<Vec<usize>>,
    row_counts: Vec<usize>,
    shortest: Buckets,
    /// Where each row was last seen in a column; valid only if the entry there agrees.
    last_position: Vec<usize>,
}

impl<T: Field> Nucleus<T> {
    fn new(matrix: &Matrix<T>, open_rows: &[bool], open_columns: &[bool]) -> Self {
        let mut columns = vec![Vec::new(); matrix.len()];
        let (mut rows, mut shortest) = (vec![Vec::new(); open_rows.len()], Buckets::default());
        for column in (0..matrix.len()).filter(|&column| open_columns[column]) {
            columns[column].extend(matrix[column].iter().filter(|it| open_rows[it.0]));
            columns[column].iter().for_each(|&(row, _)| rows[row].push(column));
            shortest.file(column, columns[column].len());
        }
        let (row_counts, last_position) =
            (rows.iter().map(Vec::len).collect(), vec![0; rows.len()]);
        Nucleus { columns, rows, row_counts, shortest, last_position }
    }

    /// The row and the column of a pivot that is large enough and can cause little fill-in.
    fn select(&mut self) -> Option<(usize, usize)> {
        let mut found = SmallVec::<[(usize, usize, usize); SEARCHED_COLUMNS]>::new();
        while found.len() < SEARCHED_COLUMNS
            && found.last().is_none_or(|&(fill, ..)| fill > 0)
            && let Some(column) = self.shortest.pop(|it| Some(self.columns[it].len()))
        {
            let entries = &self.columns[column];
            let largest = entries.iter().map(|it| it.1.magnitude()).fold(DEPENDENT, f64::max);
            let eligible = entries.iter().filter(|it| it.1.magnitude() >= THRESHOLD * largest);
            if let Some(&(row, _)) = eligible.min_by_key(|it| self.row_counts[it.0])
                && found.iter().all(|it| it.2 != column)
            {
                found.push(((self.row_counts[row] - 1) * (entries.len() - 1), row, column));
            }
        }
        found.iter().for_each(|it| self.shortest.file(it.2, self.columns[it.2].len()));
        found.into_iter().min().map(|(_, row, column)| (row, column))
    }

    /// Returns the work done.
    fn eliminate(&mut self, row: usize, column: usize, done: &mut Elimination<T>) -> usize {
        let take = |entries: &mut Vec<(usize, T)>| {
            entries.iter().position(|it| it.0 == row).map(|at| entries.swap_remove(at).1)
        };
        let mut below = std::mem::take(&mut self.columns[column]);
        below.iter().for_each(|it| self.row_counts[it.0] -= 1);
        let inverse = take(&mut below).expect("the pivot is in its column").inverse();
        let (mut beside, mut work) = (Vec::new(), 0);
        for other in std::mem::take(&mut self.rows[row]) {
            let entries = &mut self.columns[other];
            let Some(value) = take(entries) else { continue };
            if !value.is_negligible() {
                beside.push((other, value));
                entries.iter().enumerate().for_each(|(at, it)| self.last_position[it.0] = at);
                let factor = value * inverse;
                for &(target, entry) in &below {
                    match entries.get_mut(self.last_position[target]).filter(|it| it.0 == target) {
                        Some((_, sum)) => *sum = *sum - factor * entry,
                        None => {
                            entries.push((target, T::default() - factor * entry));
                            self.rows[target].push(other);
                            self.row_counts[target] += 1;
                        }
                    }
                }
            }
            work += 8 + 2 * entries.len() + below.len();
            self.shortest.file(other, entries.len());
        }
        done.record((row, column), inverse, below.into_iter(), beside.into_iter());
        work
    }
}
