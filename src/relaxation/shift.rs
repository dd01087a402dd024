//! Moving a solution without losing an integer value.

use super::Relaxation;
use crate::budget::{Budget, Stop};
use crate::number::{DeltaRational, Rational};
use crate::simplex::Column;

impl Relaxation {
    /// After a successful check: moves a nonbasic column by `step`, unless that breaks a bound or
    /// takes an integer variable off an integer.
    pub fn try_integral_shift(
        &mut self,
        column: Column,
        step: &DeltaRational,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let simplex = &self.simplex;
        budget.spend(32 + 8 * simplex.reach(column))?;
        let spoiled = |moved: Column, rate: Rational| {
            self.is_integer(moved)
                && simplex.value(moved).is_integer()
                && !step.times(&rate).is_integer()
        };
        let mut spoils = spoiled(column, Rational::ONE);
        if !spoils {
            simplex.for_each_dependent(column, budget, |moved, rate, _| {
                spoils = spoils || spoiled(moved, rate);
                Ok(())
            })?;
        }
        Ok(!spoils && self.simplex.try_shift(column, step, budget)?)
    }
}
