//! Tags that tell a solver's own variables, handles and checkpoints from anyone else's.

use std::hash::{BuildHasher, RandomState};

/// A tag. It is random, so it must never reach a result: it is neither hashed nor printed, and
/// comes last in any order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Stamp(u32);

impl Stamp {
    /// The stamp of what belongs to no solver; it is never issued.
    pub const DETACHED: Stamp = Stamp(0);
}

impl std::hash::Hash for Stamp {
    fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
}

impl std::fmt::Debug for Stamp {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("_")
    }
}

/// Counts up from a random start. A clone starts afresh, so that what two clones create later
/// is foreign to each other.
pub(crate) struct Stamps(u32);

impl Stamps {
    pub fn issue(&mut self) -> Stamp {
        self.0 = self.0.checked_add(1).unwrap_or(1);
        Stamp(self.0)
    }
}

impl Default for Stamps {
    fn default() -> Stamps {
        Stamps(RandomState::new().hash_one(()) as u32)
    }
}

impl Clone for Stamps {
    fn clone(&self) -> Stamps {
        Stamps::default()
    }
}

/// A stack whose items are named by keys that go stale when the item is popped.
#[derive(Clone)]
pub(crate) struct StampedStack<T> {
    items: Vec<(Stamp, T)>,
    stamps: Stamps,
}

/// Names an item of a [`StampedStack`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Key {
    index: u32,
    stamp: Stamp,
}

impl Key {
    /// A key that names no item of any stack.
    #[cfg(feature = "serde")]
    pub fn detached(index: u32) -> Key {
        Key { index, stamp: Stamp::DETACHED }
    }

    pub fn index(self) -> usize {
        self.index as usize
    }
}

impl std::fmt::Debug for Key {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.index.fmt(f)
    }
}

impl<T> Default for StampedStack<T> {
    fn default() -> Self {
        StampedStack { items: Vec::new(), stamps: Stamps::default() }
    }
}

impl<T> StampedStack<T> {
    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn push(&mut self, item: T) -> Key {
        self.items.push((self.stamps.issue(), item));
        self.key(self.items.len() - 1)
    }

    pub fn key(&self, index: usize) -> Key {
        Key { index: index as u32, stamp: self.items[index].0 }
    }

    pub fn get(&self, key: Key) -> Option<&T> {
        self.items.get(key.index()).filter(|(stamp, _)| *stamp == key.stamp).map(|(_, item)| item)
    }

    /// The key of the newest item, if that equals `item`. Reusing an equal checkpoint keeps a loop
    /// of checkpoint and backtrack in constant memory.
    pub fn top_if_equal(&self, item: &T) -> Option<Key>
    where
        T: PartialEq,
    {
        self.items.last().filter(|top| top.1 == *item).map(|_| self.key(self.items.len() - 1))
    }

    /// Pops down to `len` items, newest first.
    pub fn pop_to(&mut self, len: usize) -> impl Iterator<Item = T> {
        self.items.drain(len..).rev().map(|(_, item)| item)
    }

    pub fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
    }
}

impl<T> std::ops::Index<usize> for StampedStack<T> {
    type Output = T;
    fn index(&self, index: usize) -> &T {
        &self.items[index].1
    }
}
