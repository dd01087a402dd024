//! What the calls on one object may spend.

use std::time::{Duration, Instant};

use farkas::{Budget, Interrupt, Limits};

pub(crate) struct Allowance {
    interrupt: Interrupt,
    /// Without the deadline.
    limits: Limits,
    deadline: Option<Instant>,
    /// The account of all calls, if they share one.
    shared: Option<Budget>,
}

impl Allowance {
    pub fn new(interrupt: &Interrupt) -> Allowance {
        let limits = Limits::new().interrupt(interrupt);
        Allowance { interrupt: interrupt.clone(), limits, deadline: None, shared: None }
    }

    /// 0 is no limit.
    pub fn set_for_each_call(&mut self, steps: u64, milliseconds: u64) {
        let mut limits = Limits::new().interrupt(&self.interrupt);
        if steps > 0 {
            limits = limits.steps(steps);
        }
        if milliseconds > 0 {
            limits = limits.timeout(Duration::from_millis(milliseconds));
        }
        (self.limits, self.shared) = (limits, None);
    }

    pub fn set_for_all_calls(&mut self, steps: u64, milliseconds: u64) {
        self.set_for_each_call(steps, milliseconds);
        self.shared = Some(self.limits.start());
    }

    /// One that is too far off for the clock is none.
    pub fn set_deadline(&mut self, milliseconds: u64) {
        let deadline = || Instant::now().checked_add(Duration::from_millis(milliseconds));
        self.deadline = (milliseconds > 0).then(deadline).flatten();
    }

    pub fn of_one_call(&self) -> Limits {
        self.deadline.into_iter().fold(self.limits.clone(), Limits::deadline)
    }

    pub fn shared(&mut self) -> Option<&mut Budget> {
        self.shared.as_mut()
    }

    /// Runs `work` on the account of this call.
    pub fn spend_on<T>(&mut self, work: impl FnOnce(&mut Budget) -> T) -> T {
        match &mut self.shared {
            Some(budget) => work(budget),
            None => work(&mut self.limits.start()),
        }
    }

    pub fn clear_interrupt(&self) {
        self.interrupt.clear();
    }
}
