//! The built-in host as the partner of a local search.

use std::borrow::BorrowMut;

use super::{LocalSearch, Partner};
use crate::budget::{Budget, Stop};
use crate::host::Cdcl;
use crate::theory::{Arithmetic, Lit, Theory};

/// A host that has begun a check under these assumptions, and a theory around an [`Arithmetic`].
pub(crate) struct Builtin<'a, T> {
    pub host: &'a mut Cdcl,
    pub theory: &'a mut T,
    pub assumptions: &'a [Lit],
}

impl<T: Theory + BorrowMut<Arithmetic>> Partner for Builtin<'_, T> {
    fn arithmetic(&self) -> &Arithmetic {
        T::borrow(self.theory)
    }

    fn size(&self) -> usize {
        self.host.size()
    }

    fn units(&self) -> impl Iterator<Item = Lit> {
        self.host.facts().iter().chain(self.assumptions).copied()
    }

    fn clauses(&self) -> impl Iterator<Item = impl Iterator<Item = Lit>> {
        self.host.open_clauses()
    }

    fn conflicts(&self) -> u64 {
        self.host.conflicts_in_call()
    }

    fn search_for(&mut self, steps: u64, budget: &mut Budget) -> Result<Option<bool>, Stop> {
        self.host.search_for(steps, self.theory, budget)
    }

    fn steer(&mut self, walk: &LocalSearch) {
        self.host.rephase(self.theory, &Vec::from_iter(walk.phases()));
        T::borrow_mut(self.theory).prefer(walk.point()).expect("the walk is on its variables");
    }
}
