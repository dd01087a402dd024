//! Integers of any size.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use malachite::base::num::arithmetic::traits::{
    AddMulAssign, DivExact, DivExactAssign, DivMod, DivisibleBy, Gcd, Mod, NegAssign, Sign,
};
use malachite::base::num::conversion::traits::{RoundingFrom, WrappingFrom};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::base::rounding_modes::RoundingMode;
use malachite::{Integer, Natural};

use super::forward_operator;
use super::word::{gcd, narrow};

/// An integer. `Big` holds only values whose magnitude exceeds `i64::MAX`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Int {
    Small(i64),
    Big(Box<Integer>),
}

use Int::{Big, Small};

impl Int {
    pub const ZERO: Int = Small(0);
    pub const ONE: Int = Small(1);

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self, Small(1))
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match self {
            Small(word) => *word < 0,
            Big(big) => big.sign().is_lt(),
        }
    }

    #[inline]
    pub fn word(&self) -> Option<i64> {
        match self {
            Small(word) => Some(*word),
            Big(_) => None,
        }
    }

    /// An approximation, for heuristics.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        match self {
            Small(word) => *word as f64,
            Big(big) => f64::rounding_from(&**big, RoundingMode::Down).0,
        }
    }

    /// About `mantissa·2^exponent`, for heuristics on numbers of any length.
    #[inline]
    pub fn leading(&self) -> (f64, i64) {
        match self {
            Small(word) => (*word as f64, 0),
            Big(big) => {
                let dropped = big.significant_bits() - u64::from(f64::MANTISSA_DIGITS);
                (Int::from(&**big >> dropped).to_f64(), dropped as i64)
            }
        }
    }

    /// The number with these digits in a `base`, the most significant first.
    pub fn from_digits(digits: impl Iterator<Item = u64>, base: u64) -> Int {
        let (mut sum, base) = (Natural::from(0u8), Natural::from(base));
        for digit in digits {
            sum *= &base;
            sum += Natural::from(digit);
        }
        Integer::from(sum).into()
    }

    /// The number of bits in the magnitude.
    pub fn bits(&self) -> u64 {
        match self {
            Small(word) => word.unsigned_abs().significant_bits(),
            Big(big) => big.significant_bits(),
        }
    }

    #[inline]
    pub fn abs(&self) -> Int {
        if self.is_negative() { -self } else { self.clone() }
    }

    #[inline]
    pub fn negate(&mut self) {
        match self {
            Small(word) => *word = -*word,
            Big(big) => big.neg_assign(),
        }
    }

    /// The non-negative greatest common divisor.
    #[inline]
    pub fn gcd(&self, other: &Int) -> Int {
        match (self, other) {
            (Small(a), Small(b)) => Small(gcd(a.unsigned_abs(), b.unsigned_abs()) as i64),
            _ => self.promoted(other, |a, b| a.unsigned_abs_ref().gcd(b.unsigned_abs_ref()).into()),
        }
    }

    /// The least common multiple of two positive integers.
    pub fn lcm(&self, other: &Int) -> Int {
        if other.is_one() { self.clone() } else { self.div_exact(&self.gcd(other)) * other }
    }

    /// Whether `self`, which is not zero, divides `other`.
    #[inline]
    pub fn divides(&self, other: &Int) -> bool {
        match (self, other) {
            (Small(a), Small(b)) => b % a == 0,
            _ => (&*other.big()).divisible_by(&*self.big()),
        }
    }

    /// The quotient by a divisor that leaves no remainder.
    #[inline(always)]
    pub fn div_exact(&self, divisor: &Int) -> Int {
        match (self, divisor) {
            (_, Small(1)) => self.clone(),
            (Small(a), Small(b)) => Small(a / b),
            _ => self.promoted(divisor, |a, b| a.div_exact(b)),
        }
    }

    /// The quotient by a positive divisor, rounded down, and the remainder.
    pub fn div_floor(&self, divisor: &Int) -> (Int, Int) {
        if let (Small(a), Small(b)) = (self, divisor) {
            return (Small(a.div_euclid(*b)), Small(a.rem_euclid(*b)));
        }
        let (quotient, remainder) = (&*self.big()).div_mod(&*divisor.big());
        (quotient.into(), remainder.into())
    }

    /// The remainder, from zero up, by a positive word that fits an `i64`.
    #[inline]
    pub fn modulo(&self, modulus: u64) -> u64 {
        match self {
            Small(word) => word.rem_euclid(modulus as i64) as u64,
            Big(big) => u64::wrapping_from(&(&**big).mod_op(Integer::from(modulus))),
        }
    }

    /// `self += a·b`, reusing the storage of a big value.
    #[inline(always)]
    pub fn add_product(&mut self, a: &Int, b: &Int) {
        if let (Small(sum), Small(a), Small(b)) = (&mut *self, a, b) {
            let wide = i128::from(*sum) + i128::from(*a) * i128::from(*b);
            match narrow(wide) {
                Some(word) => *sum = word,
                None => *self = Int::from(wide),
            }
        } else {
            self.in_place(|sum| sum.add_mul_assign(&*a.big(), &*b.big()));
        }
    }

    /// `self *= factor`, reusing the storage of a big value.
    #[inline]
    pub fn scale(&mut self, factor: &Int) {
        match self {
            Small(_) => *self = &*self * factor,
            Big(_) => self.in_place(|value| *value *= &*factor.big()),
        }
    }

    /// `self /= divisor` without remainder, reusing the storage of a big value.
    #[inline]
    pub fn shrink(&mut self, divisor: &Int) {
        match self {
            Small(_) => *self = self.div_exact(divisor),
            Big(_) => self.in_place(|value| value.div_exact_assign(&*divisor.big())),
        }
    }

    pub(super) fn big(&self) -> Cow<'_, Integer> {
        match self {
            Small(word) => Cow::Owned(Integer::from(*word)),
            Big(big) => Cow::Borrowed(big),
        }
    }

    #[inline(never)]
    fn promoted(&self, other: &Int, operation: fn(&Integer, &Integer) -> Integer) -> Int {
        Int::from(operation(&self.big(), &other.big()))
    }

    #[inline(never)]
    fn in_place(&mut self, operation: impl FnOnce(&mut Integer)) {
        match self {
            Small(word) => {
                let mut big = Integer::from(*word);
                operation(&mut big);
                *self = Int::from(big);
            }
            Big(big) => {
                operation(big);
                if let Some(word) = demote(big) {
                    *self = Small(word);
                }
            }
        }
    }
}

