//! Sparse vectors of fractions.

use smallvec::SmallVec;

use crate::number::Rational;

pub(super) type Entries<K> = SmallVec<[(K, Rational); 3]>;

/// Entries sorted by key, without repeats or zeros.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Sparse<K>(Entries<K>);

impl<K> Default for Sparse<K> {
    fn default() -> Self {
        Sparse(SmallVec::new())
    }
}

impl<K> std::ops::Deref for Sparse<K> {
    type Target = [(K, Rational)];
    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<K: Copy + Ord> FromIterator<(K, Rational)> for Sparse<K> {
    #[inline]
    fn from_iter<I: IntoIterator<Item = (K, Rational)>>(entries: I) -> Self {
        Entries::from_iter(entries).into()
    }
}

/// Sums entries that may come in any order and repeat keys.
impl<K: Copy + Ord> From<Entries<K>> for Sparse<K> {
    fn from(mut entries: Entries<K>) -> Self {
        if entries.is_sorted_by(|a, b| a.0 < b.0) && entries.iter().all(|it| !it.1.is_zero()) {
            return Sparse(entries);
        }
        entries.sort_unstable_by_key(|(key, _)| *key);
        entries.dedup_by(|later, first| {
            let repeated = later.0 == first.0;
            if repeated {
                first.1 += &later.1;
            }
            repeated
        });
        entries.retain(|(_, value)| !value.is_zero());
        Sparse(entries)
    }
}

impl<K: Copy + Ord> Sparse<K> {
    pub fn unit(key: K) -> Self {
        Sparse(smallvec::smallvec![(key, Rational::ONE)])
    }

    pub fn at(&self, key: K) -> Option<&Rational> {
        self.position(key).ok().map(|index| &self.0[index].1)
    }

    pub fn scale(&mut self, factor: &Rational) {
        if factor.is_zero() {
            self.0.clear();
        }
        self.0.iter_mut().for_each(|(_, value)| *value *= factor);
    }

    /// `self += other·factor`.
    pub fn add_product(&mut self, other: &Self, factor: &Rational) {
        match &**other {
            _ if factor.is_zero() => {}
            [] => {}
            [(key, value)] => self.add_entry(*key, value * factor),
            added => self.merge(added, factor),
        }
    }

    fn add_entry(&mut self, key: K, value: Rational) {
        match self.position(key) {
            Err(index) => self.0.insert(index, (key, value)),
            Ok(index) => {
                self.0[index].1 += value;
                if self.0[index].1.is_zero() {
                    self.0.remove(index);
                }
            }
        }
    }

    fn merge(&mut self, added: &[(K, Rational)], factor: &Rational) {
        let merged = SmallVec::with_capacity(self.len().max(added.len()));
        let mut own = std::mem::replace(&mut self.0, merged).into_iter().peekable();
        for (key, value) in added {
            self.0.extend(std::iter::from_fn(|| own.next_if(|entry| entry.0 < *key)));
            let mut sum =
                own.next_if(|entry| entry.0 == *key).map_or(Rational::ZERO, |entry| entry.1);
            sum.add_product(value, factor);
            if !sum.is_zero() {
                self.0.push((*key, sum));
            }
        }
        self.0.extend(own);
    }

    fn position(&self, key: K) -> Result<usize, usize> {
        self.0.binary_search_by_key(&key, |(key, _)| *key)
    }
}
