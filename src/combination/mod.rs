//! Terms that arithmetic shares with another theory, and which of them are equal.

mod separate;

use std::collections::BTreeMap;

pub(crate) use separate::separate;

use crate::error::Error;
use crate::linear::{Expr, Var};
use crate::number::DeltaRational;
use crate::relaxation::Relaxation;
use crate::stamp::{Stamp, Stamps};

/// A term that arithmetic shares with another theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shared(u64, Stamp);

#[derive(Clone, Default)]
pub(crate) struct SharedTerms {
    terms: BTreeMap<Shared, Expr>,
    /// By variable index: how many terms have it.
    mentions: Vec<u32>,
    issued: u64,
    stamps: Stamps,
}

impl SharedTerms {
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
        Ok(())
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
