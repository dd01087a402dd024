//! Tables that a result can share with its solver, so that handing it out copies nothing.
//!
//! Both are trees in the order of a heap: the items `WIDTH·(i + 1)..` hang below item `i`.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

/// What a result may hold, and still be as easy to handle as plain data.
pub(crate) trait Shareable: Send + Sync + UnwindSafe + RefUnwindSafe + 'static {}

impl<T: Send + Sync + UnwindSafe + RefUnwindSafe + 'static> Shareable for T {}

/// A function that a result keeps, to work out a value when that is asked for.
pub(crate) type Source<K, V> = dyn Fn(K) -> V + Send + Sync + UnwindSafe + RefUnwindSafe;

/// More make a lookup shorter, and the copy that follows a clone longer.
const WIDTH: usize = 16;

fn parent(index: usize) -> Option<usize> {
    (index / WIDTH).checked_sub(1)
}

/// A table that is cloned in constant time. A change copies only the path to its item, and only if a
/// clone still has it. An item that was never set is the default, or absent.
#[derive(Clone, Default)]
pub(crate) struct Persistent<T>(Option<Arc<[Shared<T>; WIDTH]>>);

#[derive(Clone, Default)]
struct Shared<T> {
    item: T,
    below: Persistent<T>,
}

impl<T: Clone + Default> Persistent<T> {
    #[inline]
    pub fn get(&self, index: usize) -> Option<&T> {
        self.node(index).map(|node| &node.item)
    }

    pub fn set(&mut self, index: usize, item: T) {
        self.node_mut(index).item = item;
    }

    fn node(&self, index: usize) -> Option<&Shared<T>> {
        let siblings = match parent(index) {
            Some(parent) => &self.node(parent)?.below,
            None => self,
        };
        Some(&siblings.0.as_ref()?[index % WIDTH])
    }

    fn node_mut(&mut self, index: usize) -> &mut Shared<T> {
        let siblings = match parent(index) {
            Some(parent) => &mut self.node_mut(parent).below,
            None => self,
        };
        &mut Arc::make_mut(siblings.0.get_or_insert_default())[index % WIDTH]
    }
}

impl<T: Clone> Persistent<Option<T>> {
    #[inline]
    pub fn find(&self, index: usize) -> Option<&T> {
        self.get(index)?.as_ref()
    }
}

/// A table whose items are worked out when they are first read, and then stay where they are.
pub(crate) struct OnDemand<T>(OnceLock<Box<[Awaited<T>; WIDTH]>>);

struct Awaited<T> {
    item: OnceLock<T>,
    below: OnDemand<T>,
}

impl<T> Default for OnDemand<T> {
    fn default() -> Self {
        OnDemand(OnceLock::new())
    }
}

impl<T> OnDemand<T> {
    pub fn get(&self, index: usize, work_out: impl FnOnce() -> T) -> &T {
        self.node(index).item.get_or_init(work_out)
    }

    fn node(&self, index: usize) -> &Awaited<T> {
        let siblings = parent(index).map_or(self, |parent| &self.node(parent).below);
        let empty = |_| Awaited { item: OnceLock::new(), below: OnDemand::default() };
        &siblings.0.get_or_init(|| Box::new(std::array::from_fn(empty)))[index % WIDTH]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn a_clone_keeps_its_items() {
        let (mut random, mut copies) = (Random::new(1), Vec::new());
        let (mut table, mut plain) = (Persistent::default(), vec![0; 5000]);
        for item in 1..3000 {
            let index = random.below(5000) >> random.below(10);
            table.set(index, item);
            plain[index] = item;
            copies.extend((item % 500 == 0).then(|| (table.clone(), plain.clone())));
        }
        for (table, plain) in copies {
            assert!((0..5000).all(|it| table.get(it).copied().unwrap_or(0) == plain[it]));
        }
    }

    #[test]
    fn an_item_is_worked_out_once() {
        let table = OnDemand::default();
        assert!((0..5000).rev().all(|it| *table.get(it, || it) == it));
        assert!((0..5000).all(|it| *table.get(it, || 0) == it));
    }
}
