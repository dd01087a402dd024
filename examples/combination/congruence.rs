//! Equality with uninterpreted functions: a congruence closure that backtracks, and that remembers why it
//! has merged two classes (Nieuwenhuis and Oliveras, *Proof-producing Congruence Closure*).

use std::collections::{BTreeMap, BTreeSet};

use farkas::ImpliedEquality;
use farkas::theory::Lit;

/// An index among the terms.
pub type Node = usize;
/// The name of a function, and its arguments.
pub type Call = (char, Vec<Node>);

/// Why two terms are equal.
pub enum Because {
    Asserted(Lit),
    Arithmetic(ImpliedEquality<Lit>),
    /// They apply one function to equal arguments.
    Congruent,
}

/// An edge of the forest that spans the classes.
pub struct Edge {
    pub ends: [Node; 2],
    pub because: Because,
}

#[derive(Default)]
struct Term {
    call: Option<Call>,
    /// The term that its class was merged into.
    parent: Option<Node>,
    edges: Vec<usize>,
    /// While it stands for its class: what must be looked at again when the class is merged into another.
    watchers: Vec<Watcher>,
}

#[derive(Clone, Copy)]
enum Watcher {
    Call(Node),
    Different([Node; 2], Lit),
}

enum Change {
    /// The class of this term has been merged into another by the last edge.
    Merged(Node),
    /// This term had so many watchers.
    Watched(Node, usize),
    Signed(Call),
    Clashed,
}

#[derive(Default)]
pub struct Congruence {
    terms: Vec<Term>,
    /// Calls, by the classes of their arguments.
    signatures: BTreeMap<Call, Node>,
    pub edges: Vec<Edge>,
    /// Two terms in one class, and the literal by which they differ.
    pub clash: Option<([Node; 2], Lit)>,
    changes: Vec<Change>,
    levels: Vec<usize>,
    /// The steps that it has taken, until they are charged to a budget.
    pub work: usize,
}

impl Congruence {
    /// Before the search. No two calls may have the same terms as their arguments.
    pub fn add_term(&mut self, call: Option<Call>) -> Node {
        let node = self.terms.len();
        for &argument in call.iter().flat_map(|call| &call.1) {
            self.terms[argument].watchers.push(Watcher::Call(node));
        }
        self.signatures.extend(call.clone().map(|call| (call, node)));
        self.terms.push(Term { call, ..Term::default() });
        node
    }

    /// The term that stands for the class of `node`.
    pub fn class(&self, node: Node) -> Node {
        std::iter::successors(Some(node), |&it| self.terms[it].parent).last().unwrap()
    }

    pub fn merge(&mut self, ends: [Node; 2], because: Because) {
        let mut pending = vec![Edge { ends, because }];
        while let Some(edge) = pending.pop() {
            self.work += 16;
            let mut classes = edge.ends.map(|end| self.class(end));
            classes.sort_by_key(|&class| self.terms[class].watchers.len());
            let [absorbed, kept] = classes;
            if absorbed == kept {
                continue;
            }
            self.terms[absorbed].parent = Some(kept);
            edge.ends.iter().for_each(|&end| self.terms[end].edges.push(self.edges.len()));
            self.edges.push(edge);
            self.changes.push(Change::Merged(absorbed));
            for watcher in self.terms[absorbed].watchers.clone() {
                pending.extend(self.watch(kept, watcher));
            }
        }
    }

    pub fn keep_apart(&mut self, ends: [Node; 2], lit: Lit) {
        for end in ends {
            self.watch(self.class(end), Watcher::Different(ends, lit));
        }
    }

    /// Gives a class one more watcher, which may find a clash, or an edge to be added.
    fn watch(&mut self, class: Node, watcher: Watcher) -> Option<Edge> {
        self.work += 16;
        self.changes.push(Change::Watched(class, self.terms[class].watchers.len()));
        self.terms[class].watchers.push(watcher);
        match watcher {
            Watcher::Different(ends @ [a, b], lit) => {
                if self.clash.is_none() && self.class(a) == self.class(b) {
                    self.clash = Some((ends, lit));
                    self.changes.push(Change::Clashed);
                }
            }
            Watcher::Call(node) => {
                let (name, arguments) = self.terms[node].call.as_ref()?;
                let signature = (*name, arguments.iter().map(|&it| self.class(it)).collect());
                if let Some(&twin) = self.signatures.get(&signature) {
                    return Some(Edge { ends: [twin, node], because: Because::Congruent });
                }
                self.signatures.insert(signature.clone(), node);
                self.changes.push(Change::Signed(signature));
            }
        }
        None
    }

    pub fn push(&mut self) {
        self.levels.push(self.changes.len());
    }

    pub fn backtrack(&mut self, level: usize) {
        let Some(length) = self.levels.drain(level..).next() else { return };
        for change in self.changes.drain(length..).rev() {
            match change {
                Change::Merged(node) => {
                    self.terms[node].parent = None;
                    let ends = self.edges.pop().unwrap().ends;
                    ends.iter().for_each(|&end| _ = self.terms[end].edges.pop());
                }
                Change::Watched(node, count) => self.terms[node].watchers.truncate(count),
                Change::Signed(signature) => _ = self.signatures.remove(&signature),
                Change::Clashed => self.clash = None,
            }
        }
    }

    /// The edges between two terms of one class.
    pub fn path(&self, [start, goal]: [Node; 2]) -> Vec<usize> {
        let other = |edge: usize, end| self.edges[edge].ends.iter().sum::<Node>() - end;
        let (mut entered_by, mut pending) = (BTreeMap::from([(goal, None)]), vec![goal]);
        while let Some(node) = pending.pop().filter(|&node| node != start) {
            for &edge in &self.terms[node].edges {
                entered_by.entry(other(edge, node)).or_insert_with(|| {
                    pending.push(other(edge, node));
                    Some(edge)
                });
            }
        }
        let mut node = start;
        std::iter::from_fn(|| entered_by[&node].inspect(|&edge| node = other(edge, node))).collect()
    }

    /// The edges that make the arguments of two congruent calls equal.
    pub fn paths_between_arguments(&self, calls: [Node; 2]) -> BTreeSet<usize> {
        let [a, b] = calls.map(|node| self.terms[node].call.iter().flat_map(|call| &call.1));
        a.zip(b).flat_map(|(&a, &b)| self.path([a, b])).collect()
    }
}
