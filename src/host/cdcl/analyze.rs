//! Learning from a conflict: the first unique implication point, minimised; and assumption cores.

use super::clauses::CORE_GLUE;
use super::derivation::{Derivation, premises};
use super::trail::Trail;
use super::{Cdcl, ClauseRef, Reason, Standing};
use crate::theory::{BoolVar, Lit, Theory};

/// The most facts of inner scopes that a learned clause takes in to outlive them. Longer clauses
/// cost more than they save, and go with the innermost scope instead.
pub(super) const MOST_KEPT_FACTS: usize = 20;
/// The longest conflict of the theory that is kept as a clause. A longer one may have been cut short.
const LONGEST_KEPT_CONFLICT: usize = MOST_KEPT_FACTS;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Seen {
    #[default]
    No,
    /// In the learned clause, or implied by its literals.
    Covered,
    /// Known not to be implied by the literals of the learned clause.
    Needed,
}

#[derive(Clone, Default)]
pub(super) struct Analysis {
    seen: Vec<Seen>,
    touched: Vec<BoolVar>,
    learned: Vec<Lit>,
    /// Antecedents waiting to be looked at.
    pending: Vec<Lit>,
    /// The literals being explained during minimisation, each with the size of `pending` below it.
    path: Vec<(Lit, usize)>,
    levels: LevelSet,
    /// The innermost scope that the learned clause depends on.
    scope: usize,
    /// Facts of scopes that went into the conflict.
    facts: Vec<Lit>,
}

/// A set of levels that is emptied in constant time.
#[derive(Clone, Default)]
struct LevelSet {
    stamps: Vec<u64>,
    current: u64,
}

impl LevelSet {
    /// Makes this the set of the levels of `lits`, and returns its size: their glue (LBD).
    fn count(&mut self, lits: &[Lit], trail: &Trail) -> u32 {
        self.stamps.resize(self.stamps.len().max(trail.level() + 1), 0);
        self.current += 1;
        let is_new = |lit: &&Lit| {
            std::mem::replace(&mut self.stamps[trail.level_of(lit.var())], self.current)
                != self.current
        };
        lits.iter().filter(is_new).count() as u32
    }

    fn contains(&self, level: usize) -> bool {
        self.stamps[level] == self.current
    }
}

impl Analysis {
    pub fn resize(&mut self, vars: usize) {
        self.seen.resize(vars, Seen::No);
    }

    #[inline]
    fn mark(&mut self, var: BoolVar, seen: Seen) {
        self.seen[var.index()] = seen;
        self.touched.push(var);
    }

    /// Returns how many marks there were.
    fn clear(&mut self) -> usize {
        let marks = self.touched.len();
        self.touched.drain(..).for_each(|var| self.seen[var.index()] = Seen::No);
        marks
    }
}

impl Cdcl {
    pub(super) fn learn_from_clause<T: Theory + ?Sized>(
        &mut self,
        falsified: ClauseRef,
        theory: &mut T,
    ) -> usize {
        self.clauses.note_use(falsified, |_| u32::MAX);
        self.conflict.clear();
        self.conflict.extend_from_slice(self.clauses.lits(falsified));
        self.learn(Some(falsified), theory)
    }

    /// Learns from the false clause in `self.conflict`, which is the theory's unless it is
    /// `falsified`; backjumps and asserts. Returns the work done.
    pub(super) fn learn<T: Theory + ?Sized>(
        &mut self,
        falsified: Option<ClauseRef>,
        theory: &mut T,
    ) -> usize {
        self.count_conflict();
        // A theory may report a conflict some levels after it arose.
        let level =
            self.conflict.iter().map(|lit| self.trail.level_of(lit.var())).max().unwrap_or(0);
        if level <= self.root() {
            let support = self.trace(falsified, &[], theory);
            self.refutation.get_or_insert(support);
            return 1;
        }
        self.backtrack(level);
        self.analysis.scope = falsified.map_or(0, |clause| self.clauses.scope(clause));
        self.resolve_to_first_uip(theory);
        self.place_in_scope();
        self.minimise(theory);
        let mut work = 4 * self.analysis.clear();
        if !self.pace.is_focused() {
            work += self.bump_antecedents(theory);
        }

        let mut learned = std::mem::take(&mut self.analysis.learned);
        let glue = self.analysis.levels.count(&learned, &self.trail);
        let standing = Standing {
            glue,
            scope: self.analysis.scope,
            support: self.trace(falsified, &learned, theory),
        };
        let level_at = |position: &usize| self.trail.level_of(learned[*position].var());
        let latest = (1..learned.len()).max_by_key(level_at);
        self.backtrack(latest.as_ref().map_or(0, level_at).max(self.root()));
        latest.inspect(|&latest| learned.swap(1, latest));
        self.store(&learned, standing, true);
        if falsified.is_none() {
            self.keep_theory_conflict();
        }
        self.analysis.learned = learned;
        self.order.decay();
        self.restarts.note_conflict(glue);
        work
    }

