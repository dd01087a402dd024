//! A vector that is cheap to visit and to clear while most of it is zero.

use super::Field;

const WORD: usize = u64::BITS as usize;

/// One bit for each entry marks those that may be other than zero. Unlike a list of indices, the
/// bits give the entries in order, which is all that a sparse triangular solve needs.
pub(crate) struct Vector<T> {
    values: Vec<T>,
    marks: Vec<u64>,
}

impl<T> std::ops::Index<usize> for Vector<T> {
    type Output = T;
    #[inline]
    fn index(&self, index: usize) -> &T {
        &self.values[index]
    }
}

/// The indices of the set bits, in increasing order.
#[inline]
fn marked(marks: &[u64]) -> impl Iterator<Item = usize> {
    marks.iter().enumerate().flat_map(|(word, &bits)| {
        let mut bits = bits;
        std::iter::from_fn(move || {
            let lowest = (bits != 0).then(|| word * WORD + bits.trailing_zeros() as usize);
            bits &= bits.wrapping_sub(1);
            lowest
        })
    })
}

impl<T: Field> Vector<T> {
    pub fn zero(len: usize) -> Self {
        Vector { values: vec![T::default(); len], marks: vec![0; len.div_ceil(WORD)] }
    }

    #[inline]
    pub fn set(&mut self, index: usize, value: T) {
        self.values[index] = value;
        self.marks[index / WORD] |= 1 << (index % WORD);
    }

    /// `self −= factor·line`; returns the work done.
    #[inline]
    pub fn subtract(&mut self, factor: T, line: &[(usize, T)]) -> usize {
        for &(index, value) in line {
            self.set(index, self.values[index] - factor * value);
        }
        1 + line.len()
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (usize, T)> {
        marked(&self.marks).map(|index| (index, self.values[index]))
    }

    /// About the work of one visit to the entries.
    pub fn work(&self) -> usize {
        self.marks.iter().map(|bits| 1 + bits.count_ones() as usize).sum()
    }

    pub fn clear(&mut self) {
        marked(&self.marks).for_each(|index| self.values[index] = T::default());
        self.marks.fill(0);
    }

    pub(super) fn scale(&mut self, factors: &[T]) {
        marked(&self.marks).for_each(|at| self.values[at] = self.values[at] * factors[at]);
    }

    /// Visits the entries in increasing or else decreasing order, and subtracts from the vector each
    /// one's multiple of its `line`, which may only reach those to come. Returns the work done.
    #[inline]
    pub(super) fn substitute<'a, const INCREASING: bool>(
        &mut self,
        line: impl Fn(usize) -> &'a [(usize, T)],
    ) -> usize
    where
        T: 'a,
    {
        let words = self.marks.len();
        let mut work = words;
        for word in (0..words).map(|count| if INCREASING { count } else { words - 1 - count }) {
            let mut visited = 0;
            while let bits @ 1.. = self.marks[word] & !visited {
                let bit = if INCREASING { bits.trailing_zeros() } else { bits.ilog2() };
                visited |= 1 << bit;
                let index = word * WORD + bit as usize;
                if self.values[index].is_negligible() {
                    self.values[index] = T::default();
                    self.marks[word] &= !(1 << bit);
                } else {
                    work += self.subtract(self.values[index], line(index));
                }
            }
        }
        work
    }
}
