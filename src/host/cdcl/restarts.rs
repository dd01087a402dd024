//! When to restart, and when to delete learned clauses.

/// Conflicts in the shortest run between restarts.
const LUBY_UNIT: u64 = 100;
/// Conflicts before the first deletion, and how many more each later one waits. The growth is what
/// makes the search end.
const FIRST_REDUCTION: u64 = 2000;
const REDUCTION_GROWTH: u64 = 300;

#[derive(Clone)]
pub(super) struct Restarts {
    conflicts: u64,
    /// Knuth's "reluctant doubling" pair, whose second member runs through Luby's sequence.
    luby: (u64, u64),
    until_reduction: u64,
    reductions: u64,
}

impl Default for Restarts {
    fn default() -> Restarts {
        Restarts { conflicts: 0, luby: (1, 1), until_reduction: FIRST_REDUCTION, reductions: 0 }
    }
}

impl Restarts {
    pub fn note_conflict(&mut self, _glue: u32) {
        self.conflicts += 1;
        self.until_reduction = self.until_reduction.saturating_sub(1);
    }

    /// Whether to restart now.
    pub fn take_restart(&mut self) -> bool {
        let (index, length) = self.luby;
        let due = self.conflicts >= length * LUBY_UNIT;
        if due {
            self.conflicts = 0;
            self.luby = if index & index.wrapping_neg() == length {
                (index + 1, 1)
            } else {
                (index, 2 * length)
            };
        }
        due
    }

    /// At a restart: whether to delete clauses now.
    pub fn take_reduction(&mut self) -> bool {
        let due = self.until_reduction == 0;
        if due {
            self.reductions += 1;
            self.until_reduction = FIRST_REDUCTION + REDUCTION_GROWTH * self.reductions;
        }
        due
    }
}
