//! The bounds of an abridged conflict in order, at little more than the cost of reading them.
//!
//! One such conflict mostly has the parts of the last, and a few more. So the set of its bounds is kept
//! with reference counts, and only the parts that come or go are opened.

use hashbrown::HashMap;

use super::{Reason, Simplex, Sum, Summand};

/// How many reasons are had from the parts themselves. A reader that wants no more never pays for the
/// set.
const FIRST_REASONS: usize = 32;

#[derive(Clone, Default)]
pub(super) struct Listing {
    sum: Sum,
    /// By serial number: how many of the listed sums have a part.
    parts: HashMap<u64, u32>,
    /// By position on the trail: how many have a bound, and its reason.
    bounds: Vec<(u32, Reason)>,
    /// A bit for each bound that any has.
    words: Vec<u64>,
}

impl Listing {
    fn add(&mut self, sum: &Sum) {
        let mut pending = vec![sum];
        while let Some(sum) = pending.pop() {
            for &Summand { id, reason, .. } in &sum.bounds {
                self.bounds.resize(self.bounds.len().max(id.index() + 1), (0, reason));
                self.words.resize(self.bounds.len().div_ceil(64), 0);
                self.bounds[id.index()] = (self.bounds[id.index()].0 + 1, reason);
                self.words[id.index() / 64] |= 1 << (id.index() % 64);
            }
            for (part, _) in &sum.parts {
                let count = self.parts.entry(part.serial).or_default();
                pending.extend((*count == 0).then_some(&part.sum));
                *count += 1;
            }
        }
    }

    fn remove(&mut self, sum: &Sum) {
        let mut pending = vec![sum];
        while let Some(sum) = pending.pop() {
            for position in sum.bounds.iter().map(|it| it.id.index()) {
                self.bounds[position].0 -= 1;
                self.words[position / 64] ^=
                    u64::from(self.bounds[position].0 == 0) << (position % 64);
            }
            for (part, _) in &sum.parts {
                match self.parts.remove(&part.serial) {
                    Some(count @ 2..) => _ = self.parts.insert(part.serial, count - 1),
                    _ => pending.push(&part.sum),
                }
            }
        }
    }

    /// The same as [`Sum::reasons`].
    pub fn list(&mut self, sum: &Sum) -> Vec<Reason> {
        let (last, mut reasons) = (std::mem::replace(&mut self.sum, sum.clone()), Vec::new());
        self.add(sum);
        self.remove(&last);
        for (&(mut word), bounds) in self.words.iter().zip(self.bounds.chunks(64)).rev() {
            while let Some(bit) = word.checked_ilog2() {
                word ^= 1 << bit;
                reasons.push(bounds[bit as usize].1);
            }
        }
        reasons.dedup();
        reasons
    }
}

impl Simplex {
    /// The [reasons](Sum::reasons) of the conflict.
    pub fn conflict_reasons(&mut self) -> impl Iterator<Item = Reason> {
        let (conflict, listing) = (&self.conflict, &mut self.listing);
        let (mut first, mut all) = (conflict.reasons(), Vec::new());
        (0..).map_while(move |position| {
            if position == FIRST_REASONS {
                all = listing.list(conflict);
            }
            if position < FIRST_REASONS { first.next() } else { all.get(position).copied() }
        })
    }
}
