//! The values of the variables as plain numbers, at a cost that follows what has changed.
//!
//! The simplex's values have an infinitesimal δ. Any small enough number can stand for it, so the
//! last one is only lowered for the columns that have moved and the constraints that are new.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Mark, Relaxation};
use crate::linear::Var;
use crate::number::{DeltaRational, Rational};
use crate::sharing::Persistent;
use crate::simplex::{Column, ColumnSet, Side};

/// For how many constraints each new point pays towards finding δ afresh. More keep the numbers of
/// models shorter.
const RENEWAL_PER_POINT: usize = 32;

/// A value for every variable. It is cloned in constant time, and outlives the relaxation.
#[derive(Clone)]
pub(crate) struct Point {
    /// By variable index.
    values: Persistent<DeltaRational>,
    delta: Rational,
}

impl Point {
    pub fn value(&self, var: Var) -> Rational {
        self.value_at(var, &self.delta)
    }

    fn value_at(&self, var: Var, delta: &Rational) -> Rational {
        self.values.get(var.index()).map_or(Rational::ZERO, |value| value.at(delta))
    }

    pub fn set(&mut self, var: Var, value: DeltaRational) {
        if *self.values.get(var.index()).unwrap_or(&DeltaRational::ZERO) != value {
            self.values.set(var.index(), value);
        }
    }
}

/// The last point that was asked for, and what has changed since.
#[derive(Clone)]
pub(super) struct Reading {
    pub point: Point,
    /// Structural columns.
    pub moved: ColumnSet,
    /// The constraints that have stood since.
    pub kept: Mark,
    /// What has been paid towards finding δ afresh.
    paid: usize,
}

impl Default for Reading {
    fn default() -> Reading {
        let point = Point { values: Persistent::default(), delta: Rational::ONE };
        Reading { point, moved: ColumnSet::default(), kept: Mark::default(), paid: 0 }
    }
}

/// A reading is brought up to date by the calls that ask for a point, which only read the solver.
#[derive(Default)]
pub(super) struct LastReading(Mutex<Reading>);

impl LastReading {
    #[inline]
    pub fn get_mut(&mut self) -> &mut Reading {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    fn lock(&self) -> MutexGuard<'_, Reading> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Clone for LastReading {
    fn clone(&self) -> LastReading {
        LastReading(Mutex::new(self.lock().clone()))
    }
}

impl Relaxation {
    /// After a successful check: the values at a δ for which the bounds hold, and no disequality fails
    /// that holds for an infinitesimal one. Until something changes it is the same point.
    pub fn point(&self) -> Point {
        let Reading { point, moved, kept, paid } = &mut *self.reading.lock();
        let now = self.mark();
        if !moved.as_slice().is_empty() || *kept != now {
            *paid += RENEWAL_PER_POINT + moved.as_slice().len();
            if point.delta != 1 && *paid >= (now.bounds + now.disequalities) as usize {
                (point.delta, *kept, *paid) = (Rational::ONE, Mark::default(), 0);
            }
        }
        let last_delta = point.delta.clone();
        for column in std::iter::from_fn(|| moved.pop()).chain(self.simplex.moved()) {
            let Some(var) = self.var(column) else { continue };
            let value = self.simplex.value(column).into_owned();
            if *kept != Mark::default() {
                // A bound that the move leaves true at the last δ is true at any smaller one.
                let has_fallen = value.at(&last_delta) < point.value_at(var, &last_delta);
                let lockers = self.simplex.lockers(column, Side::Upper.flipped_if(has_fallen));
                let excluding = self.disequalities.users(column, &self.simplex);
                let affected = std::iter::once(column).chain(lockers).chain(excluding);
                affected.for_each(|it| self.lower_delta(it, &mut point.delta));
            }
            point.set(var, value);
        }
        let bounded = self.simplex.trail()[kept.bounds as usize..].iter().map(|it| it.column);
        let excluding = self.disequalities.since(kept.disequalities as usize).map(|it| it.column);
        let mut constrained = Vec::from_iter(bounded.chain(excluding));
        constrained.sort_unstable();
        constrained.dedup();
        constrained.into_iter().for_each(|column| self.lower_delta(column, &mut point.delta));
        *kept = now;
        point.clone()
    }

    /// Lowers the δ of the [`point`](Self::point) until these numbers have their signs there.
    pub fn keep_signs(&mut self, numbers: impl Iterator<Item = DeltaRational>) {
        self.note_moves();
        self.point();
        let delta = &mut self.reading.get_mut().point.delta;
        numbers.for_each(|number| number.keep_sign(delta));
    }

    /// Lowers `delta` until the constraints on a column hold there, and below.
    fn lower_delta(&self, column: Column, delta: &mut Rational) {
        if !self.is_constrained(column) {
            return;
        }
        let value = self.simplex.value(column);
        for side in Side::BOTH {
            let limit = self.simplex.limit(column, side);
            if let Some(limit) = limit.filter(|it| it.delta != value.delta) {
                (limit - &*value).times(&side.sign()).shrink_delta(delta);
            }
        }
        if !value.delta.is_zero() {
            for (_, disequality) in self.disequalities.on(column) {
                (&*value - DeltaRational::from(disequality.value.clone())).keep_sign(delta);
            }
        }
    }
}
