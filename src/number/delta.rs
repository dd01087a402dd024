//! Numbers with an infinitesimal part, which turn `x < c` into `x ≤ c − δ`.

use std::ops::{Add, Neg, Sub};

use super::{Rational, forward_operator};

/// `real + delta·δ` for a positive δ smaller than anything that matters; ordered lexicographically.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct DeltaRational {
    pub real: Rational,
    pub delta: Rational,
}

impl DeltaRational {
    pub const ZERO: Self = Self { real: Rational::ZERO, delta: Rational::ZERO };

    pub fn new(real: Rational, delta: impl Into<Rational>) -> Self {
        Self { real, delta: delta.into() }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.real.is_zero() && self.delta.is_zero()
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        self.real.is_integer() && self.delta.is_zero()
    }

    /// Whether this is exactly the plain number `value`.
    pub fn is(&self, value: &Rational) -> bool {
        self.delta.is_zero() && self.real == *value
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        if self.real.is_zero() { self.delta.is_negative() } else { self.real.is_negative() }
    }

    pub fn floor(&self) -> Rational {
        if self.real.is_integer() && self.delta.is_negative() {
            &self.real - Rational::ONE
        } else {
            self.real.floor()
        }
    }

    pub fn ceil(&self) -> Rational {
        -(-self).floor()
    }

    /// `self += value·factor`.
    #[inline]
    pub fn add_product(&mut self, value: &Self, factor: &Rational) {
        self.real.add_product(&value.real, factor);
        if !value.delta.is_zero() {
            self.delta.add_product(&value.delta, factor);
        }
    }

    #[inline]
    pub fn times(&self, factor: &Rational) -> Self {
        let delta = if self.delta.is_zero() { Rational::ZERO } else { &self.delta * factor };
        Self { real: &self.real * factor, delta }
    }

    /// The plain number for a concrete δ.
    pub fn at(&self, delta: &Rational) -> Rational {
        let mut value = self.real.clone();
        value.add_product(&self.delta, delta);
        value
    }

    /// Lowers `delta` until `self`, which is not negative, is not negative at that δ either.
    pub fn shrink_delta(&self, delta: &mut Rational) {
        if self.delta.is_negative() {
            let most = &self.real / -&self.delta;
            if *delta > most {
                *delta = most.binary_floor();
            }
        }
    }

    /// Lowers `delta` until `self` has the same sign at that δ, and below, as at an infinitesimal one.
    pub fn keep_sign(&self, delta: &mut Rational) {
        if !self.real.is_zero() {
            DeltaRational::new(self.real.abs() * Rational::HALF, -self.delta.abs())
                .shrink_delta(delta);
        }
    }
}

impl From<Rational> for DeltaRational {
    #[inline]
    fn from(real: Rational) -> Self {
        Self { real, delta: Rational::ZERO }
    }
}

impl Add for &DeltaRational {
    type Output = DeltaRational;
    #[inline]
    fn add(self, other: &DeltaRational) -> DeltaRational {
        DeltaRational { real: &self.real + &other.real, delta: &self.delta + &other.delta }
    }
}

impl Sub for &DeltaRational {
    type Output = DeltaRational;
    #[inline]
    fn sub(self, other: &DeltaRational) -> DeltaRational {
        DeltaRational { real: &self.real - &other.real, delta: &self.delta - &other.delta }
    }
}

forward_operator!(DeltaRational, Add, add);
forward_operator!(DeltaRational, Sub, sub);

impl Neg for &DeltaRational {
    type Output = DeltaRational;
    fn neg(self) -> DeltaRational {
        DeltaRational { real: -&self.real, delta: -&self.delta }
    }
}
