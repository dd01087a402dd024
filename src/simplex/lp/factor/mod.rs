//! The sparse LU factorisation of a square matrix, in floating point or modulo a prime.

mod elimination;
mod field;
mod singletons;
mod vector;

pub(super) use elimination::Elimination;
pub(super) use field::Field;
pub(super) use singletons::peel;
pub(super) use vector::Vector;

use super::Matrix;

/// `B = L·D·U·E₁·…·Eₖ`, where the rows and the columns of `B` stand in the order of their pivots: an
/// index in that order is a *position*. `L` and `U` are triangular with ones on the diagonal. Each
/// `E` is the identity but for one column, and records that this column of `B` was replaced: the
/// product form of the update.
#[derive(Default)]
pub(super) struct Lu<T> {
    /// The original row and column at each position.
    pub pivots: Vec<(usize, usize)>,
    pub position_of_row: Vec<usize>,
    pub position_of_column: Vec<usize>,
    /// The diagonal of `D⁻¹`.
    inverses: Vec<T>,
    lower: Triangle<T>,
    upper: Triangle<T>,
    /// For each `E`: the position of its column, and the inverse of the entry on the diagonal.
    replaced: Vec<(usize, T)>,
    /// The other entries of those columns.
    etas: Matrix<T>,
}

/// Kept both ways, so that a solve and a transposed one both pass over zeros.
#[derive(Default)]
struct Triangle<T> {
    columns: Matrix<T>,
    rows: Matrix<T>,
}

impl<T: Field> Lu<T> {
    /// From an elimination that has found a pivot in every row and column.
    pub fn new(Elimination { pivots, inverses, mut lower, mut upper }: Elimination<T>) -> Self {
        let size = pivots.len();
        let (mut position_of_row, mut position_of_column) = (vec![0; size], vec![0; size]);
        for (position, &(row, column)) in pivots.iter().enumerate() {
            (position_of_row[row], position_of_column[column]) = (position, position);
        }
        lower.renumber(&position_of_row);
        upper.renumber(&position_of_column);
        let lower = Triangle { rows: lower.transposed(size), columns: lower };
        let upper = Triangle { columns: upper.transposed(size), rows: upper };
        Lu { pivots, position_of_row, position_of_column, inverses, lower, upper, ..Lu::default() }
    }

    /// Turns `b` into `B⁻¹b` (FTRAN); returns the work done.
    pub fn solve(&self, vector: &mut Vector<T>) -> usize {
        let mut work = vector.substitute::<true>(|at| &self.lower.columns[at]);
        vector.scale(&self.inverses);
        work += vector.substitute::<false>(|at| &self.upper.columns[at]);
        for (&(position, inverse), eta) in self.replaced.iter().zip(self.etas.lines()) {
            if !vector[position].is_negligible() {
                vector.set(position, vector[position] * inverse);
                work += vector.subtract(vector[position], eta);
            }
        }
        work + self.updates()
    }

    /// Turns `c` into `B⁻ᵀc` (BTRAN); returns the work done.
    pub fn solve_transposed(&self, vector: &mut Vector<T>) -> usize {
        for (&(position, inverse), eta) in self.replaced.iter().rev().zip(self.etas.lines().rev()) {
            let rest = eta.iter().fold(vector[position], |rest, &(at, it)| rest - it * vector[at]);
            if !(rest.is_negligible() && vector[position].is_negligible()) {
                vector.set(position, rest * inverse);
            }
        }
        let work = vector.substitute::<true>(|at| &self.upper.rows[at]);
        vector.scale(&self.inverses);
        work + vector.substitute::<false>(|at| &self.lower.rows[at]) + self.update_size()
    }

    /// Replaces the column at `position` by one that [`solve`](Self::solve) has turned into `solved`.
    pub fn replace(&mut self, position: usize, solved: &Vector<T>) {
        self.replaced.push((position, solved[position].inverse()));
        self.etas.push(solved.iter().filter(|it| it.0 != position && !it.1.is_negligible()));
    }

    /// Takes back all replacements but the first `count`.
    pub fn undo_updates_from(&mut self, count: usize) {
        self.replaced.truncate(count);
        self.etas.truncate(count);
    }

    pub fn updates(&self) -> usize {
        self.replaced.len()
    }

    /// The work that the updates add to a solve.
    pub fn update_size(&self) -> usize {
        self.updates() + self.etas.size()
    }
}
