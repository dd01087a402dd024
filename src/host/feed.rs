//! Keeping a theory in step with a host's trail.

use crate::theory::{Lit, Theory};

/// How much of the trail the theory has seen. The theory hears nothing until it is about to be
/// consulted, so it misses work that is undone at once, and keeps its model when a search ends.
#[derive(Clone, Debug, Default)]
pub(super) struct Feed {
    lits: usize,
    levels: usize,
    must_backtrack: bool,
}

impl Feed {
    /// Notes that the host has gone back to `level`, which leaves `lits` literals on its trail.
    #[inline]
    pub fn backtrack(&mut self, level: usize, lits: usize) {
        self.must_backtrack |= level < self.levels;
        self.levels = self.levels.min(level);
        self.lits = self.lits.min(lits);
    }

    /// Starts over from the first literal, for a theory that may have new atoms, or be another one.
    pub fn replay(&mut self) {
        *self = Feed { lits: 0, levels: 0, must_backtrack: true };
    }

    /// Notes that someone else has opened levels of the theory above the host's.
    #[cfg(feature = "cadical")]
    pub fn close_foreign_levels(&mut self) {
        self.must_backtrack = true;
    }

    /// Brings the theory up to a trail of `length` literals, whose levels begin at `starts`.
    #[inline]
    pub fn sync<T: Theory + ?Sized>(
        &mut self,
        theory: &mut T,
        starts: &[usize],
        length: usize,
        lit: impl Fn(usize) -> Lit,
    ) {
        if std::mem::take(&mut self.must_backtrack) {
            theory.backtrack(self.levels);
        }
        loop {
            let end = starts.get(self.levels).copied();
            let mut news = self.lits..end.unwrap_or(length);
            if starts[..self.levels].last() == Some(&self.lits)
                && let Some(first) = news.next()
            {
                theory.assert_decision(lit(first));
            }
            news.for_each(|index| theory.assert(lit(index)));
            self.lits = end.unwrap_or(length);
            if end.is_none() {
                return;
            }
            theory.push();
            self.levels += 1;
        }
    }
}
