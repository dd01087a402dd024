//! Numbers that are more than linear expressions.

use std::ops::{Add, Mul, Neg, Sub};

use super::Formula;
use super::node::{Kind, Node};
use crate::error::Error;
use crate::linear::{Constraint, Expr, Relation};
use crate::number::Rational;
use crate::term::Op;

/// The cost of the largest expression that is copied into a sum or product. Larger ones are shared,
/// so that a long chain of sums costs its length and not the square of it.
const LARGEST_COPIED: usize = 64;

/// A number built from linear expressions by choices, rounding, absolute values and their kin.
///
/// Whatever is an [`Expr`] converts to one, and comparing it gives a [`Formula`]. Like a formula it
/// belongs to no solver, is cheap to clone, and may be nested to any depth.
///
/// ```
/// use farkas::formula::{FormulaSolver, Term};
///
/// let mut solver = FormulaSolver::new();
/// let (x, y) = (solver.int("x"), solver.int("y"));
/// let distance = Term::from(x - y).abs();
/// solver.assert(distance.eq(3) & Term::from(x).max(y).eq(10))?;
/// solver.assert(Term::from(x).rem_euclid(2)?.eq(1))?;
/// assert_eq!(solver.check().model().unwrap().to_string(), "x = 7, y = 10");
/// # Ok::<(), farkas::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Term(pub(super) Node);

macro_rules! comparisons {
    ($($method:ident $relation:ident $symbol:literal),*) => {$(
        #[doc = concat!("The formula `self ", $symbol, " other`.")]
        pub fn $method(&self, other: impl Into<Term>) -> Formula {
            self.compare(Relation::$relation, other.into())
        }
    )*};
}

impl Term {
    /// `then` if `condition` holds, else `otherwise`.
    pub fn ite(
        condition: impl Into<Formula>,
        then: impl Into<Term>,
        otherwise: impl Into<Term>,
    ) -> Term {
        Term(Node::apply(Op::Ite, [condition.into().0, then.into().0, otherwise.into().0]))
    }

    /// How many of the formulas hold. Compare it with a number for a cardinality constraint.
    pub fn count(formulas: impl IntoIterator<Item = impl Into<Formula>>) -> Term {
        formulas.into_iter().map(|it| Term::ite(it, 1, 0)).sum()
    }

    /// The absolute value.
    #[must_use]
    pub fn abs(&self) -> Term {
        Term(Node::apply(Op::Abs, [self.0.clone()]))
    }

    /// The lesser of two values.
    #[must_use]
    pub fn min(&self, other: impl Into<Term>) -> Term {
        let other = other.into();
        Term::ite(self.le(&other), self, other)
    }

    /// The greater of two values.
    #[must_use]
    pub fn max(&self, other: impl Into<Term>) -> Term {
        let other = other.into();
        Term::ite(self.ge(&other), self, other)
    }

    /// The greatest integer that is not above this.
    #[must_use]
    pub fn floor(&self) -> Term {
        Term(Node::apply(Op::ToInt, [self.0.clone()]))
    }

    /// SMT-LIB's `div`: the integer `q` with `0 ≤ self − q·divisor < |divisor|`. Fails on zero.
    pub fn div_euclid(&self, divisor: impl Into<Rational>) -> Result<Term, Error> {
        self.divide(Op::Div, divisor.into())
    }

    /// SMT-LIB's `mod`: what [`div_euclid`](Self::div_euclid) leaves. Fails on zero.
    pub fn rem_euclid(&self, divisor: impl Into<Rational>) -> Result<Term, Error> {
        self.divide(Op::Mod, divisor.into())
    }

    /// The formula that this is an integer times `divisor`.
    pub fn is_multiple_of(&self, divisor: impl Into<Rational>) -> Formula {
        self.rem_euclid(divisor).unwrap_or_else(|_| self.clone()).eq(0)
    }

    comparisons!(le Le "≤", lt Lt "<", ge Ge "≥", gt Gt ">", eq Eq "=", ne Ne "≠");

    pub(super) fn divide(&self, op: Op, divisor: Rational) -> Result<Term, Error> {
        if divisor.is_zero() {
            return Err(Error::DivisionByZero);
        }
        Ok(Term(Node::apply(op, [self.0.clone(), Term::from(divisor).0])))
    }

    pub(super) fn compare(&self, relation: Relation, other: Term) -> Formula {
        match (self.0.kind(), other.0.kind()) {
            (Kind::Linear(left), Kind::Linear(right)) => {
                Constraint::new(left, relation, right).into()
            }
            _ => Formula(Node::apply(Op::Compare(relation), [self.0.clone(), other.0])),
        }
    }

    fn as_small(&self) -> Option<&Expr> {
        match self.0.kind() {
            Kind::Linear(expr)
                if expr.terms().len() < LARGEST_COPIED && expr.cost() <= LARGEST_COPIED =>
            {
                Some(expr)
            }
            _ => None,
        }
    }
}

impl<T: Into<Expr>> From<T> for Term {
    fn from(expr: T) -> Term {
        Term(Node::leaf(Kind::Linear(expr.into())))
    }
}

impl From<&Term> for Term {
    fn from(term: &Term) -> Term {
        term.clone()
    }
}

impl<T: Into<Term>> std::iter::Sum<T> for Term {
    fn sum<I: Iterator<Item = T>>(summands: I) -> Term {
        let (linear, mut others): (Vec<Term>, Vec<Term>) =
            summands.map(Into::into).partition(|it| it.as_small().is_some());
        let linear: Expr = linear.iter().filter_map(Term::as_small).sum();
        if others.is_empty() || linear != Expr::default() {
            others.push(linear.into());
        }
        match <[Term; 1]>::try_from(others) {
            Ok([only]) => only,
            Err(others) => Term(Node::apply(Op::Add, others.into_iter().map(|it| it.0))),
        }
    }
}

macro_rules! operators {
    ($($type:ty),*) => {$(
        impl<T: Into<Term>> Add<T> for $type {
            type Output = Term;
            fn add(self, other: T) -> Term {
                [Term::from(self), other.into()].into_iter().sum()
            }
        }

        impl<T: Into<Term>> Sub<T> for $type {
            type Output = Term;
            fn sub(self, other: T) -> Term {
                self + -other.into()
            }
        }

        impl<T: Into<Rational>> Mul<T> for $type {
            type Output = Term;
            fn mul(self, factor: T) -> Term {
                match (self.as_small(), factor.into()) {
                    (_, factor) if factor == 1 => self.clone(),
                    (Some(expr), factor) => (expr * factor).into(),
                    (None, factor) => Term(Node::apply(Op::Multiply, [self.0.clone(), Term::from(factor).0])),
                }
            }
        }

        impl Mul<$type> for i64 {
            type Output = Term;
            fn mul(self, term: $type) -> Term {
                term * self
            }
        }

        impl Neg for $type {
            type Output = Term;
            fn neg(self) -> Term {
                self * -1
            }
        }
    )*};
}
operators!(Term, &Term);
