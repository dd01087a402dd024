//! Fractions of any size.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::num::NonZeroI64;
use std::ops::{Add, Div, Mul, Neg, Sub};

use malachite::base::num::arithmetic::traits::{CeilingSqrt, Floor, Pow, Sign};
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::base::rounding_modes::RoundingMode;
use malachite::{Integer, Rational as BigRational};

use super::word::{gcd, narrow, remainder};
use super::{Int, forward_operator};
use crate::error::Error;

/// An exact fraction of any size. Word-sized values take no heap memory.
///
/// ```
/// use farkas::Rational;
///
/// let third = Rational::new(1, 3)?;
/// let sum = third + "0.5".parse::<Rational>()?;
/// assert_eq!(sum.to_string(), "5/6");
/// assert_eq!(sum.ceil(), 1);
/// # Ok::<(), farkas::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Rational(Repr);

/// In lowest terms with a positive denominator; `Big` only if a part does not fit a word.
#[derive(Clone, PartialEq, Eq)]
enum Repr {
    Small(i64, NonZeroI64),
    Big(Box<BigRational>),
}

use Repr::{Big, Small};

const UNIT: NonZeroI64 = NonZeroI64::new(1).unwrap();

impl Rational {
    /// Zero.
    pub const ZERO: Rational = Rational(Small(0, UNIT));
    /// One.
    pub const ONE: Rational = Rational(Small(1, UNIT));
    pub(crate) const MINUS_ONE: Rational = Rational(Small(-1, UNIT));
    pub(crate) const HALF: Rational = Rational(Small(1, NonZeroI64::new(2).unwrap()));

    /// The fraction `numerator / denominator`, or [`Error::DivisionByZero`].
    pub fn new(numerator: impl Into<Self>, denominator: impl Into<Self>) -> Result<Self, Error> {
        let denominator = denominator.into();
        if denominator.is_zero() {
            return Err(Error::DivisionByZero);
        }
        Ok(numerator.into() / denominator)
    }

    /// Whether this is zero.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    /// Whether this is less than zero.
    #[inline]
    pub fn is_negative(&self) -> bool {
        self.sign().is_lt()
    }

    /// Whether this is greater than zero.
    #[inline]
    pub fn is_positive(&self) -> bool {
        self.sign().is_gt()
    }

