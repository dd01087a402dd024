//! Formulas as the caller builds them.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Not};

use super::Term;
use super::node::{Kind, Node};
use crate::certificate::{Interpolant, Part};
use crate::linear::Constraint;
use crate::term::Op;

/// A Boolean combination of constraints and Boolean variables.
///
/// Write one with `&`, `|`, `^` and `!` on formulas and [`Constraint`]s. A clone is cheap and shares
/// its parts, and sharing is never expanded. It may be nested to any depth. Two formulas are equal
/// if they are built alike. It prints with the names of its Boolean variables, and through a solver's
/// `show` with all names.
///
/// A `bool` is no formula, so `x == y` in place of `x.eq(y)` is caught by the compiler:
///
/// ```compile_fail,E0277
/// let mut solver = farkas::formula::FormulaSolver::new();
/// let (x, y) = (solver.int("x"), solver.int("y"));
/// solver.assert(x == y);
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Formula(pub(super) Node);

impl Formula {
    fn apply(op: Op, operands: impl IntoIterator<Item = impl Into<Formula>>) -> Formula {
        Formula(Node::apply(op, operands.into_iter().map(|it| it.into().0)))
    }

    /// The formula that is always true, or always false.
    pub fn constant(truth: bool) -> Formula {
        Formula(Node::apply(if truth { Op::And } else { Op::Or }, []))
    }

    /// The conjunction; true if there are no operands.
    pub fn all(operands: impl IntoIterator<Item = impl Into<Formula>>) -> Formula {
        Formula::apply(Op::And, operands)
    }

    /// The disjunction; false if there are no operands.
    pub fn any(operands: impl IntoIterator<Item = impl Into<Formula>>) -> Formula {
        Formula::apply(Op::Or, operands)
    }

    /// `then` if `condition` holds, else `otherwise`.
    pub fn ite(
        condition: impl Into<Formula>,
        then: impl Into<Formula>,
        otherwise: impl Into<Formula>,
    ) -> Formula {
        Formula::apply(Op::Ite, [condition.into(), then.into(), otherwise.into()])
    }

    /// No two of the terms are equal.
    pub fn distinct(terms: impl IntoIterator<Item = impl Into<Term>>) -> Formula {
        Formula(Node::apply(Op::Distinct, terms.into_iter().map(|it| it.into().0)))
    }
}

impl From<Constraint> for Formula {
    fn from(constraint: Constraint) -> Formula {
        Formula(Node::leaf(Kind::Constraint(constraint)))
    }
}

impl From<&Constraint> for Formula {
    fn from(constraint: &Constraint) -> Formula {
        constraint.clone().into()
    }
}

impl From<&Interpolant> for Formula {
    fn from(interpolant: &Interpolant) -> Formula {
        let mut formulas: Vec<Formula> = Vec::new();
        for part in interpolant.parts() {
            formulas.push(match *part {
                Part::Constraint(ref constraint) => constraint.into(),
                Part::And(a, b) => &formulas[a] & &formulas[b],
                Part::Or(a, b) => &formulas[a] | &formulas[b],
            });
        }
        formulas.pop().expect("an interpolant has a part")
    }
}

impl From<Interpolant> for Formula {
    fn from(interpolant: Interpolant) -> Formula {
        Formula::from(&interpolant)
    }
}

impl From<&Formula> for Formula {
    fn from(formula: &Formula) -> Formula {
        formula.clone()
    }
}

macro_rules! connective {
    ($trait:ident, $method:ident, $assign_trait:ident, $assign:ident, $op:ident) => {
        connective!($trait, $method, $op for Formula, &Formula, Constraint, &Constraint);
        impl<T: Into<Formula>> $assign_trait<T> for Formula {
            fn $assign(&mut self, other: T) {
                *self = $trait::$method(&*self, other);
            }
        }
    };
    ($trait:ident, $method:ident, $op:ident for $($type:ty),*) => {$(
        impl<T: Into<Formula>> $trait<T> for $type {
            type Output = Formula;
            fn $method(self, other: T) -> Formula {
                Formula::apply(Op::$op, [self.into(), other.into()] as [Formula; 2])
            }
        }
    )*};
}
connective!(BitAnd, bitand, BitAndAssign, bitand_assign, And);
connective!(BitOr, bitor, BitOrAssign, bitor_assign, Or);
connective!(BitXor, bitxor, BitXorAssign, bitxor_assign, Xor);

macro_rules! conditionals {
    ($($type:ty),*) => {$(
        impl $type {
            /// If this holds, so does `conclusion`.
            pub fn implies(&self, conclusion: impl Into<Formula>) -> Formula {
                Formula::apply(Op::Implies, [Formula::from(self), conclusion.into()])
            }

            /// Both this and `other` hold, or neither.
            pub fn iff(&self, other: impl Into<Formula>) -> Formula {
                Formula::apply(Op::Equal, [Formula::from(self), other.into()])
            }
        }
    )*};
}
conditionals!(Formula, Constraint);

impl Not for Formula {
    type Output = Formula;
    fn not(self) -> Formula {
        Formula::apply(Op::Not, [self])
    }
}

impl Not for &Formula {
    type Output = Formula;
    fn not(self) -> Formula {
        !self.clone()
    }
}
