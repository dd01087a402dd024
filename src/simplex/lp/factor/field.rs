//! The numbers in which a matrix can be factorised.

use std::ops::{Mul, Sub};

/// A float below this is taken for the rounding error of a zero.
const NOISE: f64 = 1e-14;

/// The default value is zero.
pub(crate) trait Field: Copy + Default + Sub<Output = Self> + Mul<Output = Self> {
    fn inverse(self) -> Self;

    /// How good a pivot the number makes: the larger, the less error.
    fn magnitude(self) -> f64;

    #[inline]
    fn is_negligible(self) -> bool {
        self.magnitude() < NOISE
    }
}

impl Field for f64 {
    #[inline]
    fn inverse(self) -> f64 {
        1.0 / self
    }

    #[inline]
    fn magnitude(self) -> f64 {
        self.abs()
    }
}
