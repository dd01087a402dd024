//! When to restart, and when to delete learned clauses.

use super::Pace;

/// Conflicts in the shortest run between restarts in stable mode; the runs follow Luby's sequence.
const SHORTEST_RUN: u64 = 100;
/// The same in focused mode, where a run ends once the recent glue (LBD) exceeds the usual one by a factor.
const SHORTEST_FOCUSED_RUN: u64 = 10;
const GLUE_MARGIN: f64 = 1.1;
/// About how many conflicts those two averages remember.
const RECENT: u64 = 32;
const USUAL: u64 = 10_000;
/// Conflicts before the first deletion, and how many more each later one waits. The growth is what
/// makes the search end.
const FIRST_REDUCTION: u64 = 2000;
const REDUCTION_GROWTH: u64 = 300;
/// If unit propagation takes so many times the steps of the theory, deletions come twice as often: an idle
/// clause then costs more than the checks that it might save.
const PROPAGATION_LEAD: u64 = 2;

#[derive(Clone, Default)]
pub(super) struct Restarts {
    /// Conflicts since the last restart, and since the last deletion.
    run: u64,
    since_reduction: u64,
    restarts: u64,
    reductions: u64,
    conflicts: u64,
    recent_glue: f64,
    usual_glue: f64,
    /// The steps of unit propagation so far, and those of the theory.
    pub propagation: u64,
    pub theory: u64,
}

impl Restarts {
    pub fn note_conflict(&mut self, glue: u32) {
        self.conflicts += 1;
        for (average, memory) in [(&mut self.recent_glue, RECENT), (&mut self.usual_glue, USUAL)] {
            *average += (f64::from(glue) - *average) / self.conflicts.min(memory) as f64;
        }
        self.run += 1;
        self.since_reduction += 1;
    }

    /// Whether to restart now.
    pub fn take_restart(&mut self, pace: Pace) -> bool {
        let due = if pace.is_focused() {
            self.run >= SHORTEST_FOCUSED_RUN
                && (self.recent_glue > GLUE_MARGIN * self.usual_glue || self.is_reduction_due())
        } else {
            self.run >= SHORTEST_RUN
                && (self.run >= SHORTEST_RUN * luby(self.restarts + 1) || self.is_reduction_due())
        };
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
        let haste = 1 + u64::from(self.propagation / PROPAGATION_LEAD > self.theory);
        haste * self.since_reduction >= FIRST_REDUCTION + REDUCTION_GROWTH * self.reductions
    }
}

/// 1, 1, 2, 1, 1, 2, 4, …, from position 1.
fn luby(mut position: u64) -> u64 {
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}
