//! Reading fractions from text.

use std::str::FromStr;

use malachite::Natural;
use malachite::base::num::arithmetic::traits::Pow;

use super::Rational;
use crate::error::Error;

/// Reads an integer (`-12`), a decimal (`0.25`) or a fraction (`-1/3`).
impl FromStr for Rational {
    type Err = Error;

    fn from_str(text: &str) -> Result<Rational, Error> {
        let value = match text.strip_prefix('-') {
            Some(magnitude) => unsigned(magnitude).map(|value| -value),
            None => unsigned(text),
        };
        value.ok_or_else(|| Error::InvalidNumber(text.to_owned()))
    }
}

fn unsigned(text: &str) -> Option<Rational> {
    if let Some((whole, places)) = text.split_once('.') {
        let scale = Natural::from(10u32).pow(places.len() as u64);
        Some(digits(whole)? + digits(places)? / Rational::from_big(scale.into()))
    } else if let Some((numerator, denominator)) = text.split_once('/') {
        Rational::new(digits(numerator)?, digits(denominator)?).ok()
    } else {
        digits(text)
    }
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
