//! Reading fractions from text.

use std::str::FromStr;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Pow;

use super::Rational;
use crate::error::Error;

/// The greatest exponent that is read. Without one, a few characters could ask for any amount of memory.
const GREATEST_EXPONENT: u32 = 100_000;

/// Reads an integer (`-12`, `+1`), a decimal (`0.25`, `.5`, `1e3`, `2.5E-2`) or a fraction (`-1/3`).
/// An exponent may be at most 100,000 in magnitude.
impl FromStr for Rational {
    type Err = Error;

    fn from_str(text: &str) -> Result<Rational, Error> {
        let value = match text.strip_prefix('-') {
            Some(magnitude) => unsigned(magnitude).map(|value| -value),
            None => unsigned(text.strip_prefix('+').unwrap_or(text)),
        };
        value.ok_or_else(|| Error::InvalidNumber(text.to_owned()))
    }
}

fn unsigned(text: &str) -> Option<Rational> {
    if let Some(whole) = digits(text) {
        Some(whole)
    } else if let Some((numerator, denominator)) = text.split_once('/') {
        Rational::new(digits(numerator)?, digits(denominator)?).ok()
    } else if let Some((mantissa, exponent)) = text.split_once(['e', 'E']) {
        let exponent =
            exponent.parse::<i32>().ok().filter(|it| it.unsigned_abs() <= GREATEST_EXPONENT)?;
        let (mantissa, scale) = (decimal(mantissa)?, power_of_ten(exponent.unsigned_abs().into()));
        Some(if exponent < 0 { mantissa / scale } else { mantissa * scale })
    } else {
        decimal(text)
    }
}

fn decimal(text: &str) -> Option<Rational> {
    let (whole, places) = text.split_once('.').unwrap_or((text, ""));
    Some(digits(&[whole, places].concat())? / power_of_ten(places.len() as u64))
}

fn power_of_ten(exponent: u64) -> Rational {
    Rational::from_big(Natural::from(10u32).pow(exponent).into())
}

fn digits(text: &str) -> Option<Rational> {
    if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    match text.parse::<i64>() {
        Ok(word) => Some(word.into()),
        Err(_) => text.parse::<Natural>().ok().map(|big| Rational::from_big(big.into())),
    }
}