    /// Whether the denominator is one.
    #[inline]
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, denominator) => *denominator == UNIT,
            Big(big) => *big.denominator_ref() == 1u32,
        }
    }

    /// The absolute value.
    pub fn abs(&self) -> Rational {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The greatest integer that is not above this number.
    pub fn floor(&self) -> Rational {
        match &self.0 {
            Small(n, d) => Rational(Small(n.div_euclid(d.get()), UNIT)),
            Big(big) => Rational::from_big((&**big).floor().into()),
        }
    }

    /// The least integer that is not below this number.
    pub fn ceil(&self) -> Rational {
        -(-self).floor()
    }

    /// The numerator in lowest terms, which carries the sign.
    pub fn numerator(&self) -> Rational {
        Rational::from_int(&self.numer())
    }

    /// The denominator in lowest terms, which is positive.
    pub fn denominator(&self) -> Rational {
        Rational::from_int(&self.denom())
    }

    /// The value as an `i64`, if it is an integer in range.
    pub fn to_i64(&self) -> Option<i64> {
        match &self.0 {
            Small(n, d) => (*d == UNIT).then_some(*n),
            Big(big) => i64::try_from(&**big).ok(),
        }
    }

    /// An approximation, for display and heuristics.
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Small(n, d) => *n as f64 / d.get() as f64,
            Big(big) => f64::rounding_from(&**big, RoundingMode::Nearest).0,
        }
    }

    #[inline]
    pub(crate) fn sign(&self) -> Ordering {
        match &self.0 {
            Small(n, _) => n.cmp(&0),
            Big(big) => big.sign(),
        }
    }

    /// The nearest integer; halves go up.
    pub(crate) fn round(&self) -> Rational {
        (self + Rational::HALF).floor()
    }

    /// The distance from the floor, in `[0, 1)`.
    pub(crate) fn fraction(&self) -> Rational {
        self - self.floor()
    }

    /// For a positive number: the greatest of 1, 1/2, 1/4, … that is not above it.
    pub(crate) fn binary_floor(&self) -> Rational {
        let halvings = self.denom().bits().saturating_sub(self.numer().bits());
        let power = Rational::HALF.power(halvings);
        if power > *self { power * Rational::HALF } else { power }
    }

    pub(crate) fn power(&self, exponent: u64) -> Rational {
        Rational::from_big((&*self.big()).pow(exponent))
    }

    /// The square root of a natural number, rounded up.
    pub(crate) fn ceil_sqrt(&self) -> Rational {
        Rational::from_big(self.big().numerator_ref().ceiling_sqrt().into())
    }

    /// The greatest rational of which both numbers are integer multiples.
    pub(crate) fn gcd(&self, other: &Rational) -> Rational {
        Rational::ratio(&self.numer().gcd(&other.numer()), &self.denom().lcm(&other.denom()))
    }

    #[inline]
    pub(super) fn is_word_sized(&self) -> bool {
        matches!(self.0, Small(..))
    }

    #[inline]
    pub(super) fn denominator_bits(&self) -> u64 {
        match &self.0 {
            Small(_, d) => d.get().unsigned_abs().significant_bits(),
            Big(big) => big.denominator_ref().significant_bits(),
        }
    }

    /// The size of the longer of numerator and denominator.
    #[inline]
    pub(crate) fn bits(&self) -> u64 {
        match &self.0 {
            Small(n, d) => (n.unsigned_abs() | d.get() as u64).significant_bits(),
            Big(big) => {
                big.numerator_ref().significant_bits().max(big.denominator_ref().significant_bits())
            }
        }
    }

    #[inline]
    pub(crate) fn numer(&self) -> Int {
        match &self.0 {
            Small(n, _) => Int::Small(*n),
            Big(big) => Integer::from_sign_and_abs_ref(**big > 0u32, big.numerator_ref()).into(),
        }
    }

    #[inline]
    pub(crate) fn denom(&self) -> Int {
        match &self.0 {
            Small(_, d) => Int::Small(d.get()),
            Big(big) => Integer::from(big.denominator_ref()).into(),
        }
    }

    #[inline]
    pub(crate) fn from_int(value: &Int) -> Rational {
        match value {
            Int::Small(word) => Rational(Small(*word, UNIT)),
            Int::Big(big) => Rational(Big(Box::new(BigRational::from(&**big)))),
        }
    }

    /// `numerator / denominator` for a denominator other than zero.
    #[inline]
    pub(crate) fn ratio(numerator: &Int, denominator: &Int) -> Rational {
        match (numerator, denominator) {
            (_, Int::Small(1)) => Rational::from_int(numerator),
            (&Int::Small(n), &Int::Small(d)) => {
                let common = common_factor(n, d) * d.signum();
                Rational::reduced((n / common).into(), (d / common).into())
            }
            _ => Rational::from_big(BigRational::from_integers_ref(
                &numerator.big(),
                &denominator.big(),
            )),
        }
    }

    /// `self += a·b`.
    #[inline]
    pub(crate) fn add_product(&mut self, a: &Rational, b: &Rational) {
        if let (Small(sum, UNIT), Small(a, UNIT), Small(b, UNIT)) = (&mut self.0, &a.0, &b.0)
            && let Some(word) = narrow(i128::from(*sum) + i128::from(*a) * i128::from(*b))
        {
            *sum = word;
        } else if !a.is_zero() {
            *self += a * b;
        }
    }

    /// From coprime parts, the denominator positive.
    #[inline]
    fn reduced(numerator: i128, denominator: i128) -> Rational {
        #[cold]
        fn promote(numerator: i128, denominator: i128) -> Rational {
            Rational(Big(Box::new(BigRational::from_signeds(numerator, denominator))))
        }
        match (narrow(numerator), narrow(denominator).and_then(NonZeroI64::new)) {
            (Some(n), Some(d)) => Rational(Small(n, d)),
            _ => promote(numerator, denominator),
        }
    }

    pub(super) fn from_big(big: BigRational) -> Rational {
        let denominator = i64::try_from(big.denominator_ref()).ok().and_then(NonZeroI64::new);
        match (i64::try_from(big.numerator_ref()), denominator) {
            (Ok(n), Some(d)) => Rational(Small(if big.sign().is_lt() { -n } else { n }, d)),
            _ => Rational(Big(Box::new(big))),
        }
    }

    pub(super) fn big(&self) -> Cow<'_, BigRational> {
        match &self.0 {
            Small(n, UNIT) => Cow::Owned(BigRational::from(*n)),
            Small(n, d) => Cow::Owned(BigRational::from_signeds(*n, d.get())),
            Big(big) => Cow::Borrowed(big),
        }
    }

    #[inline(never)]
    fn promoted(&self, other: &Self, op: fn(&BigRational, &BigRational) -> BigRational) -> Self {
        Rational::from_big(op(&self.big(), &other.big()))
    }
}

