//! Sorting that is compiled once.
//!
//! The standard library compiles a whole sort for each type and order, and one more for each `collect` into
//! an ordered map. Those made a tenth of this crate's code, and only its inner loops repay them.

use std::cmp::Ordering;

/// Stable sorts of a slice.
pub(crate) trait Arrange<T> {
    fn arrange_by(&mut self, order: impl Fn(&T, &T) -> Ordering);

    /// Works out each key once.
    fn arrange_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K);

    fn arrange(&mut self)
    where
        T: Ord,
    {
        self.arrange_by(T::cmp);
    }
}

impl<T> Arrange<T> for [T] {
    fn arrange_by(&mut self, order: impl Fn(&T, &T) -> Ordering) {
        for (a, b) in swaps(self.len(), &|a, b| order(&self[a], &self[b])) {
            self.swap(a, b);
        }
    }

    fn arrange_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K) {
        let keys = Vec::from_iter(self.iter().map(key));
        for (a, b) in swaps(self.len(), &|a, b| keys[a].cmp(&keys[b])) {
            self.swap(a, b);
        }
    }
}

/// What sorts so many items, whose positions compare in this `order`.
fn swaps(len: usize, order: &dyn Fn(usize, usize) -> Ordering) -> Vec<(usize, usize)> {
    if (1..len).all(|position| order(position - 1, position).is_le()) {
        return Vec::new();
    }
    let (mut sources, mut swaps) = (Vec::from_iter(0..len), Vec::with_capacity(len));
    sources.sort_by(|&a, &b| order(a, b));
    // Each cycle of the permutation is walked once, and leaves fixed points behind.
    for start in 0..len {
        let mut position = start;
        loop {
            let source = std::mem::replace(&mut sources[position], position);
            if source == start {
                break;
            }
            swaps.push((position, source));
            position = source;
        }
    }
    swaps
}

pub(crate) trait Gather: Iterator + Sized {
    /// `collect` for an ordered map or set, by inserting.
    fn gather<C: Default + Extend<Self::Item>>(self) -> C {
        let mut collection = C::default();
        collection.extend(self);
        collection
    }
}

impl<I: Iterator> Gather for I {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn it_agrees_with_the_standard_stable_sort() {
        let mut random = Random::new(1);
        for len in 0..200 {
            let mut items = Vec::from_iter((0..len).map(|position| (random.below(9), position)));
            let (mut by_order, mut by_key) = (items.clone(), items.clone());
            items.sort_by_key(|it| it.0);
            by_order.arrange_by(|a, b| a.0.cmp(&b.0));
            by_key.arrange_by_key(|it| it.0);
            assert_eq!([&by_order, &by_key], [&items; 2]);
        }
    }
}
