//! The partial assignment, in the order in which it was made.

use super::clauses::{ClauseRef, Clauses};
use crate::theory::{BoolVar, Lit};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reason {
    /// Also a fact at the root, which is never explained.
    Decision,
    Clause(ClauseRef),
    /// The theory implied it, and explains it on request.
    Theory,
}

#[derive(Clone, Copy)]
struct Assigned {
    level: u32,
    reason: Reason,
}

#[derive(Clone, Default)]
pub(super) struct Trail {
    /// By literal.
    values: Vec<Option<bool>>,
    /// By variable; meaningful while it has a value.
    assigned: Vec<Assigned>,
    lits: Vec<Lit>,
    /// Where each level above 0 begins.
    starts: Vec<usize>,
    /// The clauses have been visited for this many literals.
    propagated: usize,
}

impl Trail {
    pub fn vars(&self) -> usize {
        self.assigned.len()
    }

    pub fn resize(&mut self, vars: usize) {
        self.values.resize(2 * vars, None);
        self.assigned.resize(vars, Assigned { level: 0, reason: Reason::Decision });
    }

    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.index()]
    }

    #[inline]
    pub fn level(&self) -> usize {
        self.starts.len()
    }

    #[inline]
    pub fn level_of(&self, var: BoolVar) -> usize {
        self.assigned[var.index()].level as usize
    }

    #[inline]
    pub fn reason(&self, var: BoolVar) -> Reason {
        self.assigned[var.index()].reason
    }

    #[inline]
    pub fn lits(&self) -> &[Lit] {
        &self.lits
    }

    pub fn starts(&self) -> &[usize] {
        &self.starts
    }

    pub fn open_level(&mut self) {
        self.starts.push(self.lits.len());
    }

    #[inline]
    pub fn assign(&mut self, lit: Lit, reason: Reason) {
        self.values[lit.index()] = Some(true);
        self.values[(!lit).index()] = Some(false);
        self.assigned[lit.var().index()] = Assigned { level: self.starts.len() as u32, reason };
        self.lits.push(lit);
    }

    #[inline]
    pub fn next_to_propagate(&mut self) -> Option<Lit> {
        self.lits.get(self.propagated).copied().inspect(|_| self.propagated += 1)
    }

    pub fn backtrack(&mut self, level: usize, mut released: impl FnMut(Lit)) {
        for lit in self.lits.drain(self.starts[level]..).rev() {
            self.values[lit.index()] = None;
            self.values[(!lit).index()] = None;
            released(lit);
        }
        self.starts.truncate(level);
        self.propagated = self.propagated.min(self.lits.len());
    }

    /// The values are those of the literals, each is on its level, and above the `root` the clause
    /// that implied one had no other left.
    pub fn assert_invariants(&self, clauses: &Clauses, root: usize) {
        assert_eq!(self.values.iter().flatten().count(), 2 * self.lits.len());
        for (position, &lit) in self.lits.iter().enumerate() {
            let level = self.level_of(lit.var());
            assert_eq!((self.value(lit), self.value(!lit)), (Some(true), Some(false)));
            assert_eq!(level, self.starts.partition_point(|&start| start <= position));
            if let (Reason::Clause(clause), true) = (self.reason(lit.var()), level > root) {
                let is_spent =
                    |it: Lit| self.value(it) == Some(false) && self.level_of(it.var()) <= level;
                assert!(clauses.lits(clause).iter().filter(|&&it| !is_spent(it)).eq([&lit]));
            }
        }
    }
}
