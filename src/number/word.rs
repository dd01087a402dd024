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
pub(crate) fn narrow(value: i128) -> Option<i64> {
    i64::try_from(value).ok().filter(|&word| word != i64::MIN)
}
