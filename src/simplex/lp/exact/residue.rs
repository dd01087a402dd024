//! The integers modulo one prime that nearly fills a word.

use std::ops::{Mul, Sub};

use crate::number::Int;
use crate::simplex::lp::factor::Field;

const BITS: u32 = 62;
/// `2⁶² ≡ GAP`, so a product is reduced by folding its high part down.
const GAP: u64 = 57;
pub(super) const PRIME: u64 = (1 << BITS) - GAP;

/// A number in `0..PRIME`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Residue(pub u64);

impl Residue {
    pub fn of(value: &Int) -> Residue {
        Residue(value.modulo(PRIME))
    }
}

impl Sub for Residue {
    type Output = Residue;
    #[inline]
    fn sub(self, other: Residue) -> Residue {
        let difference = self.0.wrapping_sub(other.0);
        Residue(difference.min(difference.wrapping_add(PRIME)))
    }
}

/// A shorter number with the same residue.
#[inline]
fn fold(wide: u128) -> u128 {
    (wide >> BITS) * u128::from(GAP) + (wide & ((1 << BITS) - 1))
}

impl Mul for Residue {
    type Output = Residue;
    #[inline]
    fn mul(self, other: Residue) -> Residue {
        let folded = fold(fold(u128::from(self.0) * u128::from(other.0))) as u64;
        Residue(folded.min(folded.wrapping_sub(PRIME)))
    }
}

impl Field for Residue {
    /// By Euclid's algorithm, which is quick on the small numbers that most pivots are.
    fn inverse(self) -> Residue {
        let (mut a, mut b) = ((PRIME as i64, 0), (self.0 as i64, 1));
        while b.0 != 0 {
            (a, b) = (b, (a.0 % b.0, a.1 - a.0 / b.0 * b.1));
        }
        Residue(i64::rem_euclid(a.1, PRIME as i64) as u64)
    }

    #[inline]
    fn magnitude(self) -> f64 {
        f64::from(u8::from(self.0 != 0))
    }

    #[inline]
    fn is_negligible(self) -> bool {
        self.0 == 0
    }
}
