//! Inequalities that remember how they follow from the input.

use crate::certificate::{Certificate, Fact, Step};
use crate::linear::{Constraint, Expr, Relation, Sparse, Var};
use crate::number::{DeltaRational, Rational};

/// `expr + strictness·δ ≤ 0`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inequality {
    pub expr: Expr,
    pub strictness: Rational,
    /// The Farkas coefficients, by index, of the constraints that sum to this.
    pub origin: Sparse<usize>,
}

impl Inequality {
    /// The inequalities of one constraint: two for an equation, none for a disequality.
    pub fn all_of(index: usize, constraint: &Constraint) -> impl Iterator<Item = Inequality> {
        let relation = constraint.relation();
        let count = match relation {
            Relation::Ne => 0,
            Relation::Eq => 2,
            _ => 1,
        };
        [Rational::ONE, Rational::MINUS_ONE].into_iter().take(count).map(move |sign| Inequality {
            expr: constraint.expr() * (&sign * relation.orientation()),
            strictness: u8::from(relation.is_strict()).into(),
            origin: [(index, sign)].into_iter().collect(),
        })
    }

    /// `self += other·factor`, for a positive factor.
    pub fn add_product(&mut self, other: &Inequality, factor: &Rational) {
        self.expr.add_product(&other.expr, factor);
        self.strictness.add_product(&other.strictness, factor);
        self.origin.add_product(&other.origin, factor);
    }

    /// Eliminates `var`, which the two inequalities have with opposite signs.
    pub fn resolve(&mut self, other: &Inequality, var: Var) {
        self.add_product(other, &-(self.expr.coefficient(var) / other.expr.coefficient(var)));
    }

    /// Scales to coprime integer coefficients.
    pub fn normalise(&mut self) {
        if self.expr.as_constant().is_none() {
            let factor = Rational::ONE / self.expr.content();
            self.expr.scale(&factor);
            self.strictness *= &factor;
            self.origin.scale(&factor);
        }
    }

    /// The constant term, with the strictness as its infinitesimal part.
    pub fn offset(&self) -> DeltaRational {
        DeltaRational::new(self.expr.constant().clone(), &self.strictness)
    }

    /// The cost of one pass over the numbers.
    pub fn size(&self) -> usize {
        (self.expr.terms().len() + self.origin.len())
            * (2 + self.expr.constant().bits() as usize / 16)
    }

    pub fn to_constraint(&self) -> Constraint {
        if self.strictness.is_zero() { self.expr.le(0) } else { self.expr.lt(0) }
    }

    /// For an inequality that is false and has no variables: the indices of its origin, and their
    /// certificate.
    pub fn refutation(
        &self,
        constraint: impl Fn(usize) -> Constraint,
    ) -> (Vec<usize>, Certificate) {
        let indices: Vec<usize> = self.origin.iter().map(|(index, _)| *index).collect();
        let terms = self
            .origin
            .iter()
            .enumerate()
            .map(|(position, (_, factor))| (Fact::Premise(position), factor.clone()));
        let premises = indices.iter().copied().map(constraint).collect();
        (indices, Certificate::new(premises, Vec::new(), vec![Step::Sum(terms.collect())]))
    }
}
