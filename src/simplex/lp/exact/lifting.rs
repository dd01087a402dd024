//! Solving `A·x = b` over the rationals by Dixon's p-adic lifting.
//!
//! `A` is factorised only modulo a prime `p`, in words. A solve with these factors gives the next
//! digit `d` of `x` in base `p`, and leaves the same problem for `(b − A·d)/p`. From enough digits,
//! Euclid's algorithm recovers the fractions. No number grows longer than the answer needs, and the
//! answer is accepted only if it satisfies the equations.

use super::residue::{PRIME, Residue};
use crate::budget::{Budget, Stop};
use crate::number::{Divisor, Int};
use crate::simplex::lp::Matrix;
use crate::simplex::lp::factor::{Elimination, Lu, Vector};

/// The digits grow by one part in this many between attempts to recover the fractions: needless
/// digits against failed attempts.
const GROWTH: usize = 3;
/// Bits by which a numerator and a denominator must each be shorter than half the digits. More make
/// it rarer that an attempt fails late.
const MARGIN: u64 = 4;

pub(super) struct Lifting {
    rows: Matrix<Int>,
    lu: Lu<Residue>,
}

impl Lifting {
    /// `None` if the square matrix is singular modulo the prime.
    pub fn new(rows: Matrix<Int>, budget: &mut Budget) -> Result<Option<Lifting>, Stop> {
        let residues: Matrix<Residue> = rows
            .lines()
            .map(|row| row.iter().map(|(at, it)| (*at, Residue::of(it))).filter(|it| it.1.0 != 0))
            .collect();
        let elimination = Elimination::of(&residues.transposed(rows.len()), rows.len(), budget)?;
        let is_regular = elimination.pivots.len() == rows.len();
        Ok(is_regular.then(|| Lifting { rows, lu: Lu::new(elimination) }))
    }

    /// The numerators of the solution, and their positive denominator.
    pub fn solve(&self, right: &[Int], budget: &mut Budget) -> Result<(Vec<Int>, Int), Stop> {
        let (mut rest, mut vector) = (right.to_vec(), Vector::zero(right.len()));
        let (mut digits, mut modulus) = (Vec::<Vec<i64>>::new(), Int::ONE);
        loop {
            for _ in 0..=digits.len() / GROWTH {
                for (value, &position) in rest.iter().zip(&self.lu.position_of_row) {
                    vector.set(position, Residue::of(value));
                }
                let mut work = self.lu.solve(&mut vector) + self.rows.size();
                let digit: Vec<i64> =
                    self.lu.position_of_column.iter().map(|&at| vector[at].0 as i64).collect();
                for (row, value) in self.rows.lines().zip(&mut rest) {
                    work += words(value);
                    carry(value, row, &digit);
                }
                digits.push(digit);
                modulus.scale(&Int::Small(PRIME as i64));
                budget.spend(work / 2)?;
            }
            if let Some((numerators, denominator)) = recover(&digits, &modulus, budget)? {
                budget.spend(self.rows.size() * words(&denominator))?;
                let holds = |(row, right): (&[(usize, Int)], &Int)| {
                    let mut sum = -(right * &denominator);
                    row.iter().for_each(|(at, factor)| sum.add_product(factor, &numerators[*at]));
                    sum.is_zero()
                };
                if self.rows.lines().zip(right).all(holds) {
                    return Ok((numerators, denominator));
                }
            }
        }
    }
}

/// About the steps of one pass over a number.
fn words(value: &Int) -> usize {
    1 + value.bits() as usize / 256
}

/// `rest = (rest − row·digit)/p`, in double words as far as they reach.
#[inline]
fn carry(rest: &mut Int, row: &[(usize, Int)], digit: &[i64]) {
    let mut sum = 0_i128;
    for (at, factor) in row {
        let product = factor.word().map(|word| i128::from(word) * i128::from(digit[*at]));
        match product.and_then(|product| sum.checked_sub(product)) {
            Some(difference) => sum = difference,
            None => rest.add_product(factor, &Int::Small(-digit[*at])),
        }
    }
    let total = rest.word().and_then(|word| sum.checked_add(word.into()));
    *rest = match total.and_then(|total| Divisor::new(PRIME).quotient(total)) {
        Some(quotient) => Int::Small(quotient),
        None => (&*rest + Int::from(sum)).div_exact(&Int::Small(PRIME as i64)),
    };
}

/// Short fractions over one denominator that have these digits, if there are any. Once the
/// denominator is known, which the first few of them settle, a numerator costs one product.
fn recover(
    digits: &[Vec<i64>],
    modulus: &Int,
    budget: &mut Budget,
) -> Result<Option<(Vec<Int>, Int)>, Stop> {
    let longest = modulus.bits() / 2 - MARGIN;
    let (mut numerators, mut denominator) = (Vec::<Int>::new(), Int::ONE);
    for unknown in 0..digits[0].len() {
        budget.spend(8 + digits.len() * words(modulus))?;
        let image = Int::from_digits(digits.iter().rev().map(|it| it[unknown] as u64), PRIME);
        // Each remainder is congruent to its cofactor times the image times the denominator.
        let mut previous = (modulus.clone(), Int::ZERO);
        let mut current = ((image * &denominator).div_floor(modulus).1, Int::ONE);
        while current.0.bits() > longest {
            budget.spend(16 + 2 * words(modulus))?;
            let (quotient, remainder) = previous.0.div_floor(&current.0);
            previous.1.add_product(&-quotient, &current.1);
            previous.0 = remainder;
            std::mem::swap(&mut previous, &mut current);
        }
        let (numerator, factor) = (current.0, current.1.abs());
        if !factor.is_one() {
            denominator.scale(&factor);
            if denominator.bits() > longest {
                return Ok(None);
            }
            budget.spend(numerators.len() * words(modulus))?;
            numerators.iter_mut().for_each(|earlier| earlier.scale(&factor));
        }
        numerators.push(if current.1.is_negative() { -numerator } else { numerator });
    }
    Ok(Some((numerators, denominator)))
}
