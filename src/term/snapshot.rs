//! A model together with the terms that it speaks of, for a result that outlives its solver.

use std::sync::{Mutex, PoisonError};

use super::{Interpretation, Meaning, Node, Term, Terms, Value};
use crate::budget::Budget;
use crate::sharing::Persistent;
use crate::tables::Memo;

#[derive(Default)]
pub(crate) struct Snapshot {
    /// Remembers the values that have been worked out.
    model: Mutex<Interpretation>,
    nodes: Persistent<Option<Node>>,
    meanings: Persistent<Option<Meaning>>,
}

impl Snapshot {
    /// It costs as much as the terms and meanings that are new since the last one.
    pub fn new(model: Interpretation, terms: &mut Terms, meanings: &mut Memo<Meaning>) -> Snapshot {
        Snapshot { model: Mutex::new(model), nodes: terms.share(), meanings: meanings.share() }
    }

    /// The value of one of its terms.
    pub fn value(&self, term: Term) -> Value {
        let node = |it: Term| self.nodes.find(it.index()).expect("the term is one of its own");
        let meaning = |it: Term| self.meanings.find(it.index());
        let mut model = self.model.lock().unwrap_or_else(PoisonError::into_inner);
        let value = model.evaluate_by(node, meaning, term, &mut Budget::unlimited());
        value.expect("there is no limit")
    }
}
