//! The integers by which C knows variables, forms, constraints and checkpoints.

use std::collections::BTreeMap;

use crate::status::{FARKAS_NOT_FOUND, Failure};

/// Names a variable, form, constraint or checkpoint within one object. An object counts from 1, and
/// never gives out an id twice.
pub type farkas_id = u64;

/// The last id that an object has given out.
#[derive(Default)]
pub(crate) struct Counter(farkas_id);

impl Counter {
    /// The id that is given out next.
    pub fn peek(&self) -> farkas_id {
        self.0 + 1
    }

    pub fn issue(&mut self) -> farkas_id {
        self.0 += 1;
        self.0
    }
}

/// The things of one kind, both ways round.
pub(crate) struct Ids<T> {
    items: BTreeMap<farkas_id, T>,
    ids: BTreeMap<T, farkas_id>,
}

impl<T> Default for Ids<T> {
    fn default() -> Ids<T> {
        Ids { items: BTreeMap::new(), ids: BTreeMap::new() }
    }
}

pub(crate) fn not_found(kind: &str, id: farkas_id) -> Failure {
    Failure::new(FARKAS_NOT_FOUND, format!("there is no {kind} with the id {id}"))
}

impl<T: Copy + Ord> Ids<T> {
    pub fn insert(&mut self, item: T, counter: &mut Counter) -> farkas_id {
        let id = counter.issue();
        self.items.insert(id, item);
        self.ids.insert(item, id);
        id
    }

    pub fn get(&self, kind: &str, id: farkas_id) -> Result<T, Failure> {
        self.items.get(&id).copied().ok_or_else(|| not_found(kind, id))
    }

    pub fn id_of(&self, item: T) -> farkas_id {
        self.ids[&item]
    }

    pub fn remove(&mut self, item: T) {
        self.ids.remove(&item).map(|id| self.items.remove(&id));
    }

    pub fn remove_after(&mut self, id: farkas_id) {
        self.items.split_off(&(id + 1)).values().for_each(|item| _ = self.ids.remove(item));
    }
}
