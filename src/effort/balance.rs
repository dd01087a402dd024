//! The account of a method that has a rival: each call earns what the rival would have cost, and pays
//! what it does cost. The method gives way when it has overdrawn.

/// In steps; negative for a debt.
#[derive(Clone, Copy, Default)]
pub(crate) struct Balance(i64);

impl Balance {
    /// What may be spent with such an `overdraft`.
    #[inline]
    pub fn allowance(self, overdraft: u64) -> u64 {
        overdraft.saturating_add_signed(self.0)
    }

    #[inline]
    pub fn pay(&mut self, steps: u64) {
        self.0 = self.0.saturating_sub_unsigned(steps);
    }

    /// No more is saved up than the earnings of so many `calls`.
    #[inline]
    pub fn earn(&mut self, steps: u64, calls: u64) {
        let most = i64::try_from(steps.saturating_mul(calls)).unwrap_or(i64::MAX);
        self.0 = self.0.saturating_add_unsigned(steps).min(most);
    }
}
