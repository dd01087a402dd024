//! The normal form that scaled and negated copies of a constraint have in common.

use smallvec::SmallVec;

use super::{Constraint, Expr, Relation, Var};
use crate::number::{Int, Rational};

/// A linear form with coprime integer coefficients, sorted by variable, the first one positive.
pub(crate) type Form = SmallVec<[(Var, Int); 4]>;

/// The constraint `form ⋈ threshold`; the original expression is `scale·(form − threshold)`.
pub(crate) struct Normal {
    pub form: Form,
    pub relation: Relation,
    pub threshold: Rational,
    pub scale: Rational,
}

impl Constraint {
    /// An equivalent constraint that all scaled and mirrored copies of this one share. Its
    /// coefficients are coprime integers, the first one positive. On integer variables a bound is
    /// rounded and not strict. What is always true is `0 <= 0`, and what is never true `0 < 0`.
    ///
    /// ```
    /// let mut solver = farkas::Solver::new();
    /// let (x, n) = (solver.real("x"), solver.int("n"));
    /// assert_eq!((2 * x).le(2).normalized(), (-x).ge(-1).normalized());
    /// assert_eq!((2 * n).lt(5).normalized(), n.le(2));
    /// ```
    #[must_use]
    pub fn normalized(&self) -> Constraint {
        let constant =
            |truth| Constraint::new(0, if truth { Relation::Le } else { Relation::Lt }, 0);
        if let Some(value) = self.expr().as_constant() {
            return constant(self.relation().admits(value.sign()));
        }
        let normal = Normal::of(self);
        let (relation, threshold) = match (normal.relation, &normal.threshold) {
            (relation, threshold) if !normal.is_integer() => (relation, threshold.clone()),
            (Relation::Le, threshold) => (Relation::Le, threshold.floor()),
            (Relation::Lt, threshold) => (Relation::Le, threshold.ceil() - 1),
            (Relation::Ge, threshold) => (Relation::Ge, threshold.ceil()),
            (Relation::Gt, threshold) => (Relation::Ge, threshold.floor() + 1),
            (relation, threshold) if threshold.is_integer() => (relation, threshold.clone()),
            (relation, _) => return constant(relation == Relation::Ne),
        };
        Constraint::new(normal.form_minus(&threshold), relation, 0)
    }
}

impl Normal {
    pub fn new(expr: &Expr, relation: Relation) -> Normal {
        let scale = match expr.terms().first() {
            None => Rational::ONE,
            Some((_, first)) if first.is_negative() => -expr.content(),
            Some(_) => expr.content(),
        };
        Normal {
            form: expr.iter().map(|(var, factor)| (var, (factor / &scale).numer())).collect(),
            relation: if scale.is_negative() { relation.mirrored() } else { relation },
            threshold: -(expr.constant() / &scale),
            scale,
        }
    }

    pub fn of(constraint: &Constraint) -> Normal {
        Normal::new(constraint.expr(), constraint.relation())
    }

    /// Whether the form has variables, and only integer ones.
    pub fn is_integer(&self) -> bool {
        !self.form.is_empty() && self.form.iter().all(|(var, _)| var.is_integer())
    }

    /// The form minus `offset`.
    pub fn form_minus(&self, offset: &Rational) -> Expr {
        Expr::new(self.form.iter().map(|(var, factor)| (*var, Rational::from_int(factor))), -offset)
    }
}
