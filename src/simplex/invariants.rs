//! What holds between two calls, checked in a debug build after each check of a small problem.
//! It allocates nothing for short numbers, as a warm check does not.

use std::ptr;

use super::{Column, Side, Simplex, Status};
use crate::number::DeltaRational;

/// The greatest size that is checked unasked. More make a debug build slower for its users too.
const CHECKED_SIZE: u64 = 100;

impl Simplex {
    pub(super) fn is_small(&self) -> bool {
        self.size().max(self.columns.into()).max(self.trail().len() as u64) <= CHECKED_SIZE
    }

    /// With `is_feasible`, the values must satisfy the bounds too.
    pub(super) fn assert_invariants(&self, is_feasible: bool) {
        (0..self.columns).for_each(|column| self.assert_column(Column(column)));
        for (index, bound) in self.trail().iter().enumerate() {
            let tightest = self.bound_id(bound.column, bound.side);
            assert!(tightest.is_some_and(|it| it.index() >= index), "a bound is forgotten");
            assert!(self.superseded_by(bound).is_none_or(|old| {
                (old.column, old.side) == (bound.column, bound.side)
                    && bound.side.excludes(&bound.value, &old.value)
            }));
            assert!(!is_feasible || !bound.side.excludes(&bound.value, &self.value(bound.column)));
        }
    }

    fn assert_column(&self, column: Column) {
        for bound in Side::BOTH.into_iter().filter_map(|side| self.bounds.get(column, side)) {
            assert_eq!(bound.column, column, "a bound has outlived its place on the trail");
        }
        assert_eq!(self.tableau.dependents(column).count(), self.tableau.height(column));
        for (basic, _, entry) in self.tableau.dependents(column) {
            assert_eq!((entry.column, self.status[basic]), (column, Status::Basic));
            match self.status[column] {
                status if !self.tableau.is_nested => assert_eq!(status, Status::Nonbasic),
                Status::Dormant => panic!("a dormant slack is in a row"),
                _ => assert!(self.tableau.rank(column) < self.tableau.rank(basic)),
            }
        }
        for entry in &self.tableau.row(column).entries {
            let listed = self.tableau.dependents(entry.column).filter(|it| ptr::eq(it.2, entry));
            assert_eq!(listed.count(), 1, "an entry must be listed once in its column");
        }
        assert!(!self.is_slack(column) || *self.value(column) == self.evaluate(column));
        if self.status[column] == Status::Basic {
            let row = self.tableau.row(column);
            let (mut sum, mut common) = (DeltaRational::ZERO, row.denominator.clone());
            for entry in &row.entries {
                assert!(!entry.coefficient.is_zero());
                sum.add_product(&self.value(entry.column), &row.rate(entry));
                common = common.gcd(&entry.coefficient);
            }
            assert_eq!(sum, *self.value(column), "a row is false");
            assert!(common.is_one() && !row.denominator.is_negative());
        }
    }
}
