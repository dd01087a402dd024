//! The atoms of one column, in the order of their thresholds. Many can come or go at the cost of one
//! pass, which is made when they are next read.

use smallvec::SmallVec;

use crate::number::DeltaRational;
use crate::sorting::Arrange;
use crate::theory::{BoolVar, Lit};

/// The most new thresholds that are put in one by one. For more, all are sorted.
const MOST_INSERTED: usize = 8;
/// The most thresholds that are moved to close a gap at once.
const MOST_MOVED: usize = 64;

/// `lit` says `column ≤ value`, or `column = value` if it is an equation.
#[derive(Clone)]
pub(super) struct Threshold {
    pub value: DeltaRational,
    pub lit: Lit,
    pub is_equation: bool,
    is_gone: bool,
}

impl Threshold {
    pub fn new(value: DeltaRational, lit: Lit, is_equation: bool) -> Threshold {
        Threshold { value, lit, is_equation, is_gone: false }
    }
}

#[derive(Clone, Default)]
pub(super) struct Thresholds {
    sorted: SmallVec<[Threshold; 2]>,
    /// So many at the end have yet to find their places.
    unsorted: u32,
    /// So many have yet to give up theirs; at most half.
    gone: u32,
}

impl Thresholds {
    pub fn is_empty(&self) -> bool {
        self.sorted.is_empty()
    }

    pub fn insert(&mut self, threshold: Threshold) {
        self.sorted.push(threshold);
        self.unsorted += 1;
    }

    pub fn remove(&mut self, var: BoolVar, value: &DeltaRational) {
        self.sort();
        let start = self.sorted.partition_point(|it| it.value < *value);
        let offset = self.sorted[start..].iter().position(|it| it.lit.var() == var && !it.is_gone);
        let position = start + offset.expect("an atom is among those of its column");
        if self.sorted.len() - position <= MOST_MOVED {
            self.sorted.remove(position);
        } else {
            self.sorted[position].is_gone = true;
            self.gone += 1;
        }
        if 2 * self.gone as usize > self.sorted.len() {
            self.tidy();
        }
    }

    /// In no particular order.
    pub fn vars(&self) -> impl Iterator<Item = BoolVar> {
        self.sorted.iter().filter(|it| !it.is_gone).map(|it| it.lit.var())
    }

    #[inline]
    pub fn in_order(&mut self) -> &[Threshold] {
        if self.unsorted | self.gone != 0 {
            self.tidy();
        }
        &self.sorted
    }

    /// One of those that [`in_order`](Self::in_order) has just given.
    #[inline]
    pub fn at(&self, index: usize) -> &Threshold {
        &self.sorted[index]
    }

    fn tidy(&mut self) {
        self.sort();
        if std::mem::take(&mut self.gone) > 0 {
            self.sorted.retain(|it| !it.is_gone);
        }
    }

    fn sort(&mut self) {
        let (sorted, unsorted) = (&mut self.sorted, std::mem::take(&mut self.unsorted) as usize);
        if unsorted > MOST_INSERTED {
            return sorted.arrange_by(|a, b| a.value.cmp(&b.value));
        }
        for new in sorted.len() - unsorted..sorted.len() {
            let place = sorted[..new].partition_point(|it| it.value <= sorted[new].value);
            sorted[place..=new].rotate_right(1);
        }
    }
}