#[inline]
fn common_factor(a: i64, b: i64) -> i64 {
    gcd(a.unsigned_abs(), b.unsigned_abs()) as i64
}

/// `a/b + c/d`. Only a factor shared by the denominators can cancel (Knuth, TAOCP 4.5.1).
fn add_words(a: i64, b: i64, c: i64, d: i64) -> Rational {
    let product = |x: i64, y: i64| i128::from(x) * i128::from(y);
    let shared = common_factor(b, d);
    if shared == 1 {
        return Rational::reduced(product(a, d) + product(c, b), product(b, d));
    }
    let b_alone = b / shared;
    let sum = product(a, d / shared) + product(c, b_alone);
    let cancelled = gcd(remainder(sum, shared as u64), shared as u64) as i64;
    if cancelled == 1 {
        return Rational::reduced(sum, product(b_alone, d));
    }
    let numerator =
        narrow(sum).map_or_else(|| sum / i128::from(cancelled), |n| (n / cancelled).into());
    Rational::reduced(numerator, product(b_alone, d / cancelled))
}

/// `a/b · c/d`, cancelling crosswise first.
fn multiply_words(a: i64, b: i64, c: i64, d: i64) -> Rational {
    let cancel = |n: i64, m: i64| match common_factor(n, m) {
        1 => (i128::from(n), i128::from(m)),
        common => (i128::from(n / common), i128::from(m / common)),
    };
    let ((a, d), (c, b)) = (cancel(a, d), cancel(c, b));
    Rational::reduced(a * c, b * d)
}

impl Add for &Rational {
    type Output = Rational;
    #[inline]
    fn add(self, other: &Rational) -> Rational {
        match (&self.0, &other.0) {
            (&Small(a, UNIT), &Small(c, UNIT)) => {
                Rational::reduced(i128::from(a) + i128::from(c), 1)
            }
            (&Small(a, b), &Small(c, d)) => add_words(a, b.get(), c, d.get()),
            _ => self.promoted(other, |a, b| a + b),
        }
    }
}

impl Sub for &Rational {
    type Output = Rational;
    #[inline]
    fn sub(self, other: &Rational) -> Rational {
        match (&self.0, &other.0) {
            (&Small(a, UNIT), &Small(c, UNIT)) => {
                Rational::reduced(i128::from(a) - i128::from(c), 1)
            }
            (&Small(a, b), &Small(c, d)) => add_words(a, b.get(), -c, d.get()),
            _ => self.promoted(other, |a, b| a - b),
        }
    }
}

impl Mul for &Rational {
    type Output = Rational;
    #[inline]
    fn mul(self, other: &Rational) -> Rational {
        match (&self.0, &other.0) {
            (&Small(a, UNIT), &Small(c, UNIT)) => {
                Rational::reduced(i128::from(a) * i128::from(c), 1)
            }
            (&Small(a, b), &Small(c, d)) => multiply_words(a, b.get(), c, d.get()),
            _ => self.promoted(other, |a, b| a * b),
        }
    }
}

/// Panics on a zero divisor, as integer division does; [`Rational::new`] is the checked form.
impl Div for &Rational {
    type Output = Rational;
    #[inline]
    fn div(self, other: &Rational) -> Rational {
        assert!(!other.is_zero(), "attempt to divide by zero");
        match (&self.0, &other.0) {
            (_, Small(1, UNIT)) => self.clone(),
            (_, Small(-1, UNIT)) => -self,
            (&Small(a, b), &Small(c, d)) => {
                multiply_words(a, b.get(), d.get() * c.signum(), c.abs())
            }
            _ => self.promoted(other, |a, b| a / b),
        }
    }
}

