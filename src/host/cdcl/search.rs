//! The main loop, and the solver's side of the conversation with the theory.

use super::analyze::MOST_KEPT_FACTS;
use super::derivation::{Derivation, premises};
use super::{Cdcl, Reason};
use crate::budget::{Budget, Stop};
use crate::theory::{BoolVar, Effort, Finding, Host, Lit, Theory};

/// The most variables at which a debug build checks the trail at each step of the search.
const CHECKED_VARS: usize = 100;

/// The solver as the theory sees it during one check.
struct Listener<'a> {
    solver: &'a mut Cdcl,
    has_conflict: bool,
    /// An implied literal that is false.
    clash: Option<Lit>,
    lemmas: Vec<Vec<Lit>>,
}

impl Host for Listener<'_> {
    fn new_var(&mut self) -> BoolVar {
        self.solver.new_var()
    }

    fn conflict(&mut self, lits: &[Lit]) {
        self.has_conflict = true;
        self.solver.conflict.clear();
        self.solver.conflict.extend(lits.iter().map(|&lit| !lit));
    }

    /// Takes no more facts than learning could keep, unless a core or a proof needs them. Only the theory
    /// of a lazy solver is known to pass on each literal at once, so that older ones are facts too.
    fn long_conflict(&mut self, lits: &mut dyn Iterator<Item = Lit>) {
        self.conflict(&[]);
        let (solver, mut facts) = (&mut *self.solver, 0);
        for lit in lits {
            solver.conflict.push(!lit);
            facts += usize::from(solver.trail.level_of(lit.var()) <= solver.root());
            if facts > MOST_KEPT_FACTS && solver.is_lazy {
                solver.has_bare_refutation = solver.skips_core && facts == solver.conflict.len();
                if solver.has_bare_refutation || !solver.record.is_on {
                    break;
                }
            }
        }
    }

    fn imply(&mut self, lit: Lit) {
        // The theory may have atoms on variables that this solver has never met.
        if lit.var().index() < self.solver.trail.vars() {
            match self.solver.trail.value(lit) {
                None => self.solver.trail.assign(lit, Reason::Theory),
                Some(false) => self.clash = Some(lit),
                Some(true) => {}
            }
        }
    }

    fn lemma(&mut self, clause: &[Lit]) {
        self.lemmas.push(clause.to_vec());
    }
}

impl Cdcl {
    /// Whether there is a model.
    pub(crate) fn search<T: Theory + ?Sized>(
        &mut self,
        theory: &mut T,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let answer = self.search_for(u64::MAX, theory, budget)?;
        Ok(answer.expect("no count of steps exceeds the greatest"))
    }

    /// Pauses with `None` once `steps` are spent. Unlike a stop, that breaks off no work of the
    /// theory, and the next call goes on as if there had been no pause.
    pub(crate) fn search_for<T: Theory + ?Sized>(
        &mut self,
        steps: u64,
        theory: &mut T,
        budget: &mut Budget,
    ) -> Result<Option<bool>, Stop> {
        let start = budget.spent();
        while self.refutation.is_none() {
            if cfg!(debug_assertions) && self.trail.vars() <= CHECKED_VARS {
                self.trail.assert_invariants(&self.clauses, self.root());
            }
            if std::mem::take(&mut self.has_bare_refutation) {
                return Ok(Some(false));
            }
            if budget.spent() - start > steps {
                return Ok(None);
            }
            // The theory hears the assumptions all at once.
            let placed = self.trail.level() - self.root();
            let is_assuming = (1..self.assumptions.len()).contains(&placed);
            if !self.propagate_and_learn(theory, budget)?
                || !(is_assuming || self.consult(theory, Effort::Partial, budget)?)
            {
                continue;
            }
            if let Some(&assumption) = self.assumptions.get(placed) {
                if self.trail.value(assumption) == Some(false) {
                    self.find_core(assumption, theory);
                    return Ok(Some(false));
                }
                if placed == 0 {
                    self.frontier.activate(&self.trail);
                }
                self.decide(assumption);
                continue;
            }
            if self.restarts.take_restart(self.pace) {
                self.restart(budget)?;
                continue;
            }
            let mut work = 0;
            if let Some(lit) = self.choose(theory, &mut work) {
                self.count_decision();
                self.decide(lit);
            } else if self.consult(theory, Effort::Final, budget)? {
                return Ok(Some(true));
            }
            budget.spend(work)?;
        }
        self.core = self.refutation.iter().flat_map(premises).collect();
        Ok(Some(false))
    }

    /// At the root: finds the facts that follow by propagation, in the clauses and in the theory.
    pub(super) fn settle<T: Theory + ?Sized>(
        &mut self,
        theory: &mut T,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        while !(self.refutation.is_some()
            || std::mem::take(&mut self.has_bare_refutation)
            || self.propagate_and_learn(theory, budget)?
                && self.consult(theory, Effort::Partial, budget)?)
        {}
        Ok(())
    }

    /// Returns whether there was no conflict.
    #[inline]
    fn propagate_and_learn<T: Theory + ?Sized>(
        &mut self,
        theory: &mut T,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let (falsified, mut work) = self.propagate();
        self.restarts.propagation += work as u64;
        work += falsified.map_or(0, |clause| self.learn_from_clause(clause, theory));
        budget.spend(1 + work).map(|()| falsified.is_none())
    }

    fn decide(&mut self, lit: Lit) {
        self.open_level();
        if self.trail.value(lit).is_none() {
            self.trail.assign(lit, Reason::Decision);
        }
    }

    fn restart(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        self.statistics.restarts += 1;
        self.clauses.watches.tidy();
        if !self.restarts.take_reduction() {
            self.backtrack(self.root() + self.assumptions.len());
            return Ok(());
        }
        self.backtrack(self.root());
        self.record_facts(|_, _| {});
        let marks = self.scopes.iter_mut().map(|scope| &mut scope.clauses);
        budget.spend(self.clauses.reduce(marks, &self.trail))
    }

    /// Lets the theory check, and acts on what it says. Returns whether nothing came of it.
    fn consult<T: Theory + ?Sized>(
        &mut self,
        theory: &mut T,
        effort: Effort,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        self.sync(theory);
        let (assigned, start) = (self.trail.lits().len(), budget.spent());
        let mut listener =
            Listener { solver: self, has_conflict: false, clash: None, lemmas: Vec::new() };
        let finding = theory.check(effort, &mut listener, budget);
        let Listener { has_conflict, clash, lemmas, .. } = listener;
        self.restarts.theory += budget.spent().saturating_sub(start);
        if self.record.is_on {
            self.record_facts(|lit, antecedents| theory.explain(lit, antecedents));
        }
        if let (false, Some(lit)) = (has_conflict, clash) {
            self.conflict.clear();
            self.conflict.push(!lit);
            theory.explain(lit, &mut self.conflict);
            self.conflict.iter_mut().for_each(|lit| *lit = !*lit);
        }
        if self.has_bare_refutation {
            self.statistics.conflicts += 1;
            return Ok(false);
        }
        let work = if has_conflict || clash.is_some() { self.learn(None, theory) } else { 0 };
        for lemma in lemmas {
            self.heed(&lemma);
            self.insert(Derivation::Lemma, &lemma);
        }
        budget.spend(work)?;
        let is_settled = self.trail.lits().len() == assigned
            && (effort == Effort::Partial
                || self.is_lazy
                || self.trail.lits().len() == self.trail.vars());
        Ok(finding? == Finding::Consistent && clash.is_none() && is_settled)
    }
}
