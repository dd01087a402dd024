//! Arithmetic on one and two machine words.

/// The greatest common divisor; `gcd(0, 0)` is 0.
#[inline]
pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    let (mut small, large) = (a.min(b), a.max(b));
    match small {
        0 => return large,
        1 => return 1,
        _ => {}
    }
    // One division evens out the sizes, which the binary algorithm would do a bit at a time.
    let mut other = large % small;
    if other == 0 {
        return small;
    }
    let twos = (small | other).trailing_zeros();
    small >>= small.trailing_zeros();
    loop {
        other >>= other.trailing_zeros();
        (small, other) = (small.min(other), small.abs_diff(other));
        if other == 0 {
            return small << twos;
        }
    }
}

/// `|value| mod modulus`, by a one-word division where that is enough.
#[inline]
pub(crate) fn remainder(value: i128, modulus: u64) -> u64 {
    let magnitude = value.unsigned_abs();
    match u64::try_from(magnitude) {
        Ok(word) => word % modulus,
        Err(_) => (magnitude % u128::from(modulus)) as u64,
    }
}

/// The value as a word, if it and its negation both fit.
#[inline]
pub(super) fn narrow(value: i128) -> Option<i64> {
    i64::try_from(value).ok().filter(|&word| word != i64::MIN)
}

/// A positive word by which to divide many numbers exactly, by multiplying with the inverse of its
/// odd part modulo 2⁶⁴.
#[derive(Clone, Copy)]
pub(crate) struct Divisor {
    value: u64,
    inverse: u64,
}

impl Divisor {
    #[inline]
    pub fn new(value: u64) -> Divisor {
        // Newton's iteration doubles the number of correct bits, starting from five.
        let odd = value >> value.trailing_zeros();
        let refine =
            |inverse: u64, _| inverse.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(inverse)));
        Divisor { value, inverse: (0..4).fold(odd.wrapping_mul(3) ^ 2, refine) }
    }

    #[inline]
    pub fn value(self) -> u64 {
        self.value
    }

    /// The quotient, if there is no remainder and it fits a word.
    #[inline]
    pub fn quotient(self, dividend: i128) -> Option<i64> {
        let candidate =
            ((dividend >> self.value.trailing_zeros()) as u64).wrapping_mul(self.inverse) as i64;
        (i128::from(candidate) * i128::from(self.value) == dividend && candidate != i64::MIN)
            .then_some(candidate)
    }
}
