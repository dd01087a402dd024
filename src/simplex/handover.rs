//! When to pivot in the tableau, and when to hand a call over to the revised simplex.
//!
//! The tableau costs nothing to start and grows dear as it fills in; the revised simplex pays for the
//! whole problem each time, and little for a pivot. So the tableau runs on an account: each call earns
//! what the revised simplex would have cost, which takes over when the account is overdrawn. After some
//! calls the tableau is tried again, and waits longer each time that this does not last. Meanwhile each
//! call begins with a short trial of the tableau, so a small change stays cheap.

use super::Simplex;
use crate::budget::{Budget, Stop};
use crate::effort::{Balance, Technique};

/// Steps by which the tableau may overdraw in any case. Fewer get to a large program sooner; more
/// keep a search from leaving the tableau for one hard check.
const OVERDRAFT: u64 = 100_000;
/// Calls in the revised simplex whose cost is added to that.
const OVERDRAFT_CALLS: u64 = 2;
/// The most calls whose earnings the tableau may save up. More keep a long search, whose checks are
/// cheap on the whole, in the tableau through a few hard ones; fewer notice sooner that they stay hard.
const SAVED_CALLS: u64 = 200;
/// The least that a call in the revised simplex is expected to cost, for each term and column.
const STEPS_PER_TERM: u64 = 10;
/// Calls in the revised simplex before the tableau is tried again, at first and at the least.
const SHORTEST_STAY: u64 = 4;
/// How often nested rows may fail to last before they are given up.
const BRIEF_NESTINGS: u32 = 2;
/// The trial of the tableau gets one part in this many of the expected cost of the revised simplex.
const TRIAL: u64 = 32;
/// The cost of a call counts for one part in this many of the expected cost.
const SMOOTHING: u64 = 4;

/// Watches over the tableau in one call. It starts when first asked, so a call that needs no pivot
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
    pub fn has_run_out(&mut self, handover: &mut Handover, budget: &Budget) -> bool {
        let now = budget.spent();
        if let Meter::Idle = self {
            *self = Meter::Running { start: now, end: now.saturating_add(handover.allowance()) };
        }
        matches!(self, Meter::Running { end, .. } if now >= *end)
    }
}

impl Simplex {
    /// Runs `in_tableau` while its meter allows, then `revised`. If that gives up, the tableau goes on
    /// to the end.
    #[inline]
    pub(super) fn drive<T>(
        &mut self,
        budget: &mut Budget,
        in_tableau: impl Fn(&mut Self, &mut Meter, &mut Budget) -> Result<Option<T>, Stop>,
        revised: impl Fn(&mut Self, &mut Budget) -> Result<Option<T>, Stop>,
    ) -> Result<T, Stop> {
        budget.expect_bits(self.longest_factor);
        let mut meter = Meter::Idle;
        loop {
            let result = in_tableau(self, &mut meter, budget);
            if let (Meter::Running { start, .. }, false) = (&meter, self.handover.is_revised) {
                match result {
                    Ok(Some(_)) => self.handover.charge_tableau(budget.spent() - start),
                    Ok(None) => {}
                    Err(_) => self.handover.balance.pay(budget.spent() - start),
                }
            }
            if let Some(answer) = result? {
                return Ok(answer);
            }
            if let Some(allowance) = self.handover.is_due_to_return() {
                self.try_returning_to_tableau(allowance, budget)?;
                meter = Meter::Idle;
                continue;
            }
            if let Some(answer) = Technique::RevisedSimplex.run(budget, |it| revised(self, it))? {
                if self.tableau.is_nested {
                    self.return_to_chains();
                }
                return Ok(answer);
            }
            meter = Meter::Running { start: budget.spent(), end: u64::MAX };
        }
    }

    /// After the revised simplex: nested rows are rebuilt in one pass, so one hard call does not end
    /// them.
    #[cold]
    fn return_to_chains(&mut self) {
        let is_lasting = self.handover.doublings < BRIEF_NESTINGS;
        if !is_lasting {
            self.chains.dissolve();
        }
        self.start_over(is_lasting);
    }
}

#[derive(Clone, Default)]
pub(super) struct Handover {
    /// The number of columns and of terms in definitions.
    pub size: u64,
    pub is_revised: bool,
    /// That of the tableau.
    balance: Balance,
    /// What a call in the revised simplex has cost of late.
    cost: u64,
    /// The calls since the last handover.
    calls: u64,
    /// How often the stay in the revised simplex has been doubled.
    doublings: u32,
    /// What stops have cost the revised simplex since it last got anywhere.
    lost: u64,
    /// Steps that the tableau gets out of turn.
    loan: u64,
    #[cfg(test)]
    pub forced: Option<u64>,
}

impl Handover {
    fn expected_cost(&self) -> u64 {
        self.cost.max(STEPS_PER_TERM * self.size)
    }

    fn stay(&self) -> u64 {
        SHORTEST_STAY << self.doublings
    }

    /// The steps of pivoting that this call may spend in the tableau.
    #[inline]
    fn allowance(&mut self) -> u64 {
        #[cfg(test)]
        if let Some(allowance) = self.forced {
            return allowance;
        }
        if self.is_revised {
            return std::mem::take(&mut self.loan) + self.expected_cost() / TRIAL;
        }
        self.balance.allowance(OVERDRAFT + OVERDRAFT_CALLS * self.expected_cost())
    }

    /// After a call that has pivoted in the tableau.
    #[inline]
    fn charge_tableau(&mut self, steps: u64) {
        self.balance.pay(steps);
        self.balance.earn(self.expected_cost(), SAVED_CALLS);
        self.calls += 1;
    }

    pub fn leave_tableau(&mut self) {
        let has_lasted = self.calls >= self.stay();
        self.doublings = if has_lasted { self.doublings / 2 } else { (self.doublings + 1).min(32) };
        (self.is_revised, self.calls) = (true, 0);
    }

    /// After a call that has run to its end in the revised simplex.
    pub fn charge_revised(&mut self, steps: u64) {
        self.cost = self.cost - self.cost / SMOOTHING + steps / SMOOTHING;
        (self.calls, self.lost) = (self.calls + 1, 0);
    }

    /// After a call that was stopped in the revised simplex with the basis as it was. If that happens
    /// again, the caller's slices may be too short for an exact solve, and the tableau gets a turn.
    pub fn charge_lost(&mut self, steps: u64) {
        self.loan = self.lost;
        self.lost = steps.max(1);
    }

    /// If it is time to try the tableau: the steps that rebuilding it may take.
    #[inline]
    fn is_due_to_return(&self) -> Option<u64> {
        (self.is_revised && self.calls >= self.stay())
            .then(|| self.expected_cost().saturating_mul(self.calls) / SHORTEST_STAY)
    }

    pub fn return_to_tableau(&mut self) {
        (self.is_revised, self.calls, self.balance) = (false, 0, Balance::default());
    }
}
