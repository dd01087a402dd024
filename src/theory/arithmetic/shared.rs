//! Terms shared with another theory, after de Moura and Bjørner, *Model-based Theory Combination*.

use std::collections::BTreeMap;

use super::Arithmetic;
use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::linear::{Expr, Normal, Relation, Var};
use crate::number::DeltaRational;
use crate::simplex::Column;
use crate::stamp::{Stamp, Stamps};
use crate::theory::BoolVar;

/// A term that [`Arithmetic`] shares with another theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shared(u64, Stamp);

#[derive(Clone, Default)]
pub(super) struct SharedTerms {
    /// Each with the column that it keeps alive.
    terms: BTreeMap<Shared, (Expr, Column)>,
    issued: u64,
    stamps: Stamps,
}

impl SharedTerms {
    pub fn mention(&self, var: Var) -> bool {
        self.terms.values().any(|(expr, _)| !expr.coefficient(var).is_zero())
    }

    fn expr(&self, term: Shared) -> Result<&Expr, Error> {
        self.terms.get(&term).map(|(expr, _)| expr).ok_or(Error::ForeignHandle)
    }
}

impl Arithmetic {
    /// Marks a term as one that another theory also knows.
    pub fn share(&mut self, term: impl Into<Expr>) -> Result<Shared, Error> {
        let expr = term.into();
        self.variables.validate(&expr)?;
        let column = self.relaxation.acquire(&Normal::new(&expr, Relation::Eq).form).keep();
        self.shared.issued += 1;
        let term = Shared(self.shared.issued, self.shared.stamps.issue());
        self.shared.terms.insert(term, (expr, column));
        Ok(term)
    }

    /// Ends the sharing of a term. Equalities that were registered on it remain.
    pub fn release_shared(&mut self, term: Shared) -> Result<(), Error> {
        let (_, column) = self.shared.terms.remove(&term).ok_or(Error::ForeignHandle)?;
        self.solution = None;
        self.relaxation.release(column);
        Ok(())
    }

    /// Makes `var` the atom `a = b`. Asserting its literals is how equalities and disequalities
    /// from the other theory come in.
    pub fn register_equality(&mut self, var: BoolVar, a: Shared, b: Shared) -> Result<(), Error> {
        self.register(var, self.shared.expr(a)?.eq(self.shared.expr(b)?))
    }

    /// After a final check that accepted: moves the model so that shared terms differ where there is
    /// room, and returns the pairs that are still equal, each term with the first of its value.
    /// In the [`model`](Self::model) no other shared terms are equal. `None` if there is no model.
    /// A stop leaves a model.
    pub fn suggested_equalities(
        &mut self,
        budget: &mut Budget,
    ) -> Result<Option<Vec<(Shared, Shared)>>, Stop> {
        if self.solution.is_none() {
            return Ok(None);
        }
        self.spread(self.shared.terms.values().map(|(expr, _)| expr.clone()).collect(), budget)?;
        let mut firsts = BTreeMap::new();
        let pair = |(&term, (expr, _)): (&Shared, &(Expr, Column))| {
            (*firsts.entry(self.evaluate(expr)).or_insert(term), term)
        };
        let pairs = self.shared.terms.iter().map(pair).filter(|(first, term)| first != term);
        let pairs = pairs.collect();
        // Terms that differ infinitesimally must differ in the model too.
        self.relaxation.keep_signs(firsts.keys().zip(firsts.keys().skip(1)).map(|(a, b)| b - a));
        Ok(Some(pairs))
    }

    pub(super) fn evaluate(&self, expr: &Expr) -> DeltaRational {
        let mut sum = DeltaRational::from(expr.constant().clone());
        expr.terms().iter().for_each(|(var, factor)| sum.add_product(&self.value(*var), factor));
        sum
    }
}
