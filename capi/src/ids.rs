//! The integers by which C knows variables, forms, constraints, checkpoints, terms and equalities.

use std::hash::Hash;

use hashbrown::HashMap;

use crate::status::{FARKAS_NOT_FOUND, Failure};

/// Names a variable, form, constraint, checkpoint, shared term or equality within one object. An
/// object counts from 1, and never gives out an id twice.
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

#[cold]
fn not_found(kind: &str, id: farkas_id) -> Failure {
    Failure::new(FARKAS_NOT_FOUND, format!("there is no {kind} with the id {id}"))
}

/// The things of one kind, both ways round.
pub(crate) trait Ids<T> {
    fn get(&self, kind: &str, id: farkas_id) -> Result<T, Failure>;
    fn id_of(&self, item: T) -> farkas_id;
}

/// Things that go in any order.
pub(crate) struct Table<T> {
    items: HashMap<farkas_id, T>,
    ids: HashMap<T, farkas_id>,
}

impl<T> Default for Table<T> {
    fn default() -> Table<T> {
        Table { items: HashMap::new(), ids: HashMap::new() }
    }
}

impl<T: Copy + Eq + Hash> Table<T> {
    pub fn insert(&mut self, item: T, counter: &mut Counter) -> farkas_id {
        let id = counter.issue();
        self.items.insert(id, item);
        self.ids.insert(item, id);
        id
    }

    pub fn remove(&mut self, item: T) {
        self.ids.remove(&item).map(|id| self.items.remove(&id));
    }
}

impl<T: Copy + Eq + Hash> Ids<T> for Table<T> {
    fn get(&self, kind: &str, id: farkas_id) -> Result<T, Failure> {
        self.items.get(&id).copied().ok_or_else(|| not_found(kind, id))
    }

    fn id_of(&self, item: T) -> farkas_id {
        self.ids[&item]
    }
}

/// Things of which the newest go first.
pub(crate) struct Stack<T>(Vec<(farkas_id, T)>);

impl<T> Default for Stack<T> {
    fn default() -> Stack<T> {
        Stack(Vec::new())
    }
}

impl<T> Stack<T> {
    pub fn push(&mut self, item: T, counter: &mut Counter) -> farkas_id {
        self.0.push((counter.issue(), item));
        counter.0
    }

    pub fn find(&self, kind: &str, id: farkas_id) -> Result<&T, Failure> {
        let position = self.0.binary_search_by_key(&id, |it| it.0);
        position.map(|it| &self.0[it].1).map_err(|_| not_found(kind, id))
    }

    pub fn remove_after(&mut self, id: farkas_id) {
        while self.0.pop_if(|it| it.0 > id).is_some() {}
    }
}

/// A solver's variables, handles and terms compare by their age.
impl<T: Copy + Ord> Ids<T> for Stack<T> {
    fn get(&self, kind: &str, id: farkas_id) -> Result<T, Failure> {
        self.find(kind, id).copied()
    }

    fn id_of(&self, item: T) -> farkas_id {
        self.0[self.0.binary_search_by_key(&item, |it| it.1).expect("it has an id")].0
    }
}

/// A stack whose items are looked up too often for a search.
pub(crate) struct IndexedStack<T> {
    stack: Stack<T>,
    items: HashMap<farkas_id, T>,
}

impl<T> Default for IndexedStack<T> {
    fn default() -> IndexedStack<T> {
        IndexedStack { stack: Stack::default(), items: HashMap::new() }
    }
}

impl<T: Copy> IndexedStack<T> {
    pub fn push(&mut self, item: T, counter: &mut Counter) -> farkas_id {
        self.items.insert(counter.peek(), item);
        self.stack.push(item, counter)
    }

    pub fn remove_after(&mut self, id: farkas_id) {
        while let Some((newer, _)) = self.stack.0.pop_if(|it| it.0 > id) {
            self.items.remove(&newer);
        }
    }
}

impl<T: Copy + Ord> Ids<T> for IndexedStack<T> {
    fn get(&self, kind: &str, id: farkas_id) -> Result<T, Failure> {
        self.items.get(&id).copied().ok_or_else(|| not_found(kind, id))
    }

    fn id_of(&self, item: T) -> farkas_id {
        self.stack.id_of(item)
    }
}
