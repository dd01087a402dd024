//! What arithmetic costs, in the steps of a [`Budget`].
//!
//! Loops count operations, which is fair while numbers are short. One operation on *long* numbers can
//! take as long as millions of steps, and cannot be broken off. So it is paid for by its operands, and
//! [ahead](Budget::spend_ahead). The costs of that are all zero for short numbers.

use super::{DeltaRational, Int, Rational};
use crate::budget::{Budget, LONG_BITS, Stop};

/// How many products of the same length a greatest common divisor takes, and writing in decimal.
const PRODUCTS_PER_GCD: usize = 32;
const PRODUCTS_PER_TEXT: usize = 10;
/// And an operation on fractions that are not long.
const PRODUCTS_PER_SHORT_FRACTION: usize = 4;

/// The steps of a product of two numbers of this length.
fn product(bits: u64) -> usize {
    let words = bits as usize / 64;
    1 + words * (1 + words.isqrt() / 8)
}

/// The cost of a product or a quotient of this length, if that is long.
#[inline]
pub(crate) fn product_cost(bits: u64) -> usize {
    if bits < LONG_BITS { 0 } else { product(bits) }
}

/// The cost of a greatest common divisor, if the shorter operand has this length and that is long.
#[inline]
pub(crate) fn gcd_cost(bits: u64) -> usize {
    PRODUCTS_PER_GCD * product_cost(bits)
}

impl Rational {
    /// About how many steps an operation on this number takes.
    #[inline]
    pub(crate) fn cost(&self) -> usize {
        match self.is_word_sized() {
            true => 1,
            false if self.is_integer() => product(self.bits()),
            false => self.long_cost().max(PRODUCTS_PER_SHORT_FRACTION * product(self.bits())),
        }
    }

    /// The same if the number is long, and else zero.
    #[inline]
    pub(crate) fn long_cost(&self) -> usize {
        if self.is_word_sized() {
            return 0;
        }
        product_cost(self.bits()) + gcd_cost(self.denominator_bits())
    }

    /// The cost of dividing by `divisor`, if one of the two is long.
    pub(crate) fn quotient_cost(&self, divisor: &Rational) -> usize {
        self.long_cost() + divisor.long_cost() + gcd_cost(self.bits().min(divisor.bits()))
    }

    /// The cost of writing it in decimal, if it is long.
    pub(crate) fn text_cost(&self) -> usize {
        PRODUCTS_PER_TEXT * (product_cost(self.bits()) + product_cost(self.denominator_bits()))
    }
}

impl DeltaRational {
    /// About how many steps an operation on it takes if it is long, and else zero.
    #[inline]
    pub fn long_cost(&self) -> usize {
        self.real.long_cost() + self.delta.long_cost()
    }
}

/// Pays ahead for scaling the `numbers` to coprime integers, or for adding them up. Short fractions
/// can have a long common denominator, which only working it out shows.
pub(crate) fn spend_on_combining<'a>(
    numbers: impl Iterator<Item = &'a Rational> + Clone,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let (mut longest, mut second, mut denominators) = (0, 0, 0);
    for number in numbers.clone() {
        (longest, second) = (number.bits().max(longest), number.bits().clamp(second, longest));
        denominators += number.denominator_bits() - 1;
    }
    if longest + denominators < LONG_BITS {
        return Ok(());
    }
    let mut common = Int::ONE;
    for fraction in numbers.clone().filter(|it| !it.is_integer()) {
        budget.spend_ahead(fraction.long_cost() + product_cost(common.bits()))?;
        common = common.lcm(&fraction.denom());
    }
    let scaling = |it: &Rational| it.long_cost() + 4 * product_cost(it.bits() + common.bits());
    budget.spend_ahead(numbers.map(scaling).sum::<usize>() + gcd_cost(second))
}
