//! The calls of [`Arithmetic`] outside the trait that bear on the contract.

use super::{Contract, Rule};
use crate::budget::{Budget, Stop};
use crate::certificate::{Certificate, Fact, Step};
use crate::combination::{ImpliedEquality, Shared};
use crate::error::Error;
use crate::linear::{Constraint, Relation};
use crate::number::Rational;
use crate::theory::{Arithmetic, Form, ImpliedBound, Lit, Theory};

impl Contract<Arithmetic> {
    /// [`Arithmetic::assert_bound`], after which the theory may blame `reason`.
    pub fn assert_bound(
        &mut self,
        form: Form,
        relation: Relation,
        value: impl Into<Rational>,
        reason: Lit,
    ) -> Result<(), Error> {
        self.theory.assert_bound(form, relation, value, reason).map(|()| self.ledger.record(reason))
    }

    /// [`Arithmetic::implied_bounds`], whose reasons must be asserted.
    pub fn implied_bounds(&mut self, budget: &mut Budget) -> Result<Vec<ImpliedBound>, Stop> {
        let bounds = self.theory.implied_bounds(budget)?;
        self.ledger.require_asserted(bounds.iter().flat_map(ImpliedBound::reasons).map(|it| it.0));
        Ok(bounds)
    }

    /// [`Arithmetic::assert_equality`], after which the theory may blame `reason`.
    pub fn assert_equality(&mut self, a: Shared, b: Shared, reason: Lit) -> Result<(), Error> {
        self.theory.assert_equality(a, b, reason).map(|()| self.ledger.record(reason))
    }

    /// [`Arithmetic::assert_disequality`], after which the theory may blame `reason`.
    pub fn assert_disequality(&mut self, a: Shared, b: Shared, reason: Lit) -> Result<(), Error> {
        self.theory.assert_disequality(a, b, reason).map(|()| self.ledger.record(reason))
    }

    /// [`Arithmetic::implied_equalities`], whose reasons must be asserted, and must imply them by a
    /// certificate that passes the checker. No limit applies to that.
    pub fn implied_equalities(
        &mut self,
        budget: &mut Budget,
    ) -> Result<Vec<ImpliedEquality<Lit>>, Stop> {
        self.theory.implied_equalities(budget).inspect(|all| self.examine(all))
    }

    /// The same for [`Arithmetic::all_implied_equalities`].
    pub fn all_implied_equalities(
        &mut self,
        budget: &mut Budget,
    ) -> Result<Vec<ImpliedEquality<Lit>>, Stop> {
        self.theory.all_implied_equalities(budget).inspect(|all| self.examine(all))
    }

    fn examine(&mut self, equalities: &[ImpliedEquality<Lit>]) {
        for equality in equalities {
            self.ledger.require_asserted(equality.reasons());
            let proof = self.theory.certify_equality(equality, &mut Budget::unlimited());
            self.ledger.require(proof.is_ok_and(|it| it.check().is_ok()), Rule::ProvenEquality);
        }
    }

    /// [`Arithmetic::conflict_multipliers`], which must pass the certificate checker.
    pub fn conflict_multipliers(&mut self) -> Option<Vec<(Lit, Rational)>> {
        let sum = self.theory.conflict_multipliers()?;
        self.ledger.require(refutes(&self.theory, &sum, &self.ledger.blamed), Rule::FalseSum);
        Some(sum)
    }

    /// [`Arithmetic::explanation_multipliers`], which must be of an implied literal, and pass the
    /// certificate checker.
    pub fn explanation_multipliers(&mut self, lit: Lit) -> Option<Vec<(Lit, Rational)>> {
        let mut lits = vec![!lit];
        self.explain(lit, &mut lits);
        let sum = self.theory.explanation_multipliers(lit)?;
        self.ledger.require(refutes(&self.theory, &sum, &lits), Rule::FalseSum);
        Some(sum)
    }
}

/// Whether `sum` has exactly the `lits`, and is false.
fn refutes(theory: &Arithmetic, sum: &[(Lit, Rational)], lits: &[Lit]) -> bool {
    let premises: Option<Vec<Constraint>> = lits.iter().map(|&lit| theory.tightened(lit)).collect();
    let terms = sum.iter().enumerate().map(|(index, it)| (Fact::Premise(index), it.1.clone()));
    let steps = vec![Step::Sum(terms.collect())];
    sum.iter().map(|(lit, _)| lit).eq(lits)
        && premises.is_some_and(|it| Certificate::new(it, Vec::new(), steps).check().is_ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrong_multipliers_and_wrong_literals_are_noticed() {
        let (mut theory, [low, high]) = (Arithmetic::new(), [0, 2].map(Lit::from_index));
        let x = theory.real("x");
        theory.register(low.var(), (2 * x).ge(3)).unwrap();
        theory.register(high.var(), x.le(1)).unwrap();
        let sum = |weight: i64| [(low, Rational::ONE), (high, weight.into())];
        assert!(refutes(&theory, &sum(2), &[low, high]));
        assert!(!refutes(&theory, &sum(1), &[low, high]));
        assert!(!refutes(&theory, &sum(2), &[low, high, !low]));
    }

    #[test]
    fn an_equality_that_its_reasons_do_not_imply_is_noticed() {
        let (mut theory, reason) = (Contract::new(Arithmetic::new()), Lit::from_index(0));
        let [x, y] = ["x", "y"].map(|name| theory.theory.real(name));
        let [a, b] = [x, y].map(|var| theory.theory.share(var).unwrap());
        theory.push();
        theory.assert_equality(a, b, reason).unwrap();
        let found = theory.all_implied_equalities(&mut Budget::unlimited()).unwrap();
        assert_eq!((found.len(), theory.verify()), (1, Ok(())));
        theory.backtrack(0);
        theory.assert_equality(a, a, reason).unwrap();
        theory.examine(&found);
        assert_eq!(theory.verify(), Err(Rule::ProvenEquality));
    }
}
