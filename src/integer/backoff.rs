//! Doing less of what does not pay.

/// How a pause grows after each costly failure.
pub(crate) struct Growth {
    pub factor: u32,
    pub addend: u32,
}

/// Runs a technique at every opportunity while it pays, and ever more rarely while it does not.
#[derive(Clone, Default)]
pub(crate) struct Backoff {
    wait: u32,
    period: u32,
}

impl Backoff {
    /// Lets the first opportunities pass.
    pub fn after(wait: u32) -> Backoff {
        Backoff { wait, period: wait }
    }

    /// After a costly failure: waits longer than last time.
    pub fn postpone(&mut self, Growth { factor, addend }: Growth) {
        *self = Backoff::after(self.period.saturating_mul(factor).saturating_add(addend));
    }

    pub fn is_due(&mut self) -> bool {
        let due = self.wait == 0;
        self.wait = self.wait.saturating_sub(1);
        due
    }

    /// Shortens the pause to a quarter if the technique paid, and lengthens it by half if not.
    pub fn record(&mut self, paid: bool) {
        self.period =
            if paid { self.period / 4 } else { self.period.saturating_add(self.period / 2 + 1) };
        self.wait = self.period;
    }
}
