//! Scopes of clauses, and what outlives them.
//!
//! Scope `n` is level `n` of the trail, a level without a decision. Each learned clause notes the
//! innermost scope whose clauses, facts or variables went into it, and lasts as long as that one.
//! One that outlives the scope in which it was learned is set aside until the solver is next used, so
//! closing many scopes moves it once and not once for each.

use super::{Cdcl, ClauseRef, Standing, Support};
use crate::budget::Budget;
use crate::theory::{BoolVar, Lit, Theory};

/// What existed when a scope was opened.
#[derive(Clone)]
pub(super) struct Scope {
    vars: usize,
    pub clauses: ClauseRef,
    obligations: usize,
    lasting_facts: usize,
    refutation: Option<Support>,
}

/// A learned clause or fact from a closed scope, which may hold in the root.
pub(super) type Survivor = (Vec<Lit>, Standing);

impl Cdcl {
    /// Opens a scope, once the present one has the facts that follow from its clauses.
    pub(crate) fn push_scope<T: Theory + ?Sized>(&mut self, theory: &mut T, budget: &mut Budget) {
        self.restore_survivors();
        self.backtrack(self.root());
        // After a stop the facts are found later, in the new scope.
        let _ = self.settle(theory, budget);
        if let (Some(falsified), _) = self.propagate() {
            self.learn_from_clause(falsified, theory);
        }
        self.record_facts(|_, _| {});
        self.frontier.activate(&self.trail);
        self.scopes.push(Scope {
            vars: self.trail.vars(),
            clauses: self.clauses.end(),
            obligations: self.frontier.obligations(),
            lasting_facts: self.lasting_facts.len(),
            refutation: self.refutation.clone(),
        });
        self.open_level();
    }

    /// Forgets the variables and clauses of the innermost scope, and what was learned from them.
    pub(crate) fn pop_scope<T: Theory + ?Sized>(&mut self, theory: &mut T) {
        let scope = self.scopes.pop().expect("a scope is open");
        self.backtrack(self.root());
        self.requests.clear();
        let facts = self.lasting_facts.drain(scope.lasting_facts..);
        self.survivors.extend(facts.map(|(fact, standing)| (vec![fact], standing)));
        self.survivors.extend(self.clauses.truncate(scope.clauses, scope.vars, self.root()));
        self.frontier.truncate(scope.obligations);
        self.resize(scope.vars);
        self.refutation = scope.refutation;
        self.sync(theory);
    }

    /// Takes up again what closed scopes have learned about the open ones. That must precede any
    /// new scope, which could pass for one of the closed.
    #[inline]
    pub(super) fn restore_survivors(&mut self) {
        for (mut lits, standing) in std::mem::take(&mut self.survivors) {
            if standing.scope <= self.root() {
                self.attach(&mut lits, standing);
            }
        }
    }

    #[inline]
    pub(super) fn root(&self) -> usize {
        self.scopes.len()
    }

    /// The scope in which a variable was created.
    pub(super) fn scope_of(&self, var: BoolVar) -> usize {
        self.scopes.partition_point(|scope| scope.vars <= var.index())
    }
}
