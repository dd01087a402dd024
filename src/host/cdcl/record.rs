//! What each clause and each fact at the root rests on, at one of two levels of detail.
//!
//! For cores it is the *premises*: facts that a core may blame. Unlike an assumption, a premise costs
//! nothing at each check and makes no learned clause longer. Instead, whatever is derived from it
//! points back to it. For proofs and interpolants it is every step of resolution. Either way a step
//! is freed with the last clause that needs it.

use std::sync::Arc;

use super::derivation::{Clause, Derivation, Derived, Steps, Support};
use super::{Cdcl, ClauseRef, Reason};
use crate::theory::{BoolVar, Lit, Theory};

/// It is idle until the first premise.
#[derive(Clone, Default)]
pub(super) struct Record {
    pub is_on: bool,
    /// Whether every step is kept with its clause.
    is_complete: bool,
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

    /// The support of a clause that is given, or is the theory's.
    pub fn leaf(&self, rule: Derivation, clause: impl IntoIterator<Item = Lit>) -> Support {
        self.is_complete.then(|| Derived::new(rule, clause, Steps::new()))
    }

    /// The support of a clause that follows by unit propagation through the `steps`, in this order.
    fn join(&self, clause: impl IntoIterator<Item = Lit>, mut steps: Steps) -> Support {
        if !self.is_complete {
            steps.sort_unstable_by_key(Arc::as_ptr);
            steps.dedup_by(|a, b| Arc::ptr_eq(a, b));
        }
        if steps.len() <= 1 {
            return steps.pop();
        }
        Some(Derived::new(
            Derivation::Resolution,
            clause.into_iter().filter(|_| self.is_complete),
            steps,
        ))
    }

    /// The supports of the facts on the variables of `lits`, each once, and then `last`.
    fn after_facts(&mut self, lits: impl IntoIterator<Item = Lit>, last: Support) -> Steps {
        self.traces += 1;
        let fact =
            |lit: Lit| self.visit(lit.var()).then(|| self.facts[lit.var().index()].clone())?;
        lits.into_iter().filter_map(fact).chain(last).collect()
    }

    fn visit(&mut self, var: BoolVar) -> bool {
        std::mem::replace(&mut self.visits[var.index()], self.traces) != self.traces
    }
}

impl Cdcl {
    /// A lazy solver that keeps the [derivation](Self::derivation) of all that it learns.
    pub(crate) fn recording() -> Cdcl {
        Cdcl {
            record: Record { is_on: true, is_complete: true, ..Record::default() },
            ..Cdcl::lazy()
        }
    }

    /// Makes `lit`, whose variable is new, a fact that [`core`](Self::core) names if it is needed.
    pub(crate) fn add_premise(&mut self, lit: Lit) {
        self.retreat();
        // What is there already rests on no premise.
        if !std::mem::replace(&mut self.record.is_on, true) {
            self.record.recorded = self.trail.lits().len();
            self.record.resize(self.trail.vars());
        }
        self.assign_fact(lit, Some(Derived::new(Derivation::Premise, [lit], Steps::new())));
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
                let steps = self.record.after_facts(antecedents.drain(..), own);
                self.record.facts[lit.var().index()] = self.record.join([lit], steps);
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
        let (dropped, kept): (Clause, Clause) =
            lits.iter().copied().partition(|&lit| self.value_at_root(lit) == Some(false));
        let steps = self.record.after_facts(dropped, own);
        self.record.join(kept, steps)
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
        let last = match falsified {
            Some(clause) => self.clauses.support(clause),
            None => self.record.leaf(Derivation::Lemma, self.conflict.iter().copied()),
        };
        let mut pending: Vec<Lit> = self.conflict.iter().map(|&lit| !lit).collect();
        // Each reason waits until `pending` is back at its length, so that it follows its antecedents.
        let (mut steps, mut waiting) = (Steps::new(), vec![(0, last)]);
        loop {
            while let Some((_, support)) = waiting.pop_if(|it| it.0 == pending.len()) {
                steps.extend(support);
            }
            let Some(lit) = pending.pop() else { break };
            if !self.record.visit(lit.var()) {
                continue;
            }
            if self.trail.level_of(lit.var()) <= self.root() {
                steps.extend(self.record.facts[lit.var().index()].clone());
            } else {
                let (length, explain) =
                    (pending.len(), |lit, into: &mut _| theory.explain(lit, into));
                waiting.push((length, self.antecedents(lit, &mut pending, explain)));
            }
        }
        self.record.join(kept.iter().copied(), steps)
    }

    /// Appends the true literals that implied `lit`, and returns the support of the implication.
    fn antecedents(
        &self,
        lit: Lit,
        into: &mut Vec<Lit>,
        mut explain: impl FnMut(Lit, &mut Vec<Lit>),
    ) -> Support {
        match self.trail.reason(lit.var()) {
            Reason::Decision => None,
            Reason::Theory => {
                let start = into.len();
                explain(lit, into);
                self.record
                    .leaf(Derivation::Lemma, into[start..].iter().map(|&it| !it).chain([lit]))
            }
            Reason::Clause(clause) => {
                let others = self.clauses.lits(clause).iter().filter(|&&it| it != lit);
                into.extend(others.map(|&it| !it));
                self.clauses.support(clause)
            }
        }
    }
}
