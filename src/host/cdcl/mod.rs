//! The built-in conflict-driven clause-learning solver.

mod analyze;
mod clauses;
mod order;
mod propagate;
mod restarts;
mod search;
mod trail;
mod watches;

use std::fmt;

use super::feed::Feed;
use crate::budget::Budget;
use crate::statistics::Statistics;
use crate::theory::{BoolVar, Lit, Theory};
use crate::verdict::Verdict;
use analyze::Analysis;
use clauses::{ClauseRef, Clauses};
use order::Order;
use restarts::Restarts;
use trail::{Reason, Trail};

/// What existed when a scope was opened.
#[derive(Clone)]
struct Scope {
    vars: usize,
    clauses: ClauseRef,
    was_refuted: bool,
}

/// A CDCL SAT solver that drives any [`Theory`]. See [`Arithmetic`](crate::theory::Arithmetic) for
/// an example.
#[derive(Clone, Default)]
pub struct Cdcl {
    trail: Trail,
    clauses: Clauses,
    order: Order,
    analysis: Analysis,
    restarts: Restarts,
    feed: Feed,
    /// Each scope is a level without a decision, and the innermost one is the *root*. What is
    /// assigned or learned at the root holds until its scope is closed.
    scopes: Vec<Scope>,
    is_refuted: bool,
    core: Vec<Lit>,
    /// A clause that is false, while it is analysed; otherwise scratch space.
    conflict: Vec<Lit>,
    statistics: Statistics,
    seed: u64,
}

impl Cdcl {
    /// A solver without variables or clauses.
    pub fn new() -> Cdcl {
        Cdcl::default()
    }

    /// Seeds the order of the first decisions. A seed changes the work and the model, never the
    /// verdict. With 0, as at first, older variables go first.
    pub fn set_seed(&mut self, seed: u64) {
        self.seed = seed;
        self.order.set_seed(seed);
    }

    /// A new variable. Indices count up from 0, and a theory's splits take some too, so once a search
    /// has run, do not number variables yourself.
    pub fn new_var(&mut self) -> BoolVar {
        let var = BoolVar::new(self.trail.vars());
        self.resize(var.index() + 1);
        var
    }

    /// Adds a clause. Variables up to the greatest in it are created if need be; but see
    /// [`new_var`](Self::new_var).
    pub fn add_clause(&mut self, clause: &[Lit]) {
        self.cover(clause);
        self.backtrack(self.root());
        self.insert(clause);
        self.clauses.watches.tidy();
    }

    /// Decides the clauses modulo `theory`, with the `assumptions` true for this call only. After
    /// [`Verdict::Sat`] the theory is left at the accepted assignment, so it has its model.
    ///
    /// Every atom of the theory must be on a variable that this solver has created; otherwise the
    /// solver may give it out for a split, which breaks the host's contract.
    pub fn solve<T: Theory + ?Sized>(
        &mut self,
        theory: &mut T,
        assumptions: &[Lit],
        budget: &mut Budget,
    ) -> Verdict {
        self.feed.replay();
        self.begin(assumptions);
        Verdict::of(self.search(theory, assumptions, budget))
    }

    /// After [`Verdict::Sat`]: the value of a variable.
    pub fn value(&self, var: BoolVar) -> Option<bool> {
        (var.index() < self.trail.vars()).then(|| self.trail.value(var.lit(true)))?
    }

    /// After [`Verdict::Unsat`]: assumptions that cannot all be true.
    pub fn core(&self) -> &[Lit] {
        &self.core
    }

    /// The work done so far.
    pub fn statistics(&self) -> Statistics {
        self.statistics
    }

    /// Prepares a [`search`](Self::search) with the same theory as before, whose new atoms are on
    /// new variables.
    pub(crate) fn begin(&mut self, assumptions: &[Lit]) {
        self.cover(assumptions);
        self.backtrack(self.root());
        self.core.clear();
        self.clauses.watches.tidy();
    }

    /// Starts afresh but for the learned clauses, with `phases` as the values to try first.
    pub(crate) fn rephase<T: Theory + ?Sized>(&mut self, theory: &mut T, phases: &[Lit]) {
        self.backtrack(self.root());
        self.sync(theory);
        phases.iter().for_each(|&lit| self.order.release(lit));
        self.order.reset();
    }

    /// The literals that are true at the root.
    pub(crate) fn facts(&self) -> &[Lit] {
        let lits = self.trail.lits();
        self.trail.starts().get(self.root()).map_or(lits, |&end| &lits[..end])
    }