forward_operator!(Rational, Add, add, AddAssign, add_assign);
forward_operator!(Rational, Sub, sub, SubAssign, sub_assign);
forward_operator!(Rational, Mul, mul, MulAssign, mul_assign);
forward_operator!(Rational, Div, div, DivAssign, div_assign);

/// An operator with an `i64` on either side.
macro_rules! with_word {
    ($($trait:ident $method:ident $assign_trait:ident $assign:ident),*) => {$(
        with_word!($trait $method for Rational, &Rational);
        impl std::ops::$assign_trait<i64> for Rational {
            fn $assign(&mut self, word: i64) {
                self.$assign(Rational::from(word));
            }
        }
    )*};
    ($trait:ident $method:ident for $($type:ty),*) => {$(
        impl $trait<i64> for $type {
            type Output = Rational;
            fn $method(self, word: i64) -> Rational {
                self.$method(Rational::from(word))
            }
        }
        impl $trait<$type> for i64 {
            type Output = Rational;
            fn $method(self, other: $type) -> Rational {
                Rational::from(self).$method(other)
            }
        }
    )*};
}
with_word!(Add add AddAssign add_assign, Sub sub SubAssign sub_assign);
with_word!(Mul mul MulAssign mul_assign, Div div DivAssign div_assign);

impl Neg for &Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        match &self.0 {
            Small(n, d) => Rational(Small(-n, *d)),
            Big(big) => Rational(Big(Box::new(-&**big))),
        }
    }
}

impl Neg for Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        -&self
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Rational) -> Ordering {
        #[inline(never)]
        fn promoted(a: &Rational, b: &Rational) -> Ordering {
            a.big().cmp(&b.big())
        }
        match (&self.0, &other.0) {
            (&Small(a, b), &Small(c, d)) if b == d => a.cmp(&c),
            (&Small(a, b), &Small(c, d)) => {
                (i128::from(a) * i128::from(d.get())).cmp(&(i128::from(c) * i128::from(b.get())))
            }
            _ => promoted(self, other),
        }
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Rational) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq<i64> for Rational {
    fn eq(&self, other: &i64) -> bool {
        self.to_i64() == Some(*other)
    }
}

impl PartialOrd<i64> for Rational {
    fn partial_cmp(&self, other: &i64) -> Option<Ordering> {
        Some(self.cmp(&Rational::from(*other)))
    }
}

impl Default for Rational {
    fn default() -> Rational {
        Rational::ZERO
    }
}

impl std::iter::Sum for Rational {
    fn sum<I: Iterator<Item = Rational>>(terms: I) -> Rational {
        terms.fold(Rational::ZERO, Add::add)
    }
}

macro_rules! from_primitive {
    ($($type:ty)*) => {$(
        impl From<$type> for Rational {
            #[inline]
            fn from(value: $type) -> Rational {
                Rational::reduced(value as i128, 1)
            }
        }
    )*};
}
from_primitive!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 usize);

impl From<u128> for Rational {
    fn from(value: u128) -> Rational {
        Rational::from_big(value.into())
    }
}

impl From<&Rational> for Rational {
    fn from(value: &Rational) -> Rational {
        value.clone()
    }
}

/// The exact value of the float, so `0.1` is not 1/10; parse a string for that.
impl TryFrom<f64> for Rational {
    type Error = Error;
    fn try_from(value: f64) -> Result<Rational, Error> {
        let exact = BigRational::try_from(value);
        exact.map(Rational::from_big).map_err(|_| Error::InvalidNumber(value.to_string()))
    }
}

impl Hash for Rational {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.0 {
            Small(n, UNIT) => n.hash(state),
            Small(n, d) => (n, d).hash(state),
            Big(big) => big.hash(state),
        }
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.to_i64() {
            Some(word) => fmt::Display::fmt(&word, f),
            None => f.pad_integral(!self.is_negative(), "", &self.abs().big().to_string()),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
