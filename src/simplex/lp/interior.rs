//! A point well inside the bounds, which is a solution even as floats.
//!
//! Along a band or a recurrence, each coordinate of a vertex is longer than the one before, so that
//! merely writing it down takes quadratic time. Without equations there may be room for shorter ones.

use super::{Basis, Float, Place, Program, Variable};
use crate::budget::{Budget, Stop};
use crate::number::{DeltaRational, Rational};

impl Variable<'_> {
    fn fixed(&self) -> Option<&DeltaRational> {
        self.lower.filter(|_| self.lower == self.upper)
    }

    fn admits(&self, value: &DeltaRational) -> bool {
        self.lower.is_none_or(|it| it <= value) && self.upper.is_none_or(|it| value <= it)
    }
}

impl Program<'_> {
    pub(super) fn has_equations(&self) -> bool {
        self.variables[self.structurals()..].iter().any(|slack| slack.fixed().is_some())
    }

    /// Values of the structural variables at which every bound holds exactly, if floating point
    /// finds such near a basis that seems feasible.
    pub(super) fn interior_point(
        &self,
        places: &[Place],
        budget: &mut Budget,
    ) -> Result<Option<Vec<DeltaRational>>, Stop> {
        budget.spend(Float::cost_of(self))?;
        let basis = Basis { places: places.to_vec(), is_warm: true, pivots: 0 };
        let mut float = Float::new(self, basis, budget.ledger.seed);
        float.narrow_bounds();
        float.run(budget)?;
        let (structurals, slacks) = self.variables.split_at(self.structurals());
        let value = |(number, variable): (usize, &Variable)| {
            let rounded = || Some(Rational::try_from(float.value(number)).ok()?.into());
            variable.fixed().cloned().or_else(rounded).filter(|it| variable.admits(it))
        };
        let values: Option<Vec<_>> = structurals.iter().enumerate().map(value).collect();
        let Some(values) = values else { return Ok(None) };
        for (row, slack) in self.rows.lines().zip(slacks) {
            let mut sum = DeltaRational::ZERO;
            row.iter().for_each(|(at, it)| sum.add_product(&values[*at], &Rational::from_int(it)));
            budget.spend(row.len() * sum.real.cost())?;
            if !slack.admits(&sum) {
                return Ok(None);
            }
        }
        Ok(Some(values))
    }
}