impl Default for Int {
    fn default() -> Int {
        Int::ZERO
    }
}

fn demote(big: &Integer) -> Option<i64> {
    i64::try_from(big).ok().filter(|&word| word != i64::MIN)
}

impl From<Integer> for Int {
    fn from(big: Integer) -> Int {
        demote(&big).map_or_else(|| Big(Box::new(big)), Small)
    }
}

impl From<i128> for Int {
    #[inline]
    fn from(wide: i128) -> Int {
        #[cold]
        fn promote(wide: i128) -> Int {
            Big(Box::new(Integer::from(wide)))
        }
        narrow(wide).map_or_else(|| promote(wide), Small)
    }
}

macro_rules! ring_operator {
    ($trait:ident, $method:ident) => {
        impl $trait for &Int {
            type Output = Int;
            #[inline]
            fn $method(self, other: &Int) -> Int {
                match (self, other) {
                    (Small(a), Small(b)) => Int::from(i128::from(*a).$method(i128::from(*b))),
                    _ => self.promoted(other, |a, b| a.$method(b)),
                }
            }
        }
        forward_operator!(Int, $trait, $method);
    };
}
ring_operator!(Add, add);
ring_operator!(Sub, sub);
ring_operator!(Mul, mul);

impl Neg for Int {
    type Output = Int;
    #[inline]
    fn neg(mut self) -> Int {
        self.negate();
        self
    }
}

impl Neg for &Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        -self.clone()
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match (self, other) {
            (Small(a), Small(b)) => a.cmp(b),
            _ => self.big().cmp(&other.big()),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.big())
    }
}
