//! A model together with the terms that it speaks of, for a result that outlives its solver.

use std::sync::{Arc, Mutex, PoisonError};

use super::{Interpretation, Meaning, Node, Term, Terms, Type, Value};
use crate::budget::Budget;
use crate::sharing::{Persistent, Source};
use crate::tables::Memo;

#[derive(Default)]
pub(crate) struct Snapshot {
    /// The model's own, which need no lock.
    constants: Option<Arc<Source<Term, Option<Value>>>>,
    /// Remembers the values that have been worked out.
    model: Mutex<Interpretation>,
    /// `None` if only constants without a meaning will be asked for.
    nodes: Option<Persistent<Option<Node>>>,
    meanings: Persistent<Option<Meaning>>,
}

impl Snapshot {
    /// It costs as much as the terms and meanings that are new since the last one; or nothing, if there
    /// are no meanings and it is `for_constants` only.
    pub fn new(
        model: Interpretation,
        terms: &mut Terms,
        meanings: &mut Memo<Meaning>,
        for_constants: bool,
    ) -> Snapshot {
        Snapshot {
            constants: model.constants.clone(),
            model: Mutex::new(model),
            nodes: (!for_constants || meanings.len() > 0).then(|| terms.share()),
            meanings: meanings.share(),
        }
    }

    /// The value of one of its terms, which fits this `sort`.
    pub fn value(&self, term: Term, sort: Type) -> Value {
        if let Some(value) = self.constants.as_ref().and_then(|constants| constants(term)) {
            return value;
        }
        let constant = Node::Constant(0, sort);
        let node = |it: Term| match &self.nodes {
            Some(nodes) => nodes.find(it.index()).expect("the term is one of its own"),
            None => &constant,
        };
        let meaning = |it: Term| self.meanings.find(it.index());
        let mut model = self.model.lock().unwrap_or_else(PoisonError::into_inner);
        let value = model.evaluate_by(node, meaning, term, &mut Budget::unlimited());
        value.expect("there is no limit")
    }
}
