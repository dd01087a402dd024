//! What a basis stands for, in exact arithmetic: its point, and single rows and columns of its
//! tableau.
//!
//! A basic slack constrains nothing, so all of this comes from the *kernel*: the rows of the
//! nonbasic slacks, at the basic structural variables.

mod lifting;
mod residue;
mod system;

use super::{Identity, Matrix, Place, Program};
use crate::budget::{Budget, Stop};
use crate::number::{DeltaRational, Int, Rational};
use system::{Scaled, System, clear_denominators, dot};

/// A value for each variable, as its multiple by a positive integer.
pub(super) struct Point {
    multiples: Vec<DeltaRational>,
    scale: Rational,
}

impl Point {
    /// `target` less the value of `variable`, times a positive number that is the same for all.
    pub fn gap(&self, variable: usize, target: &DeltaRational) -> DeltaRational {
        target.times(&self.scale) - &self.multiples[variable]
    }

    /// The values of the first `count` variables.
    pub fn values(&self, count: usize, budget: &mut Budget) -> Result<Vec<DeltaRational>, Stop> {
        let unit = Rational::ONE / &self.scale;
        let reduce = |multiple: &DeltaRational| {
            let value = multiple.times(&unit);
            budget.spend(value.real.cost() + value.delta.cost())?;
            Ok(value)
        };
        self.multiples[..count].iter().map(reduce).collect()
    }
}

/// Its methods give `None` if the basis is singular.
pub(super) struct Kernel<'a> {
    program: &'a Program<'a>,
    places: &'a [Place],
    rows: Vec<usize>,
    columns: Vec<usize>,
    matrix: Matrix<Int>,
}

impl<'a> Kernel<'a> {
    /// The `places` must make as many variables basic as there are rows.
    pub fn new(program: &'a Program, places: &'a [Place]) -> Kernel<'a> {
        let (structurals, slacks) = places.split_at(program.structurals());
        let rows: Vec<_> = (0..slacks.len()).filter(|&it| slacks[it] != Place::Basic).collect();
        let columns: Vec<_> =
            (0..structurals.len()).filter(|&it| structurals[it] == Place::Basic).collect();
        debug_assert_eq!(rows.len(), columns.len());
        let matrix = program.rows.select(&rows, &columns, structurals.len());
        Kernel { program, places, rows, columns, matrix }
    }

    /// The point at which each nonbasic variable is in its place.
    pub fn point(&self, budget: &mut Budget) -> Result<Option<Point>, Stop> {
        let Some(system) = System::new(self.matrix.clone(), budget)? else { return Ok(None) };
        let value = |variable: usize| self.program.variables[variable].at(self.places[variable]);
        let real = self.extend(&system, |it| value(it).real.clone(), budget)?;
        let delta = self.extend(&system, |it| value(it).delta.clone(), budget)?;
        let scale = Rational::from_int(&real.scale.numer().lcm(&delta.scale.numer()));
        let rescale = |Scaled { multiples, scale: own }| {
            let factor = &scale / own;
            multiples.into_iter().map(move |it| if factor == 1 { it } else { it * &factor })
        };
        let pairs = rescale(real).zip(rescale(delta));
        let multiples = pairs.map(|(real, delta)| DeltaRational { real, delta }).collect();
        Ok(Some(Point { multiples, scale }))
    }

    /// In proportion: how fast each variable moves when the nonbasic one `moved` goes up.
    pub fn rates(&self, moved: usize, budget: &mut Budget) -> Result<Option<Vec<Rational>>, Stop> {
        let Some(system) = System::new(self.matrix.clone(), budget)? else { return Ok(None) };
        Ok(Some(self.extend(&system, |it| u8::from(it == moved).into(), budget)?.multiples))
    }

    /// The values of all variables, from those of the nonbasic ones.
    fn extend(
        &self,
        system: &System,
        nonbasic: impl Fn(usize) -> Rational,
        budget: &mut Budget,
    ) -> Result<Scaled, Stop> {
        let (rows, structurals) = (&self.program.rows, self.program.structurals());
        let known =
            |it| if self.places[it] == Place::Basic { Rational::ZERO } else { nonbasic(it) };
        let mut values: Vec<Rational> = (0..self.places.len()).map(known).collect();
        if values.iter().all(Rational::is_zero) {
            return Ok(Scaled { multiples: values, scale: Rational::ONE });
        }
        let gap = |&row: &usize| Ok(&values[structurals + row] - dot(&rows[row], &values, budget)?);
        let right = self.rows.iter().map(gap).collect::<Result<Vec<_>, _>>()?;
        let Scaled { multiples, scale } = system.solve(&right, budget)?;
        values.iter_mut().filter(|it| !it.is_zero()).for_each(|value| *value *= &scale);
        self.columns.iter().zip(multiples).for_each(|(&column, value)| values[column] = value);
        for slack in (structurals..values.len()).filter(|&it| self.places[it] == Place::Basic) {
            values[slack] = dot(&rows[slack - structurals], &values, budget)?;
        }
        Ok(Scaled { multiples: values, scale })
    }

    /// The row of the tableau for a basic variable, which has a negative factor in it.
    pub fn row(&self, basic: usize, budget: &mut Budget) -> Result<Option<Identity>, Stop> {
        let transposed = self.matrix.transposed(self.columns.len());
        let Some(system) = System::new(transposed, budget)? else { return Ok(None) };
        let (rows, structurals) = (&self.program.rows, self.program.structurals());
        let itself = [(basic, Int::ONE)];
        let form = basic.checked_sub(structurals).map_or(&itself[..], |row| &rows[row]);
        let mut right = vec![Rational::ZERO; self.columns.len()];
        for (column, factor) in form {
            if let Ok(at) = self.columns.binary_search(column) {
                right[at] = Rational::from_int(factor);
            }
        }
        let Scaled { multiples, scale } = system.solve(&right, budget)?;
        let (multipliers, common) = clear_denominators(&multiples, budget)?;

        // A sum of definitions is an identity whatever the multipliers. These cancel the basic
        // structural variables of the form.
        let mut factors = vec![Int::ZERO; self.places.len()];
        let mut add = |variable: usize, form: &[(usize, Int)], multiplier: Int| {
            if !multiplier.is_zero() {
                let negated = -&multiplier;
                form.iter().for_each(|(at, factor)| factors[*at].add_product(factor, &negated));
                factors[variable].add_product(&multiplier, &Int::ONE);
            }
            budget.spend(1 + form.len() * multiplier.bits().div_ceil(256) as usize)
        };
        add(basic, form, -(scale.numer() * common))?;
        for (&row, multiplier) in self.rows.iter().zip(multipliers) {
            add(structurals + row, &rows[row], multiplier)?;
        }
        Ok(Some(factors.into_iter().enumerate().filter(|it| !it.1.is_zero()).collect()))
    }
}