    /// After the backjump: keeps the theory's conflict as a learned clause too, if it is short and says
    /// more than the one learned from it. It is likely to recur, and propagation finds it more cheaply.
    fn keep_theory_conflict(&mut self) {
        let open = self.conflict.iter().filter(|&&lit| self.trail.value(lit) != Some(false));
        if self.conflict.len() > LONGEST_KEPT_CONFLICT || open.count() < 2 {
            return;
        }
        let mut lits = std::mem::take(&mut self.conflict);
        lits.sort_unstable();
        lits.dedup();
        let standing = Standing {
            glue: (lits.len() as u32).max(CORE_GLUE + 1),
            scope: self.scope_of(lits[lits.len() - 1].var()),
            support: self.record.leaf(Derivation::Lemma, lits.iter().copied()),
        };
        self.attach(&mut lits, standing);
        self.conflict = lits;
    }

    /// Pushes the true literals that implied `lit` onto the pending ones.
    #[inline]
    fn push_antecedents<T: Theory + ?Sized>(&mut self, lit: Lit, theory: &mut T) {
        let pending = &mut self.analysis.pending;
        match self.trail.reason(lit.var()) {
            Reason::Decision => {}
            Reason::Theory => theory.explain(lit, pending),
            Reason::Clause(clause) => pending
                .extend(self.clauses.lits(clause).iter().filter(|&&it| it != lit).map(|&it| !it)),
        }
    }

    fn resolve_to_first_uip<T: Theory + ?Sized>(&mut self, theory: &mut T) {
        let level = self.trail.level();
        self.analysis.learned.clear();
        self.analysis.pending.extend(self.conflict.iter().map(|&lit| !lit));
        let (mut open, mut position) = (0, self.trail.lits().len());
        loop {
            while let Some(lit) = self.analysis.pending.pop() {
                if self.visit(lit.var()) {
                    self.order.bump(lit.var());
                    let is_current = self.trail.level_of(lit.var()) == level;
                    if is_current { open += 1 } else { self.analysis.learned.push(!lit) }
                } else if self.analysis.seen[lit.var().index()] == Seen::No
                    && self.trail.level_of(lit.var()) > self.analysis.scope
                {
                    self.analysis.mark(lit.var(), Seen::Covered);
                    self.analysis.facts.push(lit);
                }
            }
            let is_seen = |lit: &Lit| self.analysis.seen[lit.var().index()] != Seen::No;
            position =
                self.trail.lits()[..position].iter().rposition(is_seen).expect("a literal is open");
            let lit = self.trail.lits()[position];
            open -= 1;
            if open == 0 {
                return self.analysis.learned.insert(0, !lit);
            }
            if let Reason::Clause(clause) = self.trail.reason(lit.var()) {
                self.analysis.scope = self.analysis.scope.max(self.clauses.scope(clause));
                self.clauses.note_use(clause, |lits| self.analysis.levels.count(lits, &self.trail));
            }
            self.push_antecedents(lit, theory);
        }
    }

    /// Finds the scope with which the learned clause must go. The facts of scopes inside that one
    /// stay in the clause as literals, so that it holds without them.
    fn place_in_scope(&mut self) {
        let newest = self.analysis.learned.iter().chain(&self.analysis.facts).max();
        let mut scope = self.analysis.scope.max(newest.map_or(0, |lit| self.scope_of(lit.var())));
        let Analysis { facts, learned, .. } = &mut self.analysis;
        facts.retain(|fact| self.trail.level_of(fact.var()) > scope);
        if facts.len() > MOST_KEPT_FACTS {
            facts.clear();
            scope = self.scopes.len();
        }
        learned.extend(facts.drain(..).map(|fact| !fact));
        self.analysis.scope = scope;
    }

