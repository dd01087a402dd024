//! Weighted sums of bounds. With an upper bound read as `x − u ≤ 0` and a lower one as `l − x ≤ 0`,
//! a *conflict* is such a sum that is false.

use std::borrow::Cow;
use std::sync::Arc;

use super::sweep::Sweep;
use super::{Bound, BoundId, Simplex};
use crate::number::Rational;

/// Bounds and earlier sums, each with a positive weight.
#[derive(Clone, Default)]
pub(super) struct Sum {
    pub bounds: Vec<(BoundId, Rational)>,
    pub parts: Vec<(Arc<Part>, Rational)>,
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
    pub fn set(&mut self, bounds: impl IntoIterator<Item = (BoundId, Rational)>) {
        self.parts.clear();
        self.bounds.clear();
        self.bounds.extend(bounds);
    }

    /// The bounds of the sum and of its parts, oldest first, each with its whole weight.
    fn written_out(&self) -> Vec<(BoundId, Rational)> {
        let (mut bounds, mut parts) = (Vec::new(), Sweep::default());
        let mut next = Some((self, Rational::ONE));
        while let Some((sum, scale)) = next {
            bounds.extend(sum.bounds.iter().map(|(id, weight)| (*id, weight * &scale)));
            for (part, weight) in &sum.parts {
                parts.add(part.serial, &part.sum, weight * &scale);
            }
            next = parts.next();
        }
        bounds.sort_by_key(|it| it.0);
        bounds.dedup_by(|later, first| {
            let is_repeat = later.0 == first.0;
            if is_repeat {
                first.1 += &later.1;
            }
            is_repeat
        });
        bounds
    }
}

impl Simplex {
    /// After a failed assertion or check: the bounds to blame, with their Farkas coefficients. Those
    /// that were asserted one after the other are neighbours if they are on one column.
    pub fn conflict(&self) -> Cow<'_, [(BoundId, Rational)]> {
        match self.conflict.parts[..] {
            [] => Cow::Borrowed(&self.conflict.bounds),
            _ => Cow::Owned(self.conflict.written_out()),
        }
    }

    /// The bounds of the [`conflict`](Self::conflict), in its order.
    pub fn blamed(&self) -> impl Iterator<Item = &Bound> {
        let conflict = self.conflict();
        (0..conflict.len()).map(move |index| self.bound(conflict[index].0))
    }
}
