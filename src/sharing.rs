//! Tables that a result can share with its solver, so that handing it out copies nothing.
//!
//! The tables are trees in the order of a heap: the items `WIDTH·(i + 1)..` hang below item `i`.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, LazyLock, OnceLock};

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

/// A [`Persistent`] copy of a stack, which catches up only when it is asked for.
#[derive(Clone)]
pub(crate) struct Mirror<T> {
    table: Persistent<Option<T>>,
    /// So many items are as in the stack. Later ones may linger.
    len: usize,
}

impl<T: Clone> Default for Mirror<T> {
    fn default() -> Self {
        Mirror { table: Persistent::default(), len: 0 }
    }
}

impl<T: Clone> Mirror<T> {
    /// The stack of `len` items as it is now. It costs as much as those that are new since the last call.
    pub fn share(&mut self, len: usize, item: impl Fn(usize) -> T) -> Persistent<Option<T>> {
        (self.len..len).for_each(|index| self.table.set(index, Some(item(index))));
        self.len = len;
        self.table.clone()
    }

    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }
}

/// A value that may be worked out only when it is first read. Clones share that work.
#[derive(Clone)]
pub(crate) enum Deferred<T> {
    Ready(T),
    Later(Arc<LazyLock<T, Box<dyn FnOnce() -> T + Send + UnwindSafe>>>),
}

impl<T> Deferred<T> {
    pub fn later(work_out: impl FnOnce() -> T + Shareable) -> Deferred<T> {
        Deferred::Later(Arc::new(LazyLock::new(Box::new(work_out))))
    }

    /// What `change` makes of it, worked out no sooner than it is itself.
    pub fn map<U>(self, change: impl FnOnce(T) -> U + Shareable) -> Deferred<U>
    where
        T: Clone + Shareable,
    {
        match self {
            Deferred::Ready(value) => Deferred::Ready(change(value)),
            Deferred::Later(value) => Deferred::later(move || change(T::clone(&value))),
        }
    }
}

impl<T> std::ops::Deref for Deferred<T> {
    type Target = T;
    fn deref(&self) -> &T {
        match self {
            Deferred::Ready(value) => value,
            Deferred::Later(value) => value,
        }
    }
}

impl<T: PartialEq> PartialEq for Deferred<T> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<T: Eq> Eq for Deferred<T> {}

impl<T: std::fmt::Debug> std::fmt::Debug for Deferred<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (**self).fmt(f)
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
