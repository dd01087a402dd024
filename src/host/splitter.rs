//! Case splits on a theory's own variables, for a SAT solver that cannot take a new variable in the
//! middle of a search.
//!
//! The lemmas go to a small solver of their own. When the outer solver has a full assignment, this
//! one searches on with that as its assumptions, and the ones that fail are the outer conflict.

use super::Cdcl;
use crate::budget::{Budget, Stop};
use crate::theory::{BoolVar, Effort, Finding, Host, Lit, Theory};
use crate::verdict::Verdict;

#[derive(Default)]
pub(super) struct Splitter {
    /// Has every variable of the theory, the outer solver's too. Its clauses are valid in the theory.
    solver: Cdcl,
    has_lemmas: bool,
}

/// A full assignment of the outer solver, which the theory has been told.
pub(super) struct Outer<'a> {
    pub trail: &'a [Lit],
    /// By variable.
    pub values: &'a [Option<bool>],
    pub level: usize,
}

impl Splitter {
    pub fn new_var(&mut self) -> BoolVar {
        self.solver.new_var()
    }

    pub fn add_lemma(&mut self, lemma: &[Lit]) {
        self.has_lemmas = true;
        self.solver.add_clause(lemma);
    }

    pub fn has_lemmas(&self) -> bool {
        self.has_lemmas
    }

    /// A valid clause that the `outer` assignment makes false, or `None` if the theory accepts an
    /// extension of it. The theory is left with levels above the outer ones.
    pub fn refute(
        &mut self,
        theory: &mut impl Theory,
        outer: Outer,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Lit>>, Stop> {
        theory.push();
        let assumptions = outer.trail;
        let mut nested = Nested { theory, outer, agreed: 0, levels: Vec::new() };
        match self.solver.solve(&mut nested, assumptions, budget) {
            Verdict::Sat => Ok(None),
            Verdict::Unsat => Ok(Some(self.solver.core().iter().map(|&lit| !lit).collect())),
            Verdict::Unknown(stop) => Err(stop),
        }
    }
}

/// The theory as the inner solver sees it. It already has the outer literals and may blame any of
/// them, so it is not consulted until the inner solver has assigned them all too.
struct Nested<'a, T> {
    theory: &'a mut T,
    outer: Outer<'a>,
    /// How many outer literals the inner solver has asserted, now and when each level was opened.
    agreed: usize,
    levels: Vec<usize>,
}

impl<T: Theory> Theory for Nested<'_, T> {
    fn assert(&mut self, lit: Lit) {
        match self.outer.values.get(lit.var().index()) {
            Some(&Some(value)) => self.agreed += usize::from(value == lit.value()),
            _ => self.theory.assert(lit),
        }
    }

    fn push(&mut self) {
        self.levels.push(self.agreed);
        self.theory.push();
    }

    fn backtrack(&mut self, level: usize) {
        self.agreed = self.levels.get(level).copied().unwrap_or(self.agreed);
        self.levels.truncate(level);
        self.theory.backtrack(self.outer.level + 1 + level);
    }

    fn check(
        &mut self,
        effort: Effort,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<Finding, Stop> {
        if self.agreed < self.outer.trail.len() {
            return Ok(Finding::Consistent);
        }
        self.theory.check(effort, host, budget)
    }

    fn explain(&mut self, lit: Lit, antecedents: &mut Vec<Lit>) {
        self.theory.explain(lit, antecedents);
    }

    fn phase(&self, var: BoolVar) -> Option<bool> {
        self.theory.phase(var)
    }
}
