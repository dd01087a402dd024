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

impl Normal {
    pub fn new(expr: &Expr, relation: Relation) -> Normal {
        let scale = match expr.terms().first() {
            None => Rational::ONE,
            Some((_, first)) if first.is_negative() => -expr.content(),
            Some(_) => expr.content(),
        };
        Normal {
            form: expr
                .terms()
                .iter()
                .map(|(var, factor)| (*var, (factor / &scale).numer()))
                .collect(),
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
