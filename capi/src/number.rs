//! Numbers, as a pair of words or as text.

use std::ffi::{CStr, c_char};

use farkas::{Error, Expr, Model, Rational};

use crate::object::Call;
use crate::status::Failure;

/// An exact number: `text` if that is not null, and otherwise `numerator / denominator`. A result
/// is a pair in lowest terms with a positive denominator whenever that fits. If not, it is text such
/// as "-1/30000000000000000000", and the pair is 0 and 0.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct farkas_number {
    /// Above the line.
    pub numerator: i64,
    /// Below the line; not 0.
    pub denominator: i64,
    /// An integer, a fraction or a decimal of any length: "-7", "22/7", "0.125".
    pub text: *const c_char,
}

impl farkas_number {
    #[inline]
    pub(crate) unsafe fn read(&self) -> Result<Rational, Failure> {
        Ok(match self.denominator {
            _ if !self.text.is_null() => {
                unsafe { CStr::from_ptr(self.text) }.to_string_lossy().parse()?
            }
            1 => self.numerator.into(),
            denominator => Rational::new(self.numerator, denominator)?,
        })
    }

    pub(crate) fn of_value(expr: &Expr, model: &Model, call: &mut Call) -> Result<Self, Failure> {
        Ok(farkas_number::of(&model.evaluate(expr).ok_or(Error::ForeignVariable)?, call))
    }

    pub(crate) fn of(value: &Rational, call: &mut Call) -> farkas_number {
        let word = |part: Rational| i64::try_from(part.to_i128()?).ok();
        match word(value.numerator()).zip(word(value.denominator())) {
            Some((numerator, denominator)) => {
                farkas_number { numerator, denominator, text: std::ptr::null() }
            }
            None => {
                let text = call.lend_text(value.to_string());
                farkas_number { numerator: 0, denominator: 0, text }
            }
        }
    }
}
