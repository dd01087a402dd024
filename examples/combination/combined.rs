//! [`Arithmetic`] and [`Congruence`] as one [`Theory`].
//!
//! Each tells the other the equalities that it finds between shared terms, as in Nelson and Oppen's method,
//! with no atom for any of them. Over the integers that is not enough: a disjunction of equalities may
//! hold without any one of them. So in the end, where the model of arithmetic has two terms equal by
//! chance, the host is asked to decide that equality.

use std::collections::{BTreeMap, BTreeSet};

use farkas::theory::{Arithmetic, BoolVar, Contract, Effort, Finding, Host, Lit, Theory};
use farkas::{Budget, Constraint, Expr, Relation, Shared, Stop, Var};

use super::congruence::{Because, Congruence, Node};

pub struct Combined {
    /// The wrapper puts each equality through the certificate checker. An engine does without it.
    pub arithmetic: Contract<Arithmetic>,
    congruence: Congruence,
    nodes: BTreeMap<Shared, Node>,
    /// By node.
    terms: Vec<Shared>,
    /// The literals that say that two terms are equal, both ways round. Arithmetic has no atoms for them.
    equalities: BTreeMap<Lit, [Node; 2]>,
    splits: BTreeMap<[Node; 2], Lit>,
    /// Arithmetic knows edge `i` of the congruence closure by the reason `tokens[i]`.
    tokens: Vec<Lit>,
}

impl Combined {
    pub fn new() -> Combined {
        let (congruence, nodes, terms, equalities, splits, tokens) = Default::default();
        let arithmetic = Contract::new(Arithmetic::new());
        Combined { arithmetic, congruence, nodes, terms, equalities, splits, tokens }
    }

    /// Makes `result`, a fresh variable, stand for `name(arguments)`.
    pub fn define_call(&mut self, result: Var, name: char, arguments: Vec<Expr>) {
        let arguments = arguments.into_iter().map(|argument| self.share(argument, None)).collect();
        self.share(result.into(), Some((name, arguments)));
    }

    /// Makes `var` an atom. An equation or a disequality is between its positive part and the rest.
    pub fn register(&mut self, var: BoolVar, constraint: &Constraint) {
        let (expr, relation) = (constraint.expr(), constraint.relation());
        if !matches!(relation, Relation::Eq | Relation::Ne) {
            return self.arithmetic.theory_mut().register(var, constraint.clone()).unwrap();
        }
        let left: Expr = expr.iter().filter(|it| it.1.is_positive()).map(|(x, a)| x * a).sum();
        let ends = [&left - expr, left].map(|side| self.share(side, None));
        self.equalities.insert(var.lit(relation == Relation::Eq), ends);
    }

    fn share(&mut self, term: Expr, call: Option<(char, Vec<Node>)>) -> Node {
        let shared = self.arithmetic.theory_mut().share(term).unwrap();
        self.terms.push(shared);
        *self.nodes.entry(shared).or_insert(self.congruence.add_term(call))
    }

    /// Once all terms are there: sets aside variables that the host will not use.
    pub fn reserve_tokens(&mut self, mut new_var: impl FnMut() -> BoolVar) {
        self.tokens = self.terms.iter().map(|_| new_var().lit(true)).collect();
    }

    /// Merges two classes, and tells arithmetic of the congruences that follow.
    fn merge(&mut self, ends: [Node; 2], because: Because) {
        let known = self.congruence.edges.len();
        self.congruence.merge(ends, because);
        for (edge, &token) in self.congruence.edges.iter().zip(&self.tokens).skip(known) {
            if let Because::Congruent = edge.because {
                let [a, b] = edge.ends.map(|node| self.terms[node]);
                self.arithmetic.assert_equality(a, b, token).unwrap();
            }
        }
    }

    /// The host's literals behind these `reasons` of arithmetic and these `edges`. Only here is an
    /// equality ever explained.
    fn unfold(&self, mut reasons: Vec<Lit>, mut edges: Vec<usize>) -> Vec<Lit> {
        let (mut lits, mut seen) = (BTreeSet::new(), BTreeSet::new());
        loop {
            for reason in reasons.drain(..) {
                match self.tokens.binary_search(&reason) {
                    Ok(edge) => edges.push(edge),
                    Err(_) => _ = lits.insert(reason),
                }
            }
            let Some(index) = std::iter::from_fn(|| edges.pop()).find(|&it| seen.insert(it)) else {
                return Vec::from_iter(lits);
            };
            let edge = &self.congruence.edges[index];
            match &edge.because {
                Because::Asserted(lit) => reasons.push(*lit),
                Because::Arithmetic(equality) => reasons = equality.reasons(),
                Because::Congruent => {
                    edges.extend(self.congruence.paths_between_arguments(edge.ends))
                }
            }
        }
    }

