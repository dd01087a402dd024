//! A better basis to start from, found without a pivot: a triangular *crash*.
//!
//! A variable without bounds belongs in the basis and the slack of an equation does not. Making
//! those exchanges along a triangle solves a chain or a tree outright.

use super::{Float, Range};
use crate::simplex::lp::Place;
use crate::simplex::lp::buckets::Buckets;

/// The least entry of a scaled column on which a variable without bounds enters. Smaller ones let
/// more variables in, and values grow faster along the triangle.
const FREE_PIVOT: f64 = 0.01;
/// The same for a variable with bounds, which has less claim to the basis.
const BOUNDED_PIVOT: f64 = 0.5;
/// By how much the triangle may amplify an error. Beyond that the dual simplex must find steadier
/// pivots, which takes longer.
const MOST_GROWTH: f64 = 1e6;

impl Float {
    pub(super) fn crash(&mut self) {
        self.exchange_along_triangle(Range::is_free, |slack| !slack.is_free(), FREE_PIVOT);
        self.exchange_along_triangle(|it| !it.is_fixed(), Range::is_fixed, BOUNDED_PIVOT);
    }

    /// A variable enters only if it is in no row whose slack has left, which keeps the basis
    /// regular. The row with the fewest such variables goes first, as it shuts out the fewest.
    fn exchange_along_triangle(
        &mut self,
        may_enter: fn(&Range) -> bool,
        may_leave: fn(&Range) -> bool,
        least_pivot: f64,
    ) {
        let Float { rows, columns, ranges, basis, .. } = self;
        let (places, structurals) = (&mut basis.places, columns.len() - rows.len());
        let is_candidate = |variable: usize| {
            variable < structurals
                && places[variable] != Place::Basic
                && may_enter(&ranges[variable])
                && columns[variable].iter().all(|it| places[structurals + it.0] == Place::Basic)
        };
        let mut is_open: Vec<bool> = (0..columns.len()).map(is_candidate).collect();
        let mut counts: Vec<usize> =
            rows.lines().map(|row| row.iter().filter(|it| is_open[it.0]).count()).collect();
        let (mut shortest, mut growth) = (Buckets::default(), vec![0.0; columns.len()]);
        counts.iter().enumerate().rev().for_each(|(row, &count)| shortest.file(row, count));
        while let Some(row) = shortest.pop(|row| Some(counts[row])) {
            let slack = structurals + row;
            let error = 1.0 + rows[row].iter().map(|it| it.1.abs() * growth[it.0]).sum::<f64>();
            let least_pivot = least_pivot.max(error / MOST_GROWTH);
            let open = rows[row].iter().filter(|it| is_open[it.0] && it.1.abs() >= least_pivot);
            if may_leave(&ranges[slack])
                && let Some(&(entering, pivot)) = open.min_by_key(|it| columns[it.0].len())
            {
                growth[entering] = error / pivot.abs();
                (places[entering], places[slack]) = (Place::Basic, Place::Lower);
                for &(variable, _) in &rows[row] {
                    if std::mem::take(&mut is_open[variable]) {
                        for &(other, _) in &columns[variable] {
                            counts[other] -= 1;
                            shortest.file(other, counts[other]);
                        }
                    }
                }
            }
        }
    }
}
