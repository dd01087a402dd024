//! When to pivot in the tableau (first gear), and when to solve on a factorised basis (second gear).
//!
//! First gear costs nothing to start and grows dear as the tableau fills in; second gear pays for
//! the whole problem each time, and little for a pivot. So first gear runs on an account: each call
//! earns what second gear would have cost, and when the account is overdrawn the simplex shifts up.
//! After some calls it tries first gear again, and waits longer each time that this does not last.
//! Meanwhile each call begins with a short trial of first gear, so a small change stays cheap.

use super::Simplex;
use crate::budget::{Budget, Stop};
use crate::effort::Balance;

/// Steps by which first gear may overdraw in any case. Fewer get to a large program sooner; more
/// keep a search from shifting up for one hard check.
const OVERDRAFT: u64 = 100_000;
/// Calls in second gear whose cost is added to that.
const OVERDRAFT_CALLS: u64 = 2;
/// The most calls whose earnings first gear may save up. More keep a long search, whose checks are
/// cheap on the whole, in first gear through a few hard ones; fewer notice sooner that they stay hard.
const SAVED_CALLS: u64 = 200;
/// The least that a call in second gear is expected to cost, for each term and column.
const STEPS_PER_TERM: u64 = 10;
/// Calls in second gear before first gear is tried again, at first and at the least.
const SHORTEST_STAY: u64 = 4;
/// How often nested rows may fail to last before they are given up.
const BRIEF_NESTINGS: u32 = 2;
/// The trial of first gear gets one part in this many of the expected cost of second gear.
const TRIAL: u64 = 32;
/// The cost of a call counts for one part in this many of the expected cost.
const SMOOTHING: u64 = 4;

/// Watches over first gear in one call. It starts when first asked, so a call that needs no pivot
/// never touches the account.
pub(super) enum Meter {
    Idle,
    /// With readings of the budget.
    Running {
        start: u64,
        end: u64,
    },
}

impl Meter {
    #[inline]
    pub fn has_run_out(&mut self, gearbox: &mut Gearbox, budget: &Budget) -> bool {
        let now = budget.spent();
        if let Meter::Idle = self {
            *self = Meter::Running { start: now, end: now.saturating_add(gearbox.allowance()) };
        }
        matches!(self, Meter::Running { end, .. } if now >= *end)
    }
}

impl Simplex {
    /// Runs `first` gear while its meter allows, then `second`. If that gives up, first gear goes on
    /// to the end.
    #[inline]
    pub(super) fn drive<T>(
        &mut self,
        budget: &mut Budget,
        first: impl Fn(&mut Self, &mut Meter, &mut Budget) -> Result<Option<T>, Stop>,
        second: impl Fn(&mut Self, &mut Budget) -> Result<Option<T>, Stop>,
    ) -> Result<T, Stop> {
        budget.expect_bits(self.longest_factor);
        let mut meter = Meter::Idle;
        loop {
            let result = first(self, &mut meter, budget);
            if let (Meter::Running { start, .. }, false) = (&meter, self.gearbox.is_in_second) {
                match result {
                    Ok(Some(_)) => self.gearbox.charge_first(budget.spent() - start),
                    Ok(None) => {}
                    Err(_) => self.gearbox.balance.pay(budget.spent() - start),
                }
            }
            if let Some(answer) = result? {
                return Ok(answer);
            }
            if let Some(allowance) = self.gearbox.is_due_to_shift_down() {
                self.try_shifting_down(allowance, budget)?;
                meter = Meter::Idle;
                continue;
            }
            if let Some(answer) = second(self, budget)? {
                if self.tableau.is_nested {
                    self.return_to_chains();
                }
                return Ok(answer);
            }
            meter = Meter::Running { start: budget.spent(), end: u64::MAX };
        }
    }

    /// After second gear: nested rows are rebuilt in one pass, so one hard call does not end them.
    #[cold]
    fn return_to_chains(&mut self) {
        let is_lasting = self.gearbox.doublings < BRIEF_NESTINGS;
        if !is_lasting {
            self.chains.dissolve();
        }
        self.start_over(is_lasting);
    }
}

#[derive(Clone, Default)]
pub(super) struct Gearbox {
    /// The number of columns and of terms in definitions.
    pub size: u64,
    pub is_in_second: bool,
    /// That of first gear.
    balance: Balance,
    /// What a call in second gear has cost of late.
    cost: u64,
    /// The calls since the last shift.
    calls: u64,
    /// How often the stay in second gear has been doubled.
    doublings: u32,
    /// What stops have cost second gear since it last got anywhere.
    lost: u64,
    /// Steps that first gear gets out of turn.
    loan: u64,
    #[cfg(test)]
    pub forced: Option<u64>,
}

impl Gearbox {
    fn expected_cost(&self) -> u64 {
        self.cost.max(STEPS_PER_TERM * self.size)
    }

    fn stay(&self) -> u64 {
        SHORTEST_STAY << self.doublings
    }

    /// The steps of pivoting that this call may spend in first gear.
    #[inline]
    fn allowance(&mut self) -> u64 {
        #[cfg(test)]
        if let Some(allowance) = self.forced {
            return allowance;
        }
        if self.is_in_second {
            return std::mem::take(&mut self.loan) + self.expected_cost() / TRIAL;
        }
        self.balance.allowance(OVERDRAFT + OVERDRAFT_CALLS * self.expected_cost())
    }

    /// After a call that has pivoted in first gear.
    #[inline]
    fn charge_first(&mut self, steps: u64) {
        self.balance.pay(steps);
        self.balance.earn(self.expected_cost(), SAVED_CALLS);
        self.calls += 1;
    }

    pub fn shift_up(&mut self) {
        let has_lasted = self.calls >= self.stay();
        self.doublings = if has_lasted { self.doublings / 2 } else { (self.doublings + 1).min(32) };
        (self.is_in_second, self.calls) = (true, 0);
    }

    /// After a call that has run to its end in second gear.
    pub fn charge_second(&mut self, steps: u64) {
        self.cost = self.cost - self.cost / SMOOTHING + steps / SMOOTHING;
        (self.calls, self.lost) = (self.calls + 1, 0);
    }

    /// After a call that was stopped in second gear with the basis as it was. If that happens
    /// again, the caller's slices may be too short for an exact solve, and first gear gets a turn.
    pub fn charge_lost(&mut self, steps: u64) {
        self.loan = self.lost;
        self.lost = steps.max(1);
    }

    /// If it is time to try first gear: the steps that rebuilding the tableau may take.
    #[inline]
    fn is_due_to_shift_down(&self) -> Option<u64> {
        (self.is_in_second && self.calls >= self.stay())
            .then(|| self.expected_cost().saturating_mul(self.calls) / SHORTEST_STAY)
    }

    pub fn shift_down(&mut self) {
        (self.is_in_second, self.calls, self.balance) = (false, 0, Balance::default());
    }
}
