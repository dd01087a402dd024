//! Exact numbers that live in machine words until they outgrow them.
//!
//! Every value has one representation: it is word-sized whenever it fits, so equality and hashing
//! are structural. `i64::MIN` counts as big, which makes negation total on words.

mod convert;
mod cost;
mod delta;
mod int;
mod parse;
mod rational;
#[cfg(test)]
mod tests;
mod word;

pub(crate) use cost::{gcd_cost, product_cost, spend_on_combining};
pub(crate) use delta::DeltaRational;
pub(crate) use int::Int;
pub use rational::Rational;
pub(crate) use word::{Divisor, gcd, remainder};

/// Derives the by-value and assigning forms of an operator from its `&a op &b` form.
macro_rules! forward_operator {
    ($type:ty, $trait:ident, $method:ident) => {
        impl std::ops::$trait<$type> for $type {
            type Output = $type;
            #[inline]
            fn $method(self, other: $type) -> $type {
                std::ops::$trait::$method(&self, &other)
            }
        }
        impl std::ops::$trait<&$type> for $type {
            type Output = $type;
            #[inline]
            fn $method(self, other: &$type) -> $type {
                std::ops::$trait::$method(&self, other)
            }
        }
        impl std::ops::$trait<$type> for &$type {
            type Output = $type;
            #[inline]
            fn $method(self, other: $type) -> $type {
                std::ops::$trait::$method(self, &other)
            }
        }
    };
    ($type:ty, $trait:ident, $method:ident, $assign_trait:ident, $assign:ident) => {
        forward_operator!($type, $trait, $method);
        impl std::ops::$assign_trait<&$type> for $type {
            #[inline]
            fn $assign(&mut self, other: &$type) {
                *self = std::ops::$trait::$method(&*self, other);
            }
        }
        impl std::ops::$assign_trait<$type> for $type {
            #[inline]
            fn $assign(&mut self, other: $type) {
                *self = std::ops::$trait::$method(&*self, &other);
            }
        }
    };
}
use forward_operator;
