//! The operators and comparisons with which expressions and constraints are written.

use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use super::{Constraint, Expr, Relation, Var};
use crate::number::Rational;

impl<T: Into<Expr>> AddAssign<T> for Expr {
    fn add_assign(&mut self, other: T) {
        self.add_product(&other.into(), &Rational::ONE);
    }
}

impl<T: Into<Expr>> SubAssign<T> for Expr {
    fn sub_assign(&mut self, other: T) {
        self.add_product(&other.into(), &Rational::MINUS_ONE);
    }
}

impl<T: Into<Rational>> MulAssign<T> for Expr {
    fn mul_assign(&mut self, factor: T) {
        self.scale(&factor.into());
    }
}

/// Exact division. Panics on zero, as that of a [`Rational`] does.
impl<T: Into<Rational>> DivAssign<T> for Expr {
    fn div_assign(&mut self, divisor: T) {
        self.scale(&(Rational::ONE / divisor.into()));
    }
}

/// Derives an operator from its assigning form on an [`Expr`].
macro_rules! by_assignment {
    ($(#[$doc:meta])* $trait:ident<$right:ty> for $type:ty, $method:ident, $assign:ident) => {
        $(#[$doc])*
        impl<T: Into<$right>> $trait<T> for $type {
            type Output = Expr;
            fn $method(self, other: T) -> Expr {
                let mut result = Expr::from(self);
                result.$assign(other);
                result
            }
        }
    };
}

macro_rules! operand {
    ($($type:ty),*) => {$(
        by_assignment!(Add<Expr> for $type, add, add_assign);
        by_assignment!(Sub<Expr> for $type, sub, sub_assign);
        by_assignment!(Mul<Rational> for $type, mul, mul_assign);
        by_assignment!(
            /// Exact division, of integers too. Panics on zero, as that of a [`Rational`] does.
            Div<Rational> for $type, div, div_assign
        );

        impl Neg for $type {
            type Output = Expr;
            fn neg(self) -> Expr {
                self * -1
            }
        }

        // With a second integer type on the left, `(2 * x).le(y)` would need a type annotation.
        number_on_the_left!(i64, $type);
        number_on_the_left!(Rational, $type);
    )*};
}

macro_rules! number_on_the_left {
    ($number:ty, $type:ty) => {
        impl Add<$type> for $number {
            type Output = Expr;
            fn add(self, other: $type) -> Expr {
                other + self
            }
        }

        impl Sub<$type> for $number {
            type Output = Expr;
            fn sub(self, other: $type) -> Expr {
                Expr::from(self) - other
            }
        }

        impl Mul<$type> for $number {
            type Output = Expr;
            fn mul(self, other: $type) -> Expr {
                other * self
            }
        }
    };
}

operand!(Var, &Var, Expr, &Expr);
// With a reference on the right too, `&a + &b.into()` on numbers would need a type annotation.
number_on_the_left!(&Rational, Var);
number_on_the_left!(&Rational, Expr);

macro_rules! comparisons {
    ($type:ty) => {
        comparisons!($type, le Le "≤", lt Lt "<", ge Ge "≥", gt Gt ">", eq Eq "=", ne Ne "≠");
    };
    ($type:ty, $($method:ident $relation:ident $symbol:literal),*) => {
        impl $type {$(
            #[doc = concat!("The constraint `self ", $symbol, " other`.")]
            pub fn $method(&self, other: impl Into<Expr>) -> Constraint {
                Constraint::new(self, Relation::$relation, other)
            }
        )*}
    };
}

comparisons!(Var);
comparisons!(Expr);
