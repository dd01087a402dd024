//! The built-in conflict-driven clause-learning solver.

mod analyze;
mod clauses;
mod decide;
#[cfg(feature = "cadical")]
mod decider;
mod derivation;
mod frontier;
mod order;
mod pace;
mod propagate;
mod record;
mod restarts;
mod scopes;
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
use clauses::{ClauseRef, Clauses, Standing};
#[cfg(feature = "cadical")]
pub(super) use decider::{Choice, Decider};
use derivation::Support;
pub(crate) use derivation::{Derivation, Inference};
use frontier::Frontier;
use order::Order;
use pace::Pace;
use record::Record;
use restarts::Restarts;
use scopes::{Scope, Survivor};
use trail::{Reason, Trail};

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
    /// Facts at the root that hold in an outer scope too, each with what is known of it.
    lasting_facts: Vec<(Lit, Standing)>,
    survivors: Vec<Survivor>,
    /// Whether a search ends once the frontier is satisfied. If not, it assigns every variable.
    is_lazy: bool,
    frontier: Frontier,
    /// Literals that a lemma has asked to be decided.
    requests: Vec<Lit>,
    /// The assumptions of the last call. Each has a level, from the root up.
    assumptions: Vec<Lit>,
    conflicts_in_call: u64,
    pace: Pace,
    record: Record,
    /// How many clauses have been added.
    given: usize,
    /// If the clauses at the root have no model: what that rests on.
    refutation: Option<Support>,
    core: Vec<Lit>,
    /// Whether no core will be asked for. A long conflict among the facts then ends the search without
    /// being traced, and is found again by the next.
    pub(crate) skips_core: bool,
    has_bare_refutation: bool,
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
        self.oblige(None, clause);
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
        self.backtrack(self.root());
        self.begin(assumptions);
        Verdict::of(self.search(theory, budget))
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

    /// A solver that assigns only as much as its [obligations](Self::oblige) need.
    pub(crate) fn lazy() -> Cdcl {
        Cdcl { is_lazy: true, ..Cdcl::default() }
    }

    /// Adds a clause. A lazy solver may leave it unsatisfied while the `trigger`, whose negation is
    /// among its literals, has no value.
    pub(crate) fn oblige(&mut self, trigger: Option<Lit>, clause: &[Lit]) {
        self.restore_survivors();
        self.cover(clause);
        self.backtrack(self.root());
        if self.is_lazy && clause.iter().all(|&lit| self.trail.value(lit) != Some(true)) {
            let trigger = trigger.filter(|&lit| self.trail.value(lit).is_none());
            let is_open = |&lit: &Lit| self.trail.value(lit).is_none() && Some(!lit) != trigger;
            let open = clause.iter().copied().filter(is_open);
            // Propagation sees to a clause with one literal left.
            if open.clone().nth(1).is_some() {
                self.frontier.add(trigger, open);
            }
        }
        self.insert(Derivation::Given(self.given), clause);
        self.given += 1;
        self.clauses.watches.tidy();
    }

    /// Prepares a [`search`](Self::search) with the same theory as before, whose new atoms are on
    /// new variables.
    pub(crate) fn begin(&mut self, assumptions: &[Lit]) {
        self.restore_survivors();
        self.cover(assumptions);
        let shared = self.assumptions.iter().zip(assumptions).take_while(|(a, b)| a == b).count();
        self.backtrack(self.root() + shared);
        assumptions.clone_into(&mut self.assumptions);
        (self.conflicts_in_call, self.has_bare_refutation) = (0, false);
        self.pace = Pace::default();
        self.order.takes_inactive = assumptions.is_empty() && self.scopes.is_empty();
        self.requests.clear();
        self.core.clear();
        self.clauses.watches.tidy();
    }

    /// Takes back the decisions and assumptions of the last search.
    pub(crate) fn retreat(&mut self) {
        self.backtrack(self.root());
    }

    /// Starts afresh but for the learned clauses, with `phases` as the values to try first.
    pub(crate) fn rephase<T: Theory + ?Sized>(&mut self, theory: &mut T, phases: &[Lit]) {
        self.backtrack(self.root());
        self.sync(theory);
        phases.iter().for_each(|&lit| self.order.save(lit));
        self.order.reset();
        self.pace = Pace::default();
    }

    /// The literals that are true, beginning with the [`facts`](Self::facts).
    pub(crate) fn assigned(&self) -> &[Lit] {
        self.trail.lits()
    }

    /// The literals that are true at the root.
    pub(crate) fn facts(&self) -> &[Lit] {
        let lits = self.trail.lits();
        self.trail.starts().get(self.root()).map_or(lits, |&end| &lits[..end])
    }

    /// The facts and the assumptions.
    pub(crate) fn units(&self) -> impl Iterator<Item = Lit> {
        self.facts().iter().chain(&self.assumptions).copied()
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

    pub(crate) fn conflicts_in_call(&self) -> u64 {
        self.conflicts_in_call
    }

    pub(crate) fn vars(&self) -> usize {
        self.trail.vars()
    }

    fn value_at_root(&self, lit: Lit) -> Option<bool> {
        self.trail.value(lit).filter(|_| self.trail.level_of(lit.var()) <= self.root())
    }

    fn resize(&mut self, vars: usize) {
        let old = self.trail.vars();
        self.trail.resize(vars);
        self.frontier.resize(vars);
        self.record.resize(vars);
        self.clauses.watches.resize(vars);
        self.order.resize(vars);
        self.analysis.resize(vars);
        if !self.is_lazy {
            (old..vars).for_each(|index| self.order.offer(BoolVar::new(index)));
        }
    }

    fn cover(&mut self, lits: &[Lit]) {
        let vars = lits.iter().map(|lit| lit.var().index() + 1).max();
        if let Some(vars) = vars.filter(|&vars| vars > self.trail.vars()) {
            self.resize(vars);
        }
    }

    #[inline]
    fn count_conflict(&mut self) {
        self.statistics.conflicts += 1;
        self.conflicts_in_call += 1;
        self.pace.conflicts += 1;
    }

    #[inline]
    fn count_decision(&mut self) {
        self.statistics.decisions += 1;
        self.pace.decisions += 1;
    }

    fn open_level(&mut self) {
        self.trail.open_level();
        self.frontier.open_level();
    }

    fn backtrack(&mut self, level: usize) {
        if level < self.trail.level() {
            self.frontier.backtrack(level);
            let is_dense = self.pace.is_dense();
            self.trail.backtrack(level, |lit| {
                self.order.save(lit);
                if !self.is_lazy {
                    self.order.offer(lit.var());
                } else if is_dense || self.frontier.mentions(lit.var()) {
                    self.order.offer_if_active(lit.var());
                }
            });
            self.record.backtrack(self.trail.lits().len());
            self.feed.backtrack(level, self.trail.lits().len());
        }
    }

    fn sync<T: Theory + ?Sized>(&mut self, theory: &mut T) {
        let lits = self.trail.lits();
        self.feed.sync(theory, self.trail.starts(), lits.len(), |index| lits[index]);
    }

    /// Adds a permanent clause at any level, backtracking as far as its watches need.
    fn insert(&mut self, rule: Derivation, clause: &[Lit]) {
        let mut lits = std::mem::take(&mut self.conflict);
        let at_root = |lit| self.value_at_root(lit);
        lits.clear();
        lits.extend(clause.iter().filter(|&&lit| at_root(lit) != Some(false)));
        lits.sort_unstable();
        lits.dedup();
        if !lits.iter().any(|&lit| at_root(lit).is_some())
            && !lits.windows(2).any(|pair| pair[0] == !pair[1])
        {
            let own = self.record.leaf(rule, clause.iter().copied());
            let support = self.support_without_facts(own, clause);
            self.attach(&mut lits, Standing { glue: 0, scope: self.root(), support });
        }
        self.conflict = lits;
    }

    /// Watches a clause without repeats, and propagates it if it is unit.
    fn attach(&mut self, lits: &mut [Lit], standing: Standing) {
        let (trail, root) = (&self.trail, self.root());
        // The literals that will be false last come first.
        let lifetime = |lit: Lit| {
            if trail.value(lit) == Some(false) { trail.level_of(lit.var()) } else { usize::MAX }
        };
        lits.sort_by_key(|&lit| std::cmp::Reverse(lifetime(lit)));
        let level_at = |position: usize| lits.get(position).map_or(0, |&lit| lifetime(lit));
        let (first_level, second_level) = (level_at(0), level_at(1));
        if first_level <= root {
            let support = self.support_without_facts(standing.support.clone(), lits);
            self.refutation.get_or_insert(support);
        } else if second_level != usize::MAX {
            self.backtrack(root.max(second_level - usize::from(first_level == second_level)));
        }
        let is_false = |lit: &Lit| self.trail.value(*lit) == Some(false);
        let is_unit = lits.first().is_some_and(|&it| self.trail.value(it).is_none())
            && lits.get(1).is_none_or(is_false);
        self.store(lits, standing, is_unit);
    }

    /// Keeps a clause whose first two literals are fit to be watched, and if it `is_unit` assigns
    /// the first.
    fn store(&mut self, lits: &[Lit], standing: Standing, is_unit: bool) {
        match *lits {
            [] => {}
            [fact] => {
                if is_unit {
                    self.assign_fact(fact, standing.support.clone());
                }
                self.lasting_facts
                    .extend((standing.scope < self.root()).then_some((fact, standing)));
            }
            [first, ..] => {
                let clause = self.clauses.add(lits, standing);
                if is_unit {
                    self.trail.assign(first, Reason::Clause(clause));
                }
            }
        }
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