    /// Whether minimisation may replace a literal by its antecedents.
    #[inline]
    fn has_usable_reason(&self, var: BoolVar) -> bool {
        self.trail.level_of(var) > self.root()
            && match self.trail.reason(var) {
                Reason::Decision => false,
                Reason::Clause(clause) => {
                    self.analysis.scope == self.root()
                        || self.clauses.scope(clause) <= self.analysis.scope
                }
                Reason::Theory => true,
            }
    }

    /// Drops the literals that the others imply.
    fn minimise<T: Theory + ?Sized>(&mut self, theory: &mut T) {
        let mut learned = std::mem::take(&mut self.analysis.learned);
        self.analysis.levels.count(&learned, &self.trail);
        let uip = learned[0];
        learned.retain(|&lit| lit == uip || !self.is_implied_by_clause(!lit, theory));
        self.analysis.learned = learned;
    }

    fn is_implied_by_clause<T: Theory + ?Sized>(&mut self, lit: Lit, theory: &mut T) -> bool {
        if !self.has_usable_reason(lit.var()) {
            return false;
        }
        self.push_antecedents(lit, theory);
        loop {
            while let Some((done, _)) =
                self.analysis.path.pop_if(|(_, below)| *below == self.analysis.pending.len())
            {
                self.analysis.mark(done.var(), Seen::Covered);
            }
            let Some(next) = self.analysis.pending.pop() else { return true };
            let (seen, level) =
                (self.analysis.seen[next.var().index()], self.trail.level_of(next.var()));
            if seen == Seen::Covered || level <= self.analysis.scope {
                continue;
            }
            if seen == Seen::Needed
                || !self.analysis.levels.contains(level)
                || !self.has_usable_reason(next.var())
            {
                while let Some((failed, _)) = self.analysis.path.pop() {
                    self.analysis.mark(failed.var(), Seen::Needed);
                }
                self.analysis.pending.clear();
                return false;
            }
            self.analysis.path.push((next, self.analysis.pending.len()));
            self.push_antecedents(next, theory);
        }
    }

    /// Raises the activity of what implied the learned clause's literals too: those variables led to
    /// the conflict without appearing in it. Returns the work done.
    fn bump_antecedents<T: Theory + ?Sized>(&mut self, theory: &mut T) -> usize {
        let (learned, mut work) = (std::mem::take(&mut self.analysis.learned), 0);
        learned.iter().for_each(|lit| self.analysis.mark(lit.var(), Seen::Covered));
        for &lit in &learned {
            if self.trail.level_of(lit.var()) <= self.root() {
                continue;
            }
            self.push_antecedents(!lit, theory);
            work += self.analysis.pending.len();
            while let Some(var) = self.analysis.pending.pop().map(Lit::var) {
                if self.visit(var) {
                    self.order.bump(var);
                }
            }
        }
        self.analysis.learned = learned;
        work + self.analysis.clear()
    }

    /// Marks a variable unless it is marked or assigned at the root; returns whether it did.
    #[inline]
    fn visit(&mut self, var: BoolVar) -> bool {
        let is_new =
            self.analysis.seen[var.index()] == Seen::No && self.trail.level_of(var) > self.root();
        if is_new {
            self.analysis.mark(var, Seen::Covered);
        }
        is_new
    }

    /// Collects the premises and assumptions that made the assumption `failed` false, and itself.
    pub(super) fn find_core<T: Theory + ?Sized>(&mut self, failed: Lit, theory: &mut T) {
        self.conflict = vec![failed];
        self.core = premises(&self.trace(None, &[], theory));
        self.core.push(failed);
        self.analysis.pending.push(!failed);
        while let Some(lit) = self.analysis.pending.pop() {
            if self.visit(lit.var()) {
                if self.trail.reason(lit.var()) == Reason::Decision {
                    self.core.push(lit);
                }
                self.push_antecedents(lit, theory);
            }
        }
        self.analysis.clear();
    }
}
