//! Big numbers to and from the outside, without going through text.

use malachite::base::num::conversion::traits::PowerOf2Digits;
use malachite::{Integer, Natural};

use super::{Int, Rational};

impl Rational {
    /// The value as an `i128`, if it is an integer in range.
    pub fn to_i128(&self) -> Option<i128> {
        self.to_i64().map(i128::from).or_else(|| i128::try_from(&*self.big()).ok())
    }

    /// The integer with this sign and magnitude, whose digits in base 2⁶⁴ come least significant
    /// first. Pass two to [`new`](Self::new) for a fraction.
    ///
    /// ```
    /// use farkas::Rational;
    ///
    /// let number = Rational::from_limbs(true, &[5, 1]);
    /// assert_eq!(number.to_i128(), Some(-(1 << 64) - 5));
    /// assert_eq!(number.to_limbs(), Some((true, vec![5, 1])));
    /// ```
    pub fn from_limbs(is_negative: bool, limbs: &[u64]) -> Rational {
        let magnitude = Natural::from_power_of_2_digits_asc(64, limbs.iter().copied())
            .expect("every word is a digit");
        Rational::from_int(&Int::from(Integer::from_sign_and_abs(!is_negative, magnitude)))
    }

    /// For an integer: whether it is negative, and its limbs as [`from_limbs`](Self::from_limbs)
    /// takes them, without leading zeros. For a fraction, convert its
    /// [`numerator`](Self::numerator) and [`denominator`](Self::denominator).
    pub fn to_limbs(&self) -> Option<(bool, Vec<u64>)> {
        let limbs = || self.big().numerator_ref().to_power_of_2_digits_asc(64);
        self.is_integer().then(|| (self.is_negative(), limbs()))
    }
}

#[cfg(feature = "malachite")]
mod with_malachite {
    use super::Rational;

    /// With the cargo feature `malachite`, for malachite 0.14.
    impl From<malachite::Integer> for Rational {
        fn from(value: malachite::Integer) -> Rational {
            Rational::from_big(value.into())
        }
    }

    /// With the cargo feature `malachite`, for malachite 0.14.
    impl From<malachite::Rational> for Rational {
        fn from(value: malachite::Rational) -> Rational {
            Rational::from_big(value)
        }
    }

    /// With the cargo feature `malachite`, for malachite 0.14.
    impl From<&Rational> for malachite::Rational {
        fn from(value: &Rational) -> malachite::Rational {
            value.big().into_owned()
        }
    }
}

#[cfg(feature = "num")]
mod with_num {
    use num_bigint::{BigInt, Sign};
    use num_rational::BigRational;

    use super::Rational;
    use crate::error::Error;

    /// With the cargo feature `num`, for num-bigint 0.4.
    impl From<&BigInt> for Rational {
        fn from(value: &BigInt) -> Rational {
            let (sign, limbs) = value.to_u64_digits();
            Rational::from_limbs(sign == Sign::Minus, &limbs)
        }
    }

    /// With the cargo feature `num`, for num-rational 0.4, whose `new_raw` can make a fraction with
    /// the denominator zero.
    impl TryFrom<&BigRational> for Rational {
        type Error = Error;
        fn try_from(value: &BigRational) -> Result<Rational, Error> {
            Rational::new(value.numer(), value.denom())
        }
    }

    /// With the cargo feature `num`, for num-rational 0.4.
    impl From<&Rational> for BigRational {
        fn from(value: &Rational) -> BigRational {
            let [numerator, denominator] = [value.numerator(), value.denominator()].map(|part| {
                let (is_negative, limbs) = part.to_limbs().expect("it is an integer");
                let halves = limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]);
                BigInt::new(if is_negative { Sign::Minus } else { Sign::Plus }, halves.collect())
            });
            BigRational::new_raw(numerator, denominator)
        }
    }
}
