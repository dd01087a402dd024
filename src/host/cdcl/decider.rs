//! The built-in solver's way of deciding, lent to a foreign solver that propagates and learns.

use super::{Cdcl, Reason};
use crate::theory::{BoolVar, Lit, Theory};

/// A copy of a foreign solver's trail, with the order of variables and the justification frontier.
/// It is a [`Cdcl`] that has no clause to propagate, and no level for a scope.
#[derive(Clone)]
pub(crate) struct Decider(Cdcl);

/// What to do once propagation has ended without a conflict.
pub(crate) enum Choice {
    Decide(Lit),
    /// The assignment suffices.
    Enough,
    /// An obligation is false, and propagation has not noticed.
    Violated,
}

impl Decider {
    /// With `is_lazy`, an assignment suffices once it satisfies the obligations; otherwise it is total.
    pub fn new(is_lazy: bool) -> Decider {
        Decider(Cdcl { is_lazy, ..Cdcl::default() })
    }

    /// The variables, their values and the counters.
    #[inline]
    pub fn solver(&self) -> &Cdcl {
        &self.0
    }

    pub fn set_seed(&mut self, seed: u64) {
        self.0.set_seed(seed);
    }

    pub fn new_var(&mut self) -> BoolVar {
        self.0.new_var()
    }

    /// Creates the variables up to the greatest in `lits`.
    pub fn cover(&mut self, lits: &[Lit]) {
        self.0.cover(lits);
    }

    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.0.trail.value(lit)
    }

    /// The value that a literal has at level 0.
    pub fn fact(&self, lit: Lit) -> Option<bool> {
        self.0.value_at_root(lit)
    }

    #[inline]
    pub fn level(&self) -> usize {
        self.0.trail.level()
    }

    /// Whether every variable that needs a value has one.
    pub fn is_complete(&self) -> bool {
        self.0.is_lazy || self.0.trail.lits().len() == self.0.trail.vars()
    }

    /// At level 0: notes a clause for [`choose`](Self::choose) to satisfy. Even a short one is an
    /// obligation, so that no model rests on how well the foreign solver propagates what it has
    /// simplified.
    pub fn oblige(&mut self, trigger: Option<Lit>, clause: &[Lit]) {
        let Cdcl { trail, frontier, is_lazy, .. } = &mut self.0;
        if *is_lazy && clause.iter().all(|&lit| trail.value(lit) != Some(true)) {
            let trigger = trigger.filter(|&lit| trail.value(lit).is_none());
            frontier.add(trigger, clause.iter().copied().filter(|&lit| Some(!lit) != trigger));
        }
    }

    pub fn obligations(&self) -> usize {
        self.0.frontier.obligations()
    }

    /// At level 0: works off what the facts settle, once for all later searches. The obligations so far
    /// can no longer be [dropped](Self::truncate).
    pub fn settle_obligations(&mut self) {
        let Cdcl { trail, frontier, .. } = &mut self.0;
        frontier.activate(trail);
        frontier.first_open(trail, &mut 0);
    }

    /// At level 0: drops the newest variables and obligations.
    pub fn truncate(&mut self, vars: usize, obligations: usize) {
        self.0.frontier.truncate(obligations);
        self.0.resize(vars);
    }

    /// Prepares a search, from level 0.
    pub fn begin(&mut self) {
        self.0.begin(&[]);
        // The assumptions and scopes are with the foreign solver.
        self.0.order.takes_inactive = false;
    }

    /// Has the theory told everything again, as it may have new atoms on old variables.
    pub fn replay(&mut self) {
        self.0.feed.replay();
    }

    #[inline]
    pub fn assign(&mut self, lit: Lit) {
        self.0.trail.assign(lit, Reason::Decision);
    }

    #[inline]
    pub fn open_level(&mut self) {
        self.0.open_level();
    }

    pub fn backtrack(&mut self, level: usize) {
        self.0.backtrack(level);
    }

    pub fn sync(&mut self, theory: &mut impl Theory) {
        self.0.sync(theory);
    }

    pub fn rephase(&mut self, theory: &mut impl Theory, phases: &[Lit]) {
        self.0.rephase(theory, phases);
    }

    /// Notes that the variable has had a part in a conflict.
    #[inline]
    pub fn bump(&mut self, var: BoolVar) {
        self.0.order.bump(var);
    }

    pub fn count_conflict(&mut self) {
        self.0.order.decay();
        self.0.count_conflict();
    }

    pub fn count_decision(&mut self) {
        self.0.count_decision();
    }

    /// Sees to it that the first literal of a lemma is tried first.
    pub fn heed(&mut self, lemma: &[Lit]) {
        self.0.heed(lemma);
    }

    pub fn choose(&mut self, theory: &impl Theory, work: &mut usize) -> Choice {
        match self.0.try_choose(theory, work) {
            Some(Some(lit)) => Choice::Decide(lit),
            Some(None) => Choice::Enough,
            None => Choice::Violated,
        }
    }

    /// Takes back a choice that was not made after all.
    pub fn put_back(&mut self, lit: Lit) {
        self.0.order.offer(lit.var());
    }
}
