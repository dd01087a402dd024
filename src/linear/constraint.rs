//! Linear constraints.

use std::cmp::Ordering;
use std::fmt;

use super::{Expr, Var};
use crate::number::Rational;

/// How two sides compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `<`
    Lt,
    /// `≤`
    Le,
    /// `=`
    Eq,
    /// `≠`
    Ne,
    /// `≥`
    Ge,
    /// `>`
    Gt,
}

impl Relation {
    pub(crate) fn admits(self, ordering: Ordering) -> bool {
        match self {
            Relation::Lt => ordering.is_lt(),
            Relation::Le => ordering.is_le(),
            Relation::Eq => ordering.is_eq(),
            Relation::Ne => ordering.is_ne(),
            Relation::Ge => ordering.is_ge(),
            Relation::Gt => ordering.is_gt(),
        }
    }

    pub(crate) fn negated(self) -> Relation {
        match self {
            Relation::Lt => Relation::Ge,
            Relation::Le => Relation::Gt,
            Relation::Eq => Relation::Ne,
            Relation::Ne => Relation::Eq,
            Relation::Ge => Relation::Lt,
            Relation::Gt => Relation::Le,
        }
    }

    /// The relation with its sides swapped.
    pub(crate) fn mirrored(self) -> Relation {
        match self {
            Relation::Lt => Relation::Gt,
            Relation::Le => Relation::Ge,
            Relation::Ge => Relation::Le,
            Relation::Gt => Relation::Lt,
            Relation::Eq | Relation::Ne => self,
        }
    }

    pub(crate) fn is_strict(self) -> bool {
        matches!(self, Relation::Lt | Relation::Gt)
    }

    /// The factor that turns `e ⋈ 0` so that it reads `≤`, `<`, `=` or `≠`.
    pub(crate) fn orientation(self) -> Rational {
        if matches!(self, Relation::Ge | Relation::Gt) {
            Rational::MINUS_ONE
        } else {
            Rational::ONE
        }
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Relation::Lt => "<",
            Relation::Le => "<=",
            Relation::Eq => "=",
            Relation::Ne => "!=",
            Relation::Ge => ">=",
            Relation::Gt => ">",
        })
    }
}

/// A comparison of a linear expression with zero, such as `(x + y).le(3)`. `!` negates it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Constraint {
    expr: Expr,
    relation: Relation,
}

impl Constraint {
    /// The constraint `left ⋈ right`.
    pub fn new(left: impl Into<Expr>, relation: Relation, right: impl Into<Expr>) -> Constraint {
        Constraint { expr: left.into() - right, relation }
    }

    /// The left side minus the right side.
    pub fn expr(&self) -> &Expr {
        &self.expr
    }

    /// How [`expr`](Self::expr) compares with zero.
    pub fn relation(&self) -> Relation {
        self.relation
    }

    /// The constraint with each variable replaced; see [`Expr::map_vars`].
    #[must_use]
    pub fn map_vars(&self, image: impl FnMut(Var) -> Var) -> Constraint {
        Constraint { expr: self.expr.map_vars(image), relation: self.relation }
    }

    pub(crate) fn holds_at(&self, value: impl FnMut(Var) -> Rational) -> bool {
        self.relation.admits(self.expr.evaluate(value).sign())
    }

    pub(crate) fn substitute<'a>(&self, meaning: impl Fn(Var) -> Option<&'a Expr>) -> Constraint {
        Constraint { expr: self.expr.substitute(meaning), relation: self.relation }
    }
}

impl std::ops::Not for Constraint {
    type Output = Constraint;
    fn not(self) -> Constraint {
        Constraint { expr: self.expr, relation: self.relation.negated() }
    }
}

impl std::ops::Not for &Constraint {
    type Output = Constraint;
    fn not(self) -> Constraint {
        !self.clone()
    }
}

impl From<&Constraint> for Constraint {
    fn from(constraint: &Constraint) -> Constraint {
        constraint.clone()
    }
}
