//! Tables that a scope can be taken off again.

use std::hash::{BuildHasher, Hash};

use hashbrown::{DefaultHashBuilder, Equivalent, HashTable};

use crate::sharing::Persistent;

/// A map whose entries are numbered in the order of their insertion.
#[derive(Clone)]
pub(crate) struct Interner<K, V = ()> {
    entries: Vec<(K, V)>,
    /// Half of each key's hash, so that growing reads no key, and the number of its entry.
    index: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

impl<K, V> Default for Interner<K, V> {
    fn default() -> Self {
        Interner {
            entries: Vec::new(),
            index: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
        }
    }
}

fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl<K: Hash + Eq, V> Interner<K, V> {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn find<Q: Hash + Equivalent<K> + ?Sized>(&self, key: &Q) -> Option<usize> {
        self.find_hashed(self.hasher.hash_one(key) as u32, key)
    }

    #[inline]
    fn find_hashed<Q: Equivalent<K> + ?Sized>(&self, hash: u32, key: &Q) -> Option<usize> {
        let matches = |&(other, entry): &(u32, u32)| {
            other == hash && key.equivalent(&self.entries[entry as usize].0)
        };
        self.index.find(widen(hash), matches).map(|&(_, entry)| entry as usize)
    }

    #[inline]
    pub fn get<Q: Hash + Equivalent<K> + ?Sized>(&self, key: &Q) -> Option<&V> {
        self.find(key).map(|entry| &self.entries[entry].1)
    }

    /// The number of the entry for `key`, which gets `value` if it is new.
    #[inline]
    pub fn intern(&mut self, key: K, value: impl FnOnce(&K) -> V) -> usize {
        let hash = self.hasher.hash_one(&key) as u32;
        self.find_hashed(hash, &key).unwrap_or_else(|| {
            self.index.insert_unique(
                widen(hash),
                (hash, self.entries.len() as u32),
                |&(hash, _)| widen(hash),
            );
            let value = value(&key);
            self.entries.push((key, value));
            self.entries.len() - 1
        })
    }

    /// A new entry that only its number leads to.
    #[inline]
    pub fn push_unlisted(&mut self, key: K, value: V) -> usize {
        self.entries.push((key, value));
        self.entries.len() - 1
    }

    /// Takes away the newest entry, which must be such a one.
    pub fn pop_unlisted(&mut self) {
        self.entries.pop();
    }

    #[inline]
    pub fn key(&self, entry: usize) -> &K {
        &self.entries[entry].0
    }

    #[inline]
    pub fn value(&self, entry: usize) -> &V {
        &self.entries[entry].1
    }

    pub fn value_mut(&mut self, entry: usize) -> &mut V {
        &mut self.entries[entry].1
    }

    pub fn iter(&self) -> impl Iterator<Item = &(K, V)> {
        self.entries.iter()
    }

    pub fn truncate(&mut self, len: usize) {
        while self.entries.len() > len {
            let (key, _) = self.entries.pop().expect("there is an entry");
            let last = self.entries.len() as u32;
            if let Ok(slot) =
                self.index.find_entry(widen(self.hasher.hash_one(&key) as u32), |it| it.1 == last)
            {
                slot.remove();
            }
        }
    }
}

/// Values by dense index, each set at most once, and forgotten in reverse order.
#[derive(Clone)]
pub(crate) struct Memo<V> {
    /// By index: one more than the position of its entry, or 0.
    positions: Vec<u32>,
    entries: Vec<(u32, V)>,
    /// A copy of so many entries, for those who [`share`](Self::share) the table.
    shared: Persistent<Option<V>>,
    copied: usize,
}

impl<V> Default for Memo<V> {
    fn default() -> Self {
        Memo {
            positions: Vec::new(),
            entries: Vec::new(),
            shared: Persistent::default(),
            copied: 0,
        }
    }
}

impl<V: Clone> Memo<V> {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// How many indices it has room for.
    pub fn span(&self) -> usize {
        self.positions.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<&V> {
        let position = self.positions.get(index)?.checked_sub(1)?;
        Some(&self.entries[position as usize].1)
    }

    /// Sets the value unless there is one; returns whether it did.
    #[inline]
    pub fn set(&mut self, index: usize, value: V) -> bool {
        if self.positions.len() <= index {
            self.positions.resize(index + 1, 0);
        }
        let is_new = self.positions[index] == 0;
        if is_new {
            self.entries.push((index as u32, value));
            self.positions[index] = self.entries.len() as u32;
        }
        is_new
    }

    /// Sets the next value of a table that is used as a stack.
    pub fn push(&mut self, value: V) {
        self.set(self.len(), value);
    }

    /// The indices of the entries from this position on.
    pub fn indices_from(&self, position: usize) -> impl Iterator<Item = usize> {
        self.entries[position..].iter().map(|(index, _)| *index as usize)
    }

    /// The table as it is now. It costs as much as the entries that are new since the last call.
    pub fn share(&mut self) -> Persistent<Option<V>> {
        for (index, value) in &self.entries[self.copied..] {
            self.shared.set(*index as usize, Some(value.clone()));
        }
        self.copied = self.entries.len();
        self.shared.clone()
    }

    pub fn truncate(&mut self, len: usize) {
        while self.copied > len {
            self.copied -= 1;
            self.shared.set(self.entries[self.copied].0 as usize, None);
        }
        self.entries.drain(len..).for_each(|(index, _)| self.positions[index as usize] = 0);
    }
}
