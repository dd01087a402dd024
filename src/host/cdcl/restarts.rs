//! When to restart, and when to delete learned clauses.

/// Conflicts in the shortest run between restarts; the runs follow Luby's sequence.
const SHORTEST_RUN: u64 = 100;
/// Conflicts before the first deletion, and how many more each later one waits. The growth is what
/// makes the search end.
const FIRST_REDUCTION: u64 = 2000;
const REDUCTION_GROWTH: u64 = 300;

#[derive(Clone, Default)]
pub(super) struct Restarts {
    /// Conflicts since the last restart, and since the last deletion.
    run: u64,
    since_reduction: u64,
    restarts: u64,
    reductions: u64,
}

impl Restarts {
    pub fn note_conflict(&mut self) {
        self.run += 1;
        self.since_reduction += 1;
    }

    /// Whether to restart now.
    pub fn take_restart(&mut self) -> bool {
        let due = self.run >= SHORTEST_RUN
            && (self.run >= SHORTEST_RUN * luby(self.restarts + 1) || self.is_reduction_due());
        if due {
            (self.run, self.restarts) = (0, self.restarts + 1);
        }
        due
    }

    /// At a restart: whether to delete clauses now.
    pub fn take_reduction(&mut self) -> bool {
        let due = self.is_reduction_due();
        if due {
            (self.since_reduction, self.reductions) = (0, self.reductions + 1);
        }
        due
    }

    fn is_reduction_due(&self) -> bool {
        self.since_reduction >= FIRST_REDUCTION + REDUCTION_GROWTH * self.reductions
    }
}

/// 1, 1, 2, 1, 1, 2, 4, …, from position 1.
fn luby(mut position: u64) -> u64 {
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}
