//! A sparse vector that is visited in order while terms are still being added, which is all that a
//! sparse triangular solve needs.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::number::{DeltaRational, Rational};

pub(crate) trait Amount {
    fn absorb(&mut self, other: &Self);
    fn is_nothing(&self) -> bool;
}

/// For a sweep that only visits.
impl Amount for () {
    fn absorb(&mut self, (): &()) {}

    fn is_nothing(&self) -> bool {
        false
    }
}

impl Amount for Rational {
    fn absorb(&mut self, other: &Rational) {
        *self += other;
    }

    fn is_nothing(&self) -> bool {
        self.is_zero()
    }
}

impl Amount for DeltaRational {
    fn absorb(&mut self, other: &DeltaRational) {
        self.add_product(other, &Rational::ONE);
    }

    fn is_nothing(&self) -> bool {
        self.is_zero()
    }
}

/// Amounts of items, those of the greatest priority first. A priority belongs to one item only.
#[derive(Clone)]
pub(crate) struct Sweep<I, A, P = u64>(BinaryHeap<Term<I, A, P>>);

#[derive(Clone)]
struct Term<I, A, P> {
    priority: P,
    item: I,
    amount: A,
}

impl<I, A, P: Ord> Default for Sweep<I, A, P> {
    fn default() -> Self {
        Sweep(BinaryHeap::new())
    }
}

impl<I, A: Amount, P: Ord> Sweep<I, A, P> {
    pub fn with_capacity(terms: usize) -> Self {
        Sweep(BinaryHeap::with_capacity(terms))
    }

    #[inline]
    pub fn add(&mut self, priority: P, item: I, amount: A) {
        self.0.push(Term { priority, item, amount });
    }

    /// That of the next item, unless its amounts cancel.
    #[inline]
    pub fn priority(&self) -> Option<&P> {
        self.0.peek().map(|it| &it.priority)
    }

    /// At least the number of items.
    pub fn len(&self) -> usize {
        self.0.len()
    }
}

/// Takes out each item whose amounts do not cancel, with their sum.
impl<I, A: Amount, P: Ord> Iterator for Sweep<I, A, P> {
    type Item = (I, A);

    #[inline]
    fn next(&mut self) -> Option<(I, A)> {
        loop {
            let Term { priority, item, mut amount } = self.0.pop()?;
            while self.0.peek().is_some_and(|it| it.priority == priority) {
                amount.absorb(&self.0.pop()?.amount);
            }
            if !amount.is_nothing() {
                return Some((item, amount));
            }
        }
    }
}

impl<I, A, P: Ord> Ord for Term<I, A, P> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.priority.cmp(&other.priority)
    }
}

impl<I, A, P: Ord> PartialOrd for Term<I, A, P> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<I, A, P: Ord> PartialEq for Term<I, A, P> {
    fn eq(&self, other: &Self) -> bool {
        self.priority == other.priority
    }
}

impl<I, A, P: Ord> Eq for Term<I, A, P> {}