    /// What the [`facts`](Self::facts) leave of the clauses that were not learned.
    pub(crate) fn open_clauses(&self) -> impl Iterator<Item = impl Iterator<Item = Lit>> {
        let is_open = |lits: &&[Lit]| lits.iter().all(|&lit| self.value_at_root(lit) != Some(true));
        let unassigned = |lit: &Lit| self.value_at_root(*lit).is_none();
        self.clauses
            .permanent()
            .filter(is_open)
            .map(move |it| it.iter().copied().filter(unassigned))
    }

    /// The words that the clauses take.
    pub(crate) fn size(&self) -> usize {
        self.clauses.end().0 as usize
    }

    pub(crate) fn seed(&self) -> u64 {
        self.seed
    }

    pub(crate) fn vars(&self) -> usize {
        self.trail.vars()
    }

    pub(crate) fn push_scope(&mut self) {
        self.backtrack(self.root());
        self.is_refuted = self.is_refuted || self.propagate().0.is_some();
        self.scopes.push(Scope {
            vars: self.trail.vars(),
            clauses: self.clauses.end(),
            was_refuted: self.is_refuted,
        });
        self.trail.open_level();
    }

    /// Forgets the variables and clauses of the innermost scope, and all that was learned in it.
    pub(crate) fn pop_scope<T: Theory + ?Sized>(&mut self, theory: &mut T) {
        let scope = self.scopes.pop().expect("a scope is open");
        self.backtrack(self.root());
        self.clauses.truncate(scope.clauses, scope.vars);
        self.resize(scope.vars);
        self.is_refuted = scope.was_refuted;
        self.sync(theory);
    }

    fn root(&self) -> usize {
        self.scopes.len()
    }

    fn value_at_root(&self, lit: Lit) -> Option<bool> {
        self.trail.value(lit).filter(|_| self.trail.level_of(lit.var()) <= self.root())
    }

    fn resize(&mut self, vars: usize) {
        self.trail.resize(vars);
        self.clauses.watches.resize(vars);
        self.order.resize(vars);
        self.analysis.resize(vars);
    }

    fn cover(&mut self, lits: &[Lit]) {
        self.resize(
            lits.iter().map(|lit| lit.var().index() + 1).fold(self.trail.vars(), usize::max),
        );
    }

    fn backtrack(&mut self, level: usize) {
        if level < self.trail.level() {
            self.trail.backtrack(level, |lit| self.order.release(lit));
            self.feed.backtrack(level, self.trail.lits().len());
        }
    }

    fn sync<T: Theory + ?Sized>(&mut self, theory: &mut T) {
        let lits = self.trail.lits();
        self.feed.sync(theory, self.trail.starts(), lits.len(), |index| lits[index]);
    }

    /// Adds a permanent clause at any level, backtracking as far as its watches need.
    fn insert(&mut self, clause: &[Lit]) {
        let mut lits = std::mem::take(&mut self.conflict);
        let (trail, root) = (&self.trail, self.root());
        let at_root = |lit| self.value_at_root(lit);
        lits.clear();
        lits.extend(clause.iter().filter(|&&lit| at_root(lit) != Some(false)));
        lits.sort_unstable();
        lits.dedup();
        if !lits.iter().any(|&lit| at_root(lit).is_some())
            && !lits.windows(2).any(|pair| pair[0] == !pair[1])
        {
            // The literals that will be false last come first.
            let lifetime = |lit: Lit| {
                if trail.value(lit) == Some(false) { trail.level_of(lit.var()) } else { usize::MAX }
            };
            lits.sort_by_key(|&lit| std::cmp::Reverse(lifetime(lit)));
            match lits[..] {
                [] => self.is_refuted = true,
                [unit] => {
                    self.backtrack(root);
                    self.trail.assign(unit, Reason::Decision);
                }
                [first, second, ..] => {
                    let (first_level, second_level) = (lifetime(first), lifetime(second));
                    let clause = self.clauses.add(&lits, None);
                    if second_level != usize::MAX {
                        self.backtrack(second_level - usize::from(first_level == second_level));
                        if self.trail.value(first).is_none()
                            && self.trail.value(second) == Some(false)
                        {
                            self.trail.assign(first, Reason::Clause(clause));
                        }
                    }
                }
            }
        }
        self.conflict = lits;
    }
}

impl fmt::Debug for Cdcl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cdcl")
            .field("vars", &self.trail.vars())
            .field("statistics", &self.statistics)
            .finish_non_exhaustive()
    }
}
