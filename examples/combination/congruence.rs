//! Equality with uninterpreted functions, by the plainest congruence closure: it is recomputed at
//! each check, and each class remembers the literals that built it.

use std::collections::{BTreeMap, BTreeSet};

use farkas::theory::{BoolVar, Effort, Finding, Host, Lit, Theory};
use farkas::{Budget, Stop};

/// An index among the terms.
pub type Node = usize;

#[derive(Default)]
pub struct Congruence {
    /// For each term that applies a function: its name and arguments.
    calls: Vec<Option<(char, Vec<Node>)>>,
    atoms: BTreeMap<BoolVar, (Node, Node)>,
    asserted: Vec<Lit>,
    levels: Vec<usize>,
    /// After a check: the class of each term, and by class the literals that hold it together.
    classes: Vec<Node>,
    reasons: Vec<BTreeSet<Lit>>,
}

impl Congruence {
    pub fn add_term(&mut self, call: Option<(char, Vec<Node>)>) -> Node {
        self.calls.push(call);
        self.calls.len() - 1
    }

    pub fn register_equality(&mut self, var: BoolVar, a: Node, b: Node) {
        self.atoms.insert(var, (a, b));
    }

    /// After a check: the term that stands for the class of `node`.
    pub fn class(&self, node: Node) -> Node {
        self.classes[node]
    }

    fn merge(&mut self, a: Node, b: Node, because: BTreeSet<Lit>) {
        let (kept, absorbed) = (self.classes[a], self.classes[b]);
        if kept != absorbed {
            self.classes
                .iter_mut()
                .filter(|class| **class == absorbed)
                .for_each(|class| *class = kept);
            let inherited = std::mem::take(&mut self.reasons[absorbed]);
            self.reasons[kept].extend(inherited.into_iter().chain(because));
        }
    }

    /// Two calls in different classes whose arguments are equal, and why they are.
    fn congruent_pair(&self) -> Option<(Node, Node, BTreeSet<Lit>)> {
        let mut signatures = BTreeMap::new();
        self.calls.iter().enumerate().find_map(|(node, call)| {
            let (name, arguments) = call.as_ref()?;
            let classes: Vec<Node> =
                arguments.iter().map(|&argument| self.classes[argument]).collect();
            let twin = *signatures.entry((name, classes.clone())).or_insert(node);
            let because =
                || classes.iter().flat_map(|&class| self.reasons[class].clone()).collect();
            (self.classes[twin] != self.classes[node]).then(|| (twin, node, because()))
        })
    }
}

impl Theory for Congruence {
    fn assert(&mut self, lit: Lit) {
        if self.atoms.contains_key(&lit.var()) {
            self.asserted.push(lit);
        }
    }

    fn push(&mut self) {
        self.levels.push(self.asserted.len());
    }

    fn backtrack(&mut self, level: usize) {
        if let Some(length) = self.levels.drain(level..).next() {
            self.asserted.truncate(length);
        }
    }

    fn check(
        &mut self,
        _: Effort,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<Finding, Stop> {
        self.classes = (0..self.calls.len()).collect();
        self.reasons = vec![BTreeSet::new(); self.calls.len()];
        let (equal, different): (Vec<Lit>, Vec<Lit>) =
            self.asserted.iter().partition(|lit| lit.value());
        for lit in equal {
            let (a, b) = self.atoms[&lit.var()];
            self.merge(a, b, [lit].into());
        }
        while let Some((a, b, because)) = self.congruent_pair() {
            budget.spend(self.calls.len())?;
            self.merge(a, b, because);
        }
        for lit in different {
            let (a, b) = self.atoms[&lit.var()];
            if self.classes[a] == self.classes[b] {
                host.conflict(&Vec::from_iter(
                    self.reasons[self.classes[a]].iter().copied().chain([lit]),
                ));
                return Ok(Finding::Conflict);
            }
        }
        Ok(Finding::Consistent)
    }

    /// This theory implies nothing, so it has nothing to explain.
    fn explain(&mut self, _: Lit, _: &mut Vec<Lit>) {}
}
