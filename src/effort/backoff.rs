//! The one way in which a technique runs: if it is on and due, within its share, and counted.

use super::table::{Entry, Technique};
use crate::budget::{Budget, Stop};

/// What a technique returns. The default stands for nothing found, and for no turn.
pub(crate) trait Gain: Default {
    fn is_success(&self) -> bool;
}

impl Gain for bool {
    fn is_success(&self) -> bool {
        *self
    }
}

impl<T> Gain for Option<T> {
    fn is_success(&self) -> bool {
        self.is_some()
    }
}

impl<K, V> Gain for hashbrown::HashMap<K, V> {
    fn is_success(&self) -> bool {
        !self.is_empty()
    }
}

/// How one technique has fared in one solver, and so when it is next due and for how long.
#[derive(Clone, Default)]
pub(crate) struct Backoff {
    /// The opportunities so far, and how many there will have been when the pause is over.
    offers: u64,
    due: u64,
    pause: u64,
    /// The least for the next turn, if one has run out.
    steps: u64,
}

impl Technique {
    /// Does its `work` if it is on, and counts that.
    #[inline]
    pub fn run<T: Gain>(
        self,
        budget: &mut Budget,
        work: impl FnOnce(&mut Budget) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        if !budget.ledger.switches.allow(self) {
            return Ok(T::default());
        }
        let start = budget.spent();
        let gain = work(budget);
        let successes = u64::from(gain.as_ref().is_ok_and(T::is_success));
        budget.ledger.enter(self, [1, budget.spent() - start, successes]);
        gain
    }

    /// The same if it is due, and within its share beside a search that has spent `searched`.
    #[inline(always)]
    pub fn offer<T: Gain>(
        self,
        backoff: &mut Backoff,
        searched: u64,
        budget: &mut Budget,
        work: impl FnOnce(&mut Budget) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let &Entry { share, pause, .. } = self.entry();
        backoff.offers += 1;
        if backoff.offers <= backoff.due.max(pause.first) || !budget.ledger.switches.allow(self) {
            return Ok(T::default());
        }
        let start = budget.spent();
        let gain = self.run(budget, |budget| {
            let Some(share) = share else { return work(budget) };
            let steps = share.of(searched).max(backoff.steps);
            let gain = budget.attempt(steps, work)?;
            backoff.steps = if gain.is_none() { share.after(steps) } else { backoff.steps };
            Ok(gain.unwrap_or_default())
        });
        let is_cheap = pause.tolerated.is_some_and(|steps| budget.spent() - start <= steps);
        if is_cheap || gain.as_ref().is_ok_and(T::is_success) {
            backoff.pause /= pause.relief;
        } else if gain.is_ok() || pause.counts_stops {
            let last = backoff.pause.max(pause.first);
            backoff.pause = last.saturating_mul(pause.percent) / 100 + pause.plus;
            backoff.due = backoff.offers.saturating_add(backoff.pause);
        }
        gain
    }
}
