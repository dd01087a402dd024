//! Who keeps a column alive.
//!
//! A slack holds a reference to each of its terms. A reference that will put no bound for now can be
//! *shelved*, and a column that has only such is detached from the simplex: it costs a check nothing.

use std::hash::BuildHasher;

use smallvec::SmallVec;

use super::{Lease, Relaxation};
use crate::linear::Var;
use crate::number::DeltaRational;
use crate::simplex::Column;

impl Relaxation {
    /// One more reference to a column.
    pub fn lease(&mut self, column: Column) -> Lease {
        self.attach(column);
        self.meanings[column].references += 1;
        Lease(column)
    }

    pub fn give_back(&mut self, lease: Lease) {
        self.release(lease.keep());
    }

    /// Gives back a reference that was kept, and is not shelved. With the last such one the column must
    /// have no bound left.
    pub fn release(&mut self, column: Column) {
        self.shelve(column);
        self.release_shelved(column);
    }

    pub fn release_shelved(&mut self, column: Column) {
        self.meanings[column].shelved -= 1;
        self.meanings[column].references -= 1;
        if self.meanings[column].references > 0 {
            return;
        }
        let used = self.terms_of(column);
        if let Some(var) = self.meanings[column].var.take() {
            self.structurals[var.index()] = None;
            let value = self.simplex.value(column).floor().to_i64();
            self.resting.resize(self.structurals.len(), None);
            self.resting[var.index()] = value.and_then(|it| Some((var, it.try_into().ok()?)));
            self.reading.get_mut().point.set(var, DeltaRational::ZERO);
        } else {
            let hash = self.hasher.hash_one(self.simplex.definition(column));
            self.slacks.find_entry(hash, |&it| it == column).expect("it is a slack").remove();
        }
        self.simplex.remove(column);
        used.into_iter().for_each(|structural| self.release_shelved(structural));
    }

    /// Shelves a reference that was kept. With the last one the column must have no bound left.
    pub fn shelve(&mut self, column: Column) {
        self.meanings[column].shelved += 1;
        if self.is_detached(column) {
            self.simplex.detach(column);
            self.terms_of(column).into_iter().for_each(|structural| self.shelve(structural));
        }
    }

    pub fn unshelve(&mut self, column: Column) {
        self.attach(column);
        self.meanings[column].shelved -= 1;
    }

    pub fn has_shelved_references(&self, column: Column) -> bool {
        self.meanings[column].shelved > 0
    }

    /// A new column has no reference yet, and is attached.
    fn is_detached(&self, column: Column) -> bool {
        self.has_shelved_references(column)
            && self.meanings[column].shelved == self.meanings[column].references
    }

    /// Before a column gets a reference that is not shelved.
    fn attach(&mut self, column: Column) {
        if self.is_detached(column) {
            self.terms_of(column).into_iter().for_each(|structural| self.unshelve(structural));
            self.simplex.attach(column);
        }
    }

    fn terms_of(&self, column: Column) -> SmallVec<[Column; 8]> {
        self.simplex.definition(column).iter().map(|term| term.0).collect()
    }

    /// Gives a variable an attached column to be moved by, until it is [forgotten](Self::forget).
    pub fn anchor(&mut self, var: Var) {
        if self.column_of(var).is_none_or(|it| self.is_detached(it)) {
            let column = self.structural(var);
            self.meanings[column].is_anchored = true;
            self.lease(column).keep();
        }
    }

    /// Takes note that a variable has gone, which no constraint mentions.
    pub fn forget(&mut self, var: Var) {
        if let Some(column) = self.column_of(var).filter(|&it| self.meanings[it].is_anchored) {
            self.release(column);
        }
    }
}