    /// A check of arithmetic alone.
    fn consult(
        &mut self,
        effort: Effort,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<Finding, Stop> {
        let mut relay = Relay { host, conflict: Vec::new() };
        let finding = self.arithmetic.check(effort, &mut relay, budget)?;
        if finding == Finding::Conflict {
            relay.host.conflict(&self.unfold(relay.conflict, Vec::new()));
        }
        Ok(finding)
    }

    /// Passes equalities back and forth until there is a conflict, or no new one.
    fn exchange(
        &mut self,
        effort: Effort,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<Finding, Stop> {
        loop {
            budget.spend(std::mem::take(&mut self.congruence.work))?;
            if let Some((ends, lit)) = self.congruence.clash {
                host.conflict(&self.unfold(vec![lit], self.congruence.path(ends)));
                return Ok(Finding::Conflict);
            }
            if self.consult(Effort::Partial, host, budget)? == Finding::Conflict {
                return Ok(Finding::Conflict);
            }
            let mut equalities = self.arithmetic.implied_equalities(budget)?;
            if equalities.is_empty() && effort == Effort::Final {
                equalities = self.arithmetic.all_implied_equalities(budget)?;
            }
            if equalities.is_empty() {
                return Ok(Finding::Consistent);
            }
            for equality in equalities {
                let (a, b) = equality.terms();
                self.merge([self.nodes[&a], self.nodes[&b]], Because::Arithmetic(equality));
            }
        }
    }

    /// Asks the host to decide each equality that only the model of arithmetic has.
    fn split(&mut self, host: &mut dyn Host, budget: &mut Budget) -> Result<Finding, Stop> {
        let pairs = self.arithmetic.theory_mut().suggested_equalities(budget)?;
        let mut finding = Finding::Consistent;
        for (a, b) in pairs.expect("arithmetic has accepted") {
            let ends = [self.nodes[&a], self.nodes[&b]];
            if self.congruence.class(ends[0]) != self.congruence.class(ends[1]) {
                let equal = *self.splits.entry(ends).or_insert_with(|| host.new_var().lit(true));
                self.equalities.insert(equal, ends);
                host.lemma(&[equal, !equal]);
                finding = Finding::Lemmas;
            }
        }
        Ok(finding)
    }

    /// How many case splits either theory has asked for.
    pub fn splits(&self) -> u64 {
        self.splits.len() as u64 + self.arithmetic.theory().statistics().splits
    }
}

impl Theory for Combined {
    /// Arithmetic refuses a literal that it already has as a reason, and so a repeat is dropped.
    fn assert(&mut self, lit: Lit) {
        if let Some(&ends @ [a, b]) = self.equalities.get(&lit) {
            if self.arithmetic.assert_equality(self.terms[a], self.terms[b], lit).is_ok() {
                self.merge(ends, Because::Asserted(lit));
            }
        } else if let Some(&ends @ [a, b]) = self.equalities.get(&!lit) {
            if self.arithmetic.assert_disequality(self.terms[a], self.terms[b], lit).is_ok() {
                self.congruence.keep_apart(ends, lit);
            }
        } else if self.arithmetic.theory().is_atom(lit.var()) {
            self.arithmetic.assert(lit);
        }
    }

    fn push(&mut self) {
        self.arithmetic.push();
        self.congruence.push();
    }

    fn backtrack(&mut self, level: usize) {
        self.arithmetic.backtrack(level);
        self.congruence.backtrack(level);
    }

    fn check(
        &mut self,
        effort: Effort,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<Finding, Stop> {
        let finding = self.exchange(effort, host, budget)?;
        if (effort, finding) != (Effort::Final, Finding::Consistent) {
            return Ok(finding);
        }
        match self.consult(effort, host, budget)? {
            Finding::Consistent => self.split(host, budget),
            finding => Ok(finding),
        }
    }

    /// The edges must still be there, so this serves a host that asks before it leaves the level.
    fn explain(&mut self, lit: Lit, antecedents: &mut Vec<Lit>) {
        let mut reasons = Vec::new();
        self.arithmetic.explain(lit, &mut reasons);
        antecedents.extend(self.unfold(reasons, Vec::new()));
    }

    fn phase(&self, var: BoolVar) -> Option<bool> {
        self.arithmetic.phase(var)
    }
}

/// The host, but a conflict is held back, since it may have tokens.
struct Relay<'a> {
    host: &'a mut dyn Host,
    conflict: Vec<Lit>,
}

impl Host for Relay<'_> {
    fn new_var(&mut self) -> BoolVar {
        self.host.new_var()
    }

    fn conflict(&mut self, lits: &[Lit]) {
        self.conflict = lits.to_vec();
    }

    fn imply(&mut self, lit: Lit) {
        self.host.imply(lit);
    }

    fn lemma(&mut self, clause: &[Lit]) {
        self.host.lemma(clause);
    }
}
