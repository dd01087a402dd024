//! A solver's switches and seed, and the count of what its techniques have done.
//!
//! The budget of a call carries these to wherever the call goes, the solvers that it makes for itself
//! included. So nothing else needs to hand them on.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::switches::Switches;
use super::table::{TABLE, Technique};

/// What one technique has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// How often it has run.
    pub calls: u64,
    /// The [steps](crate::Limits::steps) that it has spent, with those of techniques that it has used.
    pub steps: u64,
    /// How often it has found what it looks for.
    pub successes: u64,
}

/// By technique: calls, steps and successes.
type Counts<T> = [[T; 3]; TABLE.len()];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Usages(Counts<u64>);

impl Default for Usages {
    fn default() -> Usages {
        Usages([[0; 3]; TABLE.len()])
    }
}

impl Usages {
    fn shared(self) -> Arc<Counts<AtomicU64>> {
        Arc::new(self.0.map(|it| it.map(AtomicU64::new)))
    }

    /// Of those that have run.
    pub fn named(self) -> impl Iterator<Item = (&'static str, Usage)> {
        let usages = self.0.map(|[calls, steps, successes]| Usage { calls, steps, successes });
        TABLE.iter().map(|it| it.name).zip(usages).filter(|it| it.1 != Usage::default())
    }
}

impl std::fmt::Debug for Usages {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_map().entries(self.named()).finish()
    }
}

#[derive(Debug, Default)]
pub(crate) struct Ledger {
    pub switches: Switches,
    pub seed: u64,
    /// Shared with the budget of the running call. A solver that only works for others has none.
    counts: OnceLock<Arc<Counts<AtomicU64>>>,
}

impl Ledger {
    /// Takes the switches and the seed of an `owner`, and counts for it from now on.
    #[inline]
    pub fn follow(&mut self, owner: &Ledger) {
        (self.switches, self.seed) = (owner.switches, owner.seed);
        let counts = owner.counts.get_or_init(|| Usages::default().shared());
        if self.counts.get().is_none_or(|it| !Arc::ptr_eq(it, counts)) {
            self.counts = counts.clone().into();
        }
    }

    /// Adds calls, steps and successes. No locked addition: at worst, two threads that query one solver
    /// at once lose a count.
    #[inline]
    pub fn enter(&self, technique: Technique, amounts: [u64; 3]) {
        let Some(counts) = self.counts.get() else { return };
        for (count, more) in counts[technique as usize].iter().zip(amounts) {
            count.store(count.load(Relaxed).saturating_add(more), Relaxed);
        }
    }

    pub fn usages(&self) -> Usages {
        let read = |counts: &[AtomicU64; 3]| counts.each_ref().map(|it| it.load(Relaxed));
        self.counts.get().map_or_else(Usages::default, |it| Usages(it.each_ref().map(read)))
    }
}

/// A clone counts on by itself.
impl Clone for Ledger {
    fn clone(&self) -> Ledger {
        let copy = |_| self.usages().shared().into();
        Ledger { counts: self.counts.get().map(copy).unwrap_or_default(), ..*self }
    }
}
