//! Weighted sums of bounds. With an upper bound read as `x − u ≤ 0` and a lower one as `l − x ≤ 0`,
//! a *conflict* is such a sum that is false.

use std::borrow::Cow;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::{BoundId, Reason, Side, Simplex};
use crate::number::Rational;
use crate::sweep::Sweep;

/// A bound with a positive weight. It can be read after the bound has gone.
#[derive(Clone)]
pub(crate) struct Summand {
    pub id: BoundId,
    pub reason: Reason,
    pub side: Side,
    pub weight: Rational,
}

/// Bounds and earlier sums, each with a positive weight.
#[derive(Clone, Default)]
pub(crate) struct Sum {
    pub(super) bounds: Vec<Summand>,
    pub(super) parts: Vec<(Arc<Part>, Rational)>,
}

/// A sum that later ones share instead of copying it.
pub(super) struct Part {
    /// Its own, and greater than those of its parts.
    pub serial: u64,
    /// The newest bound in it and in its parts.
    pub newest: BoundId,
    pub sum: Sum,
}

/// Takes a long chain of parts apart in a loop, where the default would recurse.
impl Drop for Part {
    fn drop(&mut self) {
        while let Some((part, _)) = self.sum.parts.pop() {
            if let Some(part) = &mut Arc::into_inner(part) {
                self.sum.parts.append(&mut part.sum.parts);
            }
        }
    }
}

impl Sum {
    pub(super) fn set(&mut self, bounds: impl IntoIterator<Item = Summand>) {
        self.parts.clear();
        self.bounds.clear();
        self.bounds.extend(bounds);
    }

    /// Whether it has parts, so that writing it out may take far longer than finding it did.
    pub fn is_abridged(&self) -> bool {
        !self.parts.is_empty()
    }

    /// Its bounds, each once and with its whole weight. If it is abridged they are newest first.
    #[inline]
    pub fn summands(&self) -> Cow<'_, [Summand]> {
        if self.is_abridged() { self.written_out().into() } else { self.bounds[..].into() }
    }

    fn written_out(&self) -> Vec<Summand> {
        let (mut bounds, mut parts) = (Vec::new(), Sweep::default());
        let mut next = Some((self, Rational::ONE));
        while let Some((sum, scale)) = next {
            bounds
                .extend(sum.bounds.iter().map(|it| Summand { weight: &it.weight * &scale, ..*it }));
            for (part, weight) in &sum.parts {
                parts.add(part.serial, &part.sum, weight * &scale);
            }
            next = parts.next();
        }
        bounds.sort_by_key(|it| std::cmp::Reverse(it.id));
        bounds.dedup_by(|later, first| {
            let is_repeat = later.id == first.id;
            if is_repeat {
                first.weight += &later.weight;
            }
            is_repeat
        });
        bounds
    }

    /// The reasons of its bounds, newest first. A part is opened only when its turn comes.
    pub fn reasons(&self) -> impl Iterator<Item = Reason> {
        let (mut bounds, mut parts) = (BinaryHeap::new(), Sweep::default());
        let (mut next, mut last) = (Some(self), None);
        std::iter::from_fn(move || {
            loop {
                if let Some(sum) = next {
                    bounds.extend(sum.bounds.iter().map(|it| (it.id, it.reason)));
                    for (part, _) in &sum.parts {
                        parts.add((part.newest, part.serial), &part.sum, ());
                    }
                }
                let is_due = parts
                    .priority()
                    .is_some_and(|&(newest, _)| bounds.peek().is_none_or(|it| it.0 <= newest));
                next = if is_due { parts.next().map(|it| it.0) } else { None };
                if next.is_none() {
                    let (_, reason) = bounds.pop()?;
                    // Besides a repeated bound, this drops the second bound of an equation.
                    if last.replace(reason) != Some(reason) {
                        return Some(reason);
                    }
                }
            }
        })
    }
}

impl Simplex {
    /// After a failed assertion or check: the bounds to blame, with their Farkas coefficients.
    #[inline]
    pub fn conflict(&self) -> &Sum {
        &self.conflict
    }
}
