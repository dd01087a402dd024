//! Patching: making a variable an integer by moving one nonbasic column within its freedom.

use smallvec::{SmallVec, smallvec};

use crate::budget::{Budget, Stop};
use crate::number::{DeltaRational, Rational};
use crate::relaxation::Relaxation;
use crate::simplex::Column;

/// Failures to patch after which the other variables are not tried.
const PATCH_FAILURES: usize = 2;

/// Returns whether every fractional variable has been patched.
pub(super) fn patch(relaxation: &mut Relaxation, budget: &mut Budget) -> Result<bool, Stop> {
    let mut failures = 0;
    for column in relaxation.fractional().to_vec() {
        failures += usize::from(!patch_one(relaxation, column, budget)?);
        if failures == PATCH_FAILURES {
            break;
        }
    }
    Ok(failures == 0)
}

/// Tries to give `column` an integer value, keeping the bounds and every other integer value.
fn patch_one(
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
