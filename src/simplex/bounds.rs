//! Bounds, and the trail that takes them back.

use super::{Column, PerColumn, Simplex, Summand};
use crate::number::{DeltaRational, Rational};

/// Which way a bound limits its column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    #[inline]
    pub fn opposite(self) -> Side {
        self.flipped_if(true)
    }

    #[inline]
    pub fn flipped_if(self, flip: bool) -> Side {
        if (self == Side::Lower) == flip { Side::Upper } else { Side::Lower }
    }

    /// Whether `value` lies outside a bound of this side at `limit`.
    #[inline]
    pub fn excludes<T: Ord>(self, limit: &T, value: &T) -> bool {
        match self {
            Side::Lower => value < limit,
            Side::Upper => value > limit,
        }
    }

    /// `+1` for the direction in which this side lies if it is the upper one, else `−1`.
    pub fn sign(self) -> Rational {
        if self == Side::Upper { Rational::ONE } else { Rational::MINUS_ONE }
    }

    /// The bound of this side that an integer column has if it has the bound `value`.
    pub fn round(self, value: &DeltaRational) -> Rational {
        if self == Side::Upper { value.floor() } else { value.ceil() }
    }
}

/// The caller's own name for why a bound holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Reason(pub u32);

/// A position on the trail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct BoundId(u32);

impl BoundId {
    #[inline]
    pub(super) fn at(position: usize) -> BoundId {
        BoundId(position as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Bound {
    pub column: Column,
    pub side: Side,
    pub value: DeltaRational,
    pub reason: Reason,
    /// The bound that this one tightened.
    pub(super) previous: Option<BoundId>,
    /// Tells it from those that have had its position on the trail.
    serial: u64,
}

#[derive(Clone, Default)]
pub(super) struct Bounds {
    trail: Vec<Bound>,
    /// The tightest lower and upper bound. They cross only if the last one on the trail was refused.
    tightest: PerColumn<[Option<BoundId>; 2]>,
    asserted: u64,
}

impl Bounds {
    pub fn cover(&mut self, column: Column) {
        self.tightest.cover(column);
    }

    #[inline]
    pub fn trail(&self) -> &[Bound] {
        &self.trail
    }

    #[inline]
    pub fn id(&self, column: Column, side: Side) -> Option<BoundId> {
        self.tightest[column][side as usize]
    }

    #[inline]
    pub fn get(&self, column: Column, side: Side) -> Option<&Bound> {
        self.id(column, side).map(|id| &self.trail[id.index()])
    }

    #[inline]
    pub fn summand(&self, id: BoundId, weight: Rational) -> Summand {
        let Bound { reason, side, .. } = self.trail[id.index()];
        Summand { id, reason, side, weight }
    }

    pub fn serial(&self, id: BoundId) -> Option<u64> {
        self.trail.get(id.index()).map(|bound| bound.serial)
    }

    /// Takes the trail back to `length`, and gives the bounds above it, newest first.
    #[inline]
    pub fn pop_to(&mut self, length: usize) -> impl Iterator<Item = Bound> {
        let restore = |it: &Bound| self.tightest[it.column][it.side as usize] = it.previous;
        self.trail.drain(length..).rev().inspect(restore)
    }

    #[inline]
    pub fn push(&mut self, bound: Bound) -> BoundId {
        let id = BoundId(self.trail.len() as u32);
        self.tightest[bound.column][bound.side as usize] = Some(id);
        self.trail.push(bound);
        id
    }

    /// The side on which `value` lies outside the column's bounds.
    #[inline]
    pub fn violated(&self, column: Column, value: &DeltaRational) -> Option<Side> {
        let violates =
            |side: Side| self.get(column, side).is_some_and(|it| side.excludes(&it.value, value));
        Side::BOTH.into_iter().find(|&side| violates(side))
    }
}

impl Simplex {
    /// Adds a bound unless one as tight is there. Returns `false` if it crosses the opposite
    /// bound; the caller must then backtrack past it before anything else.
    #[must_use]
    pub fn assert(
        &mut self,
        column: Column,
        side: Side,
        value: &DeltaRational,
        reason: Reason,
    ) -> bool {
        if self.limit(column, side).is_some_and(|old| !side.excludes(value, old)) {
            return true;
        }
        self.bounds.asserted += 1;
        let (previous, serial) = (self.bounds.id(column, side), self.bounds.asserted);
        let id = self.bounds.push(Bound {
            column,
            side,
            value: value.clone(),
            reason,
            previous,
            serial,
        });
        match self.bounds.id(column, side.opposite()) {
            Some(opposite) if side.excludes(value, &self.bound(opposite).value) => {
                self.conflict.set([opposite, id].map(|id| self.bounds.summand(id, Rational::ONE)));
                false
            }
            _ => true,
        }
    }

    /// Every bound in force, oldest first. Its length is a checkpoint.
    #[inline]
    pub fn trail(&self) -> &[Bound] {
        &self.bounds.trail
    }

    /// How many bounds there have ever been.
    pub fn age(&self) -> u64 {
        self.bounds.asserted
    }

    /// How much of the trail has stood since the simplex had this [age](Self::age).
    pub fn bounds_older_than(&self, age: u64) -> usize {
        self.trail().partition_point(|it| it.serial <= age)
    }

    /// Pops the trail to `length`.
    pub fn backtrack(&mut self, length: usize) {
        self.bounds.pop_to(length).for_each(drop);
        self.assignment.forget_bounds_from(length);
        self.locks.forget_bounds_from(length);
        self.chains.forget_bounds_from(length);
        self.differences.forget_bounds_from(length);
    }

    #[inline]
    pub fn bound(&self, id: BoundId) -> &Bound {
        &self.bounds.trail[id.index()]
    }

    #[inline]
    pub fn bound_id(&self, column: Column, side: Side) -> Option<BoundId> {
        self.bounds.id(column, side)
    }

    /// The value of the tightest bound on a side.
    #[inline]
    pub fn limit(&self, column: Column, side: Side) -> Option<&DeltaRational> {
        self.bounds.get(column, side).map(|bound| &bound.value)
    }

    /// The bound that `bound` tightened.
    pub fn superseded_by(&self, bound: &Bound) -> Option<&Bound> {
        bound.previous.map(|id| self.bound(id))
    }

    /// The tightest bounds, in the order of the trail.
    pub fn tightest_bounds(&self) -> impl Iterator<Item = &Bound> {
        let bounds = self.trail().iter().zip((0..).map(BoundId));
        bounds.filter(|&(it, id)| self.bounds.id(it.column, it.side) == Some(id)).map(|it| it.0)
    }

    #[inline]
    pub fn is_free(&self, column: Column) -> bool {
        self.bounds.tightest[column] == [None, None]
    }

    /// Whether the bounds leave exactly one value.
    #[inline]
    pub fn is_fixed(&self, column: Column) -> bool {
        self.limit(column, Side::Lower)
            .is_some_and(|lower| self.limit(column, Side::Upper) == Some(lower))
    }

    /// The distance between the bounds, if there are two.
    pub fn width(&self, column: Column) -> Option<Rational> {
        Some(&self.limit(column, Side::Upper)?.real - &self.limit(column, Side::Lower)?.real)
    }
}
