//! Pivot rules: which violated row to repair, and with which column. The least cost wins, and the
//! lower column on a tie.

use super::row::Entry;
use super::{Column, Side, Simplex};

/// Pivots in one check under the sparse rule. Most checks need only a few, and gain most from a
/// sparse tableau; a long one gains more from pivots that make progress.
const SPARSE_PIVOTS: u64 = 20;
/// Pivots in one check, beyond the number of columns, after which Bland's rule takes over. It is
/// slow, but it alone cannot cycle.
const STEEP_PIVOTS: u64 = 1000;

#[derive(Clone, Copy)]
pub(super) enum PivotRule {
    /// A row that is a conflict already, else the shortest; and the column that the fewest rows and
    /// definitions depend on.
    Sparse,
    /// The row furthest from its bound for its norm, and the largest coefficient for its fill-in.
    Steep,
    /// The lowest columns.
    Bland,
}

impl PivotRule {
    #[inline]
    pub fn after(pivots: u64, columns: u32) -> PivotRule {
        if pivots < SPARSE_PIVOTS {
            PivotRule::Sparse
        } else if pivots < STEEP_PIVOTS + u64::from(columns) {
            PivotRule::Steep
        } else {
            PivotRule::Bland
        }
    }
}

/// A cost that falls as a non-negative merit rises. Any cost is sound, also that of an overflow.
fn cost_of(merit: f64) -> u64 {
    if merit.is_nan() { u64::MAX } else { !merit.to_bits() }
}

impl Simplex {
    #[inline]
    pub(super) fn leaving_cost(
        &self,
        basic: Column,
        side: Side,
        rule: PivotRule,
        work: &mut usize,
    ) -> u64 {
        let row = self.tableau.row(basic);
        match rule {
            PivotRule::Sparse => {
                let can_help = |entry: &Entry| self.can_move(entry.column, entry.blocking(side));
                u64::from(row.entries.iter().any(can_help)) << 32 | row.entries.len() as u64
            }
            PivotRule::Steep => {
                *work += row.entries.len() / 4;
                let unit = 1.0 / row.denominator.to_f64();
                let square = |it: f64| it * it;
                let norm: f64 =
                    row.entries.iter().map(|entry| square(entry.coefficient.to_f64() * unit)).sum();
                let limit = self.limit(basic, side).map_or(0.0, |limit| limit.real.to_f64());
                cost_of(square(limit - self.assignment.values[basic].real.to_f64()) / (1.0 + norm))
            }
            PivotRule::Bland => 0,
        }
    }

    #[inline]
    pub(super) fn entering_cost(&self, entry: &Entry, rule: PivotRule) -> u64 {
        match rule {
            PivotRule::Sparse => self.reach(entry.column) as u64,
            PivotRule::Steep => {
                cost_of(entry.coefficient.to_f64().abs() / self.tableau.height(entry.column) as f64)
            }
            PivotRule::Bland => 0,
        }
    }
}
