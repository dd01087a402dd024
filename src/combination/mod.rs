//! Terms that arithmetic shares with another theory, and which of them are equal.

mod derivation;
mod echelon;
mod equalities;
mod implicit;
mod separate;

use std::collections::BTreeMap;

pub use equalities::ImpliedEquality;
pub(crate) use equalities::Reach;
pub(crate) use separate::separate;

use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::linear::{Expr, Var};
use crate::number::DeltaRational;
use crate::relaxation::Relaxation;
use crate::simplex::Reason;
use crate::stamp::{Stamp, Stamps};
use equalities::Equalities;

/// A term that arithmetic shares with another theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shared(u64, Stamp);

/// `R` is what the owner calls the reason of a bound.
#[derive(Clone)]
pub(crate) struct SharedTerms<R> {
    terms: BTreeMap<Shared, Expr>,
    /// By variable index: how many terms have it.
    mentions: Vec<u32>,
    equalities: Equalities<R>,
    issued: u64,
    stamps: Stamps,
}

impl<R> Default for SharedTerms<R> {
    fn default() -> Self {
        let (terms, mentions, equalities, issued, stamps) = Default::default();
        SharedTerms { terms, mentions, equalities, issued, stamps }
    }
}

impl<R: Copy + Ord> SharedTerms<R> {
    pub fn insert(&mut self, expr: Expr) -> Shared {
        for var in expr.vars() {
            self.mentions.resize(self.mentions.len().max(var.index() + 1), 0);
            self.mentions[var.index()] += 1;
        }
        self.issued += 1;
        let term = Shared(self.issued, self.stamps.issue());
        self.terms.insert(term, expr);
        term
    }

    pub fn remove(&mut self, term: Shared) -> Result<(), Error> {
        let expr = self.terms.remove(&term).ok_or(Error::ForeignHandle)?;
        expr.vars().for_each(|var| self.mentions[var.index()] -= 1);
        self.equalities.forget_term(term);
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    /// Removes all but the oldest terms.
    #[inline]
    pub fn truncate(&mut self, len: usize) {
        while self.terms.len() > len
            && let Some((&term, _)) = self.terms.last_key_value()
        {
            _ = self.remove(term);
        }
    }

    pub fn mention(&self, var: Var) -> bool {
        self.mentions.get(var.index()).is_some_and(|&count| count > 0)
    }

    pub fn expr(&self, term: Shared) -> Result<&Expr, Error> {
        self.terms.get(&term).ok_or(Error::ForeignHandle)
    }

    pub fn exprs(&self) -> Vec<&Expr> {
        self.terms.values().collect()
    }

    /// The equalities that the bounds of the `relaxation` imply, but for those that have been reported at
    /// a level which is still open. The owner is at `level`, and has this `name` for a reason.
    pub fn implied_equalities(
        &mut self,
        relaxation: &Relaxation,
        name: &dyn Fn(Reason) -> R,
        reach: Reach,
        level: usize,
        budget: &mut Budget,
    ) -> Result<Vec<ImpliedEquality<R>>, Stop> {
        self.equalities.update(&self.terms, relaxation, name, reach, budget)?;
        Ok(self.equalities.report(level))
    }

    /// Takes note that the owner has closed the levels above `level`.
    #[inline]
    pub fn backtrack(&mut self, level: usize) {
        self.equalities.backtrack(level);
    }

    /// The terms that have the value of an older one, each after the oldest, for model-based theory
    /// combination (de Moura and Bjørner). A variable has the value that is `chosen`, or else that of the
    /// `relaxation`, whose [point](Relaxation::point) then keeps the other terms apart.
    pub fn coincidences(
        &self,
        relaxation: &mut Relaxation,
        chosen: impl Fn(Var) -> Option<DeltaRational>,
    ) -> Vec<(Shared, Shared)> {
        let mut firsts = BTreeMap::new();
        let pair = |(&term, expr): (&Shared, &Expr)| {
            let value =
                expr.evaluate_at(|var| chosen(var).unwrap_or_else(|| relaxation.value_of(var)));
            (*firsts.entry(value).or_insert(term), term)
        };
        let pairs = self.terms.iter().map(pair).filter(|(first, term)| first != term).collect();
        relaxation.keep_signs(firsts.keys().zip(firsts.keys().skip(1)).map(|(a, b)| b - a));
        pairs
    }
}
