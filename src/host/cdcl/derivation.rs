//! The steps of the record, as a graph whose edges point to earlier steps.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::Cdcl;
use crate::sorting::Arrange;
use crate::theory::Lit;

/// The last step of a derivation; `None` if it has none that is recorded.
pub(super) type Support = Option<Arc<Derived>>;

/// Why a clause holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Derivation {
    Premise,
    /// It was added after this many others.
    Given(usize),
    /// It is valid in the theory.
    Lemma,
    /// If it is false, each earlier step in turn is left with one literal, and the last with none.
    Resolution,
}

/// Most steps are short, and then one allocation.
pub(super) type Steps = SmallVec<[Arc<Derived>; 2]>;
pub(super) type Clause = SmallVec<[Lit; 4]>;

pub(super) struct Derived {
    rule: Derivation,
    clause: Clause,
    earlier: Steps,
}

impl Derived {
    pub fn new(
        rule: Derivation,
        clause: impl IntoIterator<Item = Lit>,
        earlier: Steps,
    ) -> Arc<Derived> {
        Arc::new(Derived { rule, clause: clause.into_iter().collect(), earlier })
    }
}

/// Takes a long derivation apart in a loop, where the default would recurse.
impl Drop for Derived {
    fn drop(&mut self) {
        while let Some(step) = self.earlier.pop() {
            if let Some(step) = &mut Arc::into_inner(step) {
                self.earlier.append(&mut step.earlier);
            }
        }
    }
}

/// The premises behind a support, in increasing order.
pub(super) fn premises(support: &Support) -> Vec<Lit> {
    let (mut found, mut seen, mut pending) = (Vec::new(), HashSet::new(), Vec::from_iter(support));
    while let Some(step) = pending.pop() {
        found.extend(step.clause.iter().filter(|_| step.rule == Derivation::Premise));
        let is_new = |it: &&Arc<Derived>| it.earlier.is_empty() || seen.insert(Arc::as_ptr(it));
        pending.extend(step.earlier.iter().filter(is_new));
    }
    found.arrange();
    found.dedup();
    found
}

/// A step that names the earlier ones by their positions.
pub(crate) struct Inference {
    pub rule: Derivation,
    pub clause: Clause,
    pub earlier: Vec<usize>,
}

impl Cdcl {
    /// After a [recording](Self::recording) solver has refuted its clauses: the steps that lead to the
    /// empty one. A lemma that was used several times is listed once.
    pub(crate) fn derivation(&self) -> Vec<Inference> {
        let (mut inferences, mut positions, mut lemmas) =
            (Vec::new(), HashMap::new(), HashMap::new());
        let mut pending: Vec<_> = self.refutation.iter().flatten().map(|it| (it, false)).collect();
        while let Some((step, is_ready)) = pending.pop() {
            if positions.contains_key(&Arc::as_ptr(step)) {
                continue;
            }
            if !is_ready {
                pending.push((step, true));
                pending.extend(step.earlier.iter().rev().map(|it| (it, false)));
                continue;
            }
            let position = match step.rule {
                Derivation::Lemma => *lemmas.entry(&step.clause).or_insert(inferences.len()),
                _ => inferences.len(),
            };
            if position == inferences.len() {
                let earlier = step.earlier.iter().map(|it| positions[&Arc::as_ptr(it)]).collect();
                inferences.push(Inference {
                    rule: step.rule,
                    clause: step.clause.clone(),
                    earlier,
                });
            }
            positions.insert(Arc::as_ptr(step), position);
        }
        inferences
    }
}
