//! What each clause and each fact at the root rests on.
//!
//! A *premise* is a fact that a core may blame. Unlike an assumption it costs nothing at each check
//! and makes no learned clause longer. Instead, whatever is derived from it points back to it.

use std::sync::Arc;

use hashbrown::HashSet;

use super::{Cdcl, ClauseRef, Reason};
use crate::theory::{BoolVar, Lit, Theory};

/// The premises behind something; `None` if there are none.
pub(super) type Support = Option<Arc<Step>>;

pub(super) enum Step {
    Premise(Lit),
    Derived(Vec<Arc<Step>>),
}

/// Takes a long derivation apart in a loop, where the default would recurse.
impl Drop for Step {
    fn drop(&mut self) {
        let Step::Derived(steps) = self else { return };
        while let Some(step) = steps.pop() {
            if let Some(Step::Derived(earlier)) = &mut Arc::into_inner(step) {
                steps.append(earlier);
            }
        }
    }
}

fn join(mut steps: Vec<Arc<Step>>) -> Support {
    steps.sort_unstable_by_key(Arc::as_ptr);
    steps.dedup_by(|a, b| Arc::ptr_eq(a, b));
    if steps.len() > 1 { Some(Arc::new(Step::Derived(steps))) } else { steps.pop() }
}

/// The premises behind a support, in increasing order.
pub(super) fn premises(support: &Support) -> Vec<Lit> {
    let (mut found, mut seen, mut pending) = (Vec::new(), HashSet::new(), Vec::from_iter(support));
    while let Some(step) = pending.pop() {
        match &**step {
            Step::Premise(lit) => found.push(*lit),
            Step::Derived(steps) => {
                pending.extend(steps.iter().filter(|it| seen.insert(Arc::as_ptr(it))))
            }
        }
    }
    found.sort_unstable();
    found
}

/// It is idle until the first premise.
#[derive(Clone, Default)]
pub(super) struct Record {
    pub is_on: bool,
    /// By variable, for the facts on the trail before `recorded` and those without a reason.
    facts: Vec<Support>,
    recorded: usize,
    /// By variable: the last trace that has visited it.
    visits: Vec<u64>,
    traces: u64,
}

impl Record {
    pub fn resize(&mut self, vars: usize) {
        if self.is_on {
            self.facts.resize(vars, None);
            self.visits.resize(vars, 0);
        }
    }

    pub fn backtrack(&mut self, trail_length: usize) {
        self.recorded = self.recorded.min(trail_length);
    }

    fn visit(&mut self, var: BoolVar) -> bool {
        std::mem::replace(&mut self.visits[var.index()], self.traces) != self.traces
    }
}

impl Cdcl {
    /// Makes `lit`, whose variable is new, a fact that [`core`](Self::core) names if it is needed.
    pub(crate) fn add_premise(&mut self, lit: Lit) {
        self.retreat();
        // What is there already rests on no premise.
        if !std::mem::replace(&mut self.record.is_on, true) {
            self.record.recorded = self.trail.lits().len();
            self.record.resize(self.trail.vars());
        }
        self.assign_fact(lit, Some(Arc::new(Step::Premise(lit))));
    }

    /// Assigns a literal at the root, without a reason.
    pub(super) fn assign_fact(&mut self, lit: Lit, support: Support) {
        self.trail.assign(lit, Reason::Decision);
        if self.record.is_on {
            self.record.facts[lit.var().index()] = support;
        }
    }

    /// Finds the supports of the new facts at the root, while their reasons can still be read. Those
    /// that the theory has implied must be explained at once.
    pub(super) fn record_facts(&mut self, mut explain: impl FnMut(Lit, &mut Vec<Lit>)) {
        let mut antecedents = Vec::new();
        while self.record.is_on
            && let Some(&lit) = self.facts().get(self.record.recorded)
        {
            self.record.recorded += 1;
            if self.trail.reason(lit.var()) != Reason::Decision {
                let own = self.antecedents(lit, &mut antecedents, &mut explain);
                let earlier = antecedents.drain(..).map(|it| &self.record.facts[it.var().index()]);
                self.record.facts[lit.var().index()] =
                    join(earlier.chain([&own]).flatten().cloned().collect());
            }
        }
    }

    /// The support of a clause that has `own`, once those of its `lits` that are false at the root
    /// are left out.
    pub(super) fn support_without_facts(&mut self, own: Support, lits: &[Lit]) -> Support {
        if !self.record.is_on {
            return None;
        }
        self.record_facts(|_, _| {});
        let dropped = lits.iter().filter(|&&lit| self.value_at_root(lit) == Some(false));
        join(
            dropped
                .filter_map(|lit| self.record.facts[lit.var().index()].clone())
                .chain(own)
                .collect(),
        )
    }

    /// The support of the clause `kept`, which follows from the false clause in `self.conflict` by
    /// resolution with the reasons on the trail. Decisions are kept too.
    pub(super) fn trace<T: Theory + ?Sized>(
        &mut self,
        falsified: Option<ClauseRef>,
        kept: &[Lit],
        theory: &mut T,
    ) -> Support {
        if !self.record.is_on {
            return None;
        }
        self.record_facts(|_, _| {});
        self.record.traces += 1;
        kept.iter().for_each(|lit| _ = self.record.visit(lit.var()));
        let mut steps = Vec::from_iter(falsified.and_then(|clause| self.clauses.support(clause)));
        let mut pending: Vec<Lit> = self.conflict.iter().map(|&lit| !lit).collect();
        while let Some(lit) = pending.pop() {
            if !self.record.visit(lit.var()) {
                continue;
            }
            steps.extend(if self.trail.level_of(lit.var()) <= self.root() {
                self.record.facts[lit.var().index()].clone()
            } else {
                self.antecedents(lit, &mut pending, |lit, into| theory.explain(lit, into))
            });
        }
        join(steps)
    }

    /// Appends the true literals that implied `lit`, and returns the support of the implication.
    fn antecedents(
        &self,
        lit: Lit,
        into: &mut Vec<Lit>,
        mut explain: impl FnMut(Lit, &mut Vec<Lit>),
    ) -> Support {
        match self.trail.reason(lit.var()) {
            Reason::Decision => {}
            Reason::Theory => explain(lit, into),
            Reason::Clause(clause) => {
                into.extend(
                    self.clauses.lits(clause).iter().filter(|&&it| it != lit).map(|&it| !it),
                );
                return self.clauses.support(clause);
            }
        }
        None
    }
}
