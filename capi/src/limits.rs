//! What the calls on one object may spend.

use std::time::{Duration, Instant};

use farkas::{Budget, Interrupt, Limits, Stop};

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
        self.limits = self.limits_of(steps);
        if milliseconds > 0 {
            self.limits = self.limits.clone().timeout(Duration::from_millis(milliseconds));
        }
        if self.shared.take().is_some() {
            self.deadline = None;
        }
    }

    pub fn set_for_all_calls(&mut self, steps: u64, milliseconds: u64) {
        self.limits = self.limits_of(steps);
        self.set_deadline(milliseconds);
        self.shared = Some(self.of_one_call().start());
    }

    fn limits_of(&self, steps: u64) -> Limits {
        let limits = Limits::new().interrupt(&self.interrupt);
        if steps > 0 { limits.steps(steps) } else { limits }
    }

    /// One that is too far off for the clock is none.
    pub fn set_deadline(&mut self, milliseconds: u64) {
        let deadline = || Instant::now().checked_add(Duration::from_millis(milliseconds));
        self.deadline = (milliseconds > 0).then(deadline).flatten();
    }

    pub fn of_one_call(&self) -> Limits {
        self.deadline.into_iter().fold(self.limits.clone(), Limits::deadline)
    }

    pub fn is_shared(&self) -> bool {
        self.shared.is_some()
    }

    /// Runs `work` on the account of this call.
    pub fn spend_on<T, E: From<Stop>>(
        &mut self,
        work: impl FnOnce(&mut Budget) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut own = self.of_one_call().start();
        let Some(shared) = &mut self.shared else { return work(&mut own) };
        // An account looks at the clock and the interrupt when it is new, and then only after many steps.
        own.spend(0)?;
        work(shared)
    }

    pub fn clear_interrupt(&self) {
        self.interrupt.clear();
    }
}
