//! Bounds that follow from the definition of one slack and the bounds on its other columns.
//!
//! A definition is the identity `Σ aⱼxⱼ − s = 0`. If every term but one has a bound towards the
//! same `end`, the remaining term is bounded towards the opposite end.

use super::{BoundId, Column, Side, Simplex};
use crate::budget::LONG_BITS;
use crate::number::{DeltaRational, Rational};

/// A bound that a definition implies, and that is tighter than the one in force.
#[derive(Clone)]
pub(crate) struct Implied {
    pub column: Column,
    /// Where the column stands among the [`supports`](Simplex::supports).
    pub position: u32,
    pub side: Side,
    pub value: DeltaRational,
}

impl Simplex {
    /// The terms of the identity, each with the side whose bound limits the term towards `end`.
    #[inline]
    fn identity(
        &self,
        slack: Column,
        end: Side,
    ) -> impl Iterator<Item = (Column, &Rational, Side)> {
        static MINUS_ONE: Rational = Rational::MINUS_ONE;
        let terms = self.definition(slack).iter().map(|(column, factor)| (*column, factor));
        let terms = [(slack, &MINUS_ONE)].into_iter().chain(terms);
        terms.map(move |(column, factor)| (column, factor, end.flipped_if(factor.is_negative())))
    }

    /// Appends the bounds that the definition of `slack` implies on `wanted` columns. One with a long
    /// factor is passed over, as each bound would take a long division.
    pub fn implied_bounds(
        &self,
        slack: Column,
        end: Side,
        wanted: impl Fn(Column) -> bool,
        implied: &mut Vec<Implied>,
    ) {
        let is_long = |term: &(Column, Rational)| term.1.bits() >= LONG_BITS;
        if self.longest_factor >= LONG_BITS && self.definition(slack).iter().any(is_long) {
            return;
        }
        let mut unbounded = None;
        for term @ (_, (column, _, side)) in (0..).zip(self.identity(slack, end)) {
            if self.bound_id(column, side).is_none()
                && (!wanted(column) || unbounded.replace(term).is_some())
            {
                return;
            }
        }
        let mut total = DeltaRational::ZERO;
        for (column, factor, side) in self.identity(slack, end) {
            if let Some(limit) = self.limit(column, side) {
                total.add_product(limit, factor);
            }
        }
        let mut derive = |(position, (column, factor, side)): (u32, (Column, &Rational, Side))| {
            let mut value = self.limit(column, side).cloned().unwrap_or_default();
            value.add_product(&total, &(Rational::MINUS_ONE / factor));
            let side = side.opposite();
            // However many strict bounds went into it, the result is merely strict.
            if !value.delta.is_zero() {
                value.delta = -side.sign();
            }
            if self.limit(column, side).is_none_or(|old| side.excludes(&value, old)) {
                implied.push(Implied { column, position, side, value });
            }
        };
        match unbounded {
            Some(term) => derive(term),
            None => (0..)
                .zip(self.identity(slack, end))
                .filter(|(_, term)| wanted(term.0))
                .for_each(derive),
        }
    }

    /// The bounds behind [`implied_bounds`](Self::implied_bounds), each with its column's factor.
    /// A bound implied on a column rests on those of all the other columns.
    pub fn supports(
        &self,
        slack: Column,
        end: Side,
    ) -> impl Iterator<Item = (Column, Option<BoundId>, &Rational)> {
        self.identity(slack, end)
            .map(|(column, factor, side)| (column, self.bound_id(column, side), factor))
    }
}
