//! A square, sparse system of equations with integer coefficients, solved exactly: its triangular
//! part by substitution, and its nucleus by lifting.

use super::lifting::Lifting;
use crate::budget::{Budget, Stop};
use crate::number::{Int, Rational};
use crate::simplex::lp::Matrix;
use crate::simplex::lp::factor::peel;

/// A vector, as its multiple by a positive integer. The entries of a solution share most of their
/// long denominator; with that taken out, sums of them need no greatest common divisors.
pub(super) struct Scaled {
    pub multiples: Vec<Rational>,
    pub scale: Rational,
}

pub(super) struct System {
    equations: Matrix<Int>,
    /// Equations, each with the one unknown that those before it leave open.
    before: Vec<(usize, usize)>,
    /// The equations and the unknowns of the nucleus.
    nucleus: (Vec<usize>, Vec<usize>),
    lifting: Lifting,
    /// As `before`, once the nucleus is solved.
    after: Vec<(usize, usize)>,
}

impl System {
    /// `None` if the system is singular, or seems so to the lifting.
    pub fn new(equations: Matrix<Int>, budget: &mut Budget) -> Result<Option<System>, Stop> {
        let size = equations.len();
        budget.spend(2 * (size + equations.size()))?;
        let uses = equations.transposed(size);
        let (mut is_unused, mut is_unknown) = (vec![true; size], vec![true; size]);
        let before = peel((&equations, &mut is_unused), (&uses, &mut is_unknown));
        let after = peel((&uses, &mut is_unknown), (&equations, &mut is_unused));
        let after =
            after.into_iter().rev().map(|(unknown, equation)| (equation, unknown)).collect();
        let left = |is_left: &[bool]| (0..size).filter(|&it| is_left[it]).collect::<Vec<_>>();
        let nucleus = (left(&is_unused), left(&is_unknown));
        let lifting = Lifting::new(equations.select(&nucleus.0, &nucleus.1, size), budget)?;
        Ok(lifting.map(|lifting| System { equations, before, nucleus, lifting, after }))
    }

    pub fn solve(&self, right: &[Rational], budget: &mut Budget) -> Result<Scaled, Stop> {
        let multiples = vec![Rational::ZERO; right.len()];
        let mut solution = Scaled { multiples, scale: Rational::ONE };
        self.substitute(&self.before, right, &mut solution, budget)?;

        let (equations, unknowns) = &self.nucleus;
        let gap = |&equation: &usize| self.gap(equation, right, &solution, budget);
        let gaps = equations.iter().map(gap).collect::<Result<Vec<_>, _>>()?;
        if !gaps.iter().all(Rational::is_zero) {
            let (integers, common) = clear_denominators(&gaps, budget)?;
            let (numerators, denominator) = self.lifting.solve(&integers, budget)?;
            solution.scale = Rational::from_int(&(common * denominator));
            for &(_, unknown) in &self.before {
                solution.multiples[unknown] *= &solution.scale;
                budget.spend(solution.multiples[unknown].cost())?;
            }
            for (&unknown, numerator) in unknowns.iter().zip(&numerators) {
                solution.multiples[unknown] = Rational::from_int(numerator);
            }
        }
        self.substitute(&self.after, right, &mut solution, budget)?;
        Ok(solution)
    }

    fn substitute(
        &self,
        order: &[(usize, usize)],
        right: &[Rational],
        solution: &mut Scaled,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        for &(equation, unknown) in order {
            let pivot = self.equations[equation].iter().find(|it| it.0 == unknown);
            let pivot = Rational::from_int(&pivot.expect("an equation has its unknown").1);
            solution.multiples[unknown] = self.gap(equation, right, solution, budget)? / pivot;
        }
        Ok(())
    }

    /// What the unknowns that are still zero must add to an equation.
    fn gap(
        &self,
        equation: usize,
        right: &[Rational],
        solution: &Scaled,
        budget: &mut Budget,
    ) -> Result<Rational, Stop> {
        let known = dot(&self.equations[equation], &solution.multiples, budget)?;
        Ok(&right[equation] * &solution.scale - known)
    }
}

pub(super) fn dot(
    line: &[(usize, Int)],
    vector: &[Rational],
    budget: &mut Budget,
) -> Result<Rational, Stop> {
    let (mut sum, mut work) = (Rational::ZERO, 1 + line.len() / 4);
    for (at, factor) in line.iter().filter(|it| !vector[it.0].is_zero()) {
        sum.add_product(&vector[*at], &Rational::from_int(factor));
        work += 2 * vector[*at].cost();
    }
    budget.spend(work)?;
    Ok(sum)
}

/// The numerators of the `values` over their least common denominator, and that denominator.
pub(super) fn clear_denominators(
    values: &[Rational],
    budget: &mut Budget,
) -> Result<(Vec<Int>, Int), Stop> {
    let mut common = Int::ONE;
    for value in values {
        budget.spend(value.cost())?;
        common = common.lcm(&value.denom());
    }
    let numerator = |value: &Rational| {
        budget.spend(value.cost() + common.bits() as usize / 64)?;
        Ok(value.numer() * common.div_exact(&value.denom()))
    };
    Ok((values.iter().map(numerator).collect::<Result<_, _>>()?, common))
}
