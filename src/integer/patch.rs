//! Patching: making a variable an integer by moving one nonbasic column within its freedom.

use smallvec::{SmallVec, smallvec};

use crate::budget::{Budget, Stop};
use crate::number::{DeltaRational, Rational};
use crate::relaxation::Relaxation;
use crate::simplex::Column;

/// Tries to give `column` an integer value, keeping the bounds and every other integer value.
pub(super) fn patch(
    relaxation: &mut Relaxation,
    column: Column,
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let value = relaxation.simplex.value(column).into_owned();
    if value.is_integer() {
        return Ok(true);
    }
    for (lever, rate) in relaxation.simplex.levers(column, budget)? {
        budget.spend(4)?;
        if relaxation.simplex.is_fixed(lever) {
            continue;
        }
        let steps = if relaxation.is_integer(lever) && lever != column {
            integer_steps(&value, &rate).unwrap_or_default()
        } else {
            let reach = |target: Rational| {
                (DeltaRational::from(target) - &value).times(&(Rational::ONE / &rate))
            };
            smallvec![reach(value.floor()), reach(value.ceil())]
        };
        for step in steps {
            if relaxation.try_integral_shift(lever, &step, budget)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// The integers `s` nearest to zero on either side for which `value + s·rate` is an integer.
fn integer_steps(value: &DeltaRational, rate: &Rational) -> Option<SmallVec<[DeltaRational; 2]>> {
    let modulus = rate.denom().word()?;
    let residue =
        |number: &Rational| (number.fraction() * Rational::from(modulus)).to_i64().map(i128::from);
    let (offset, factor) =
        (residue(&value.real).filter(|_| value.delta.is_zero())?, residue(rate)?);
    // Euclid's algorithm, keeping the multiple of `factor` that each remainder is congruent to.
    let (mut a, mut b) = ((i128::from(modulus), 0), (factor, 1));
    while b.0 != 0 {
        (a, b) = (b, (a.0 % b.0, a.1 - a.0 / b.0 * b.1));
    }
    let step = (-offset * a.1).rem_euclid(modulus.into());
    Some(
        [step, step - i128::from(modulus)]
            .into_iter()
            .map(|step| Rational::from(step).into())
            .collect(),
    )
}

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
