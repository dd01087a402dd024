//! Runs a [`Theory`] inside your own instance of [batsat].
//!
//! ```
//! use batsat::SolverInterface;
//! use farkas::host::batsat::{from_batsat, solve};
//! use farkas::theory::Arithmetic;
//! use farkas::{Budget, Verdict};
//!
//! let (mut solver, mut theory) = (batsat::BasicSolver::default(), Arithmetic::new());
//! let (x, y) = (theory.int("x"), theory.int("y"));
//! let atom = batsat::Lit::new(solver.new_var_default(), true);
//! theory.register(from_batsat(atom).var(), (3 * x + 5 * y).eq(1))?;
//! solver.add_clause_reuse(&mut vec![atom]);
//! assert_eq!(solve(&mut solver, &mut theory, &[], &mut Budget::unlimited()), Verdict::Sat);
//! assert!(theory.model().unwrap().satisfies(&(3 * x + 5 * y).eq(1)));
//! # Ok::<(), farkas::Error>(())
//! ```
//!
//! batsat does not raise its limit on learned clauses for theory conflicts, so on hard problems set
//! `min_learnts_lim` in its options to some thousands.

use batsat::{Callbacks, Solver, SolverInterface, TheoryArg, lbool};

use super::feed::Feed;
use super::inbox::Inbox;
use crate::budget::{Budget, Stop};
use crate::theory::{BoolVar, Effort, Lit, Theory};
use crate::verdict::Verdict;

/// The same literal in the theory's terms: variables keep their indices.
pub fn from_batsat(lit: batsat::Lit) -> Lit {
    BoolVar::new(lit.var().idx() as usize).lit(lit.sign())
}

/// The same literal in batsat's terms.
pub fn to_batsat(lit: Lit) -> batsat::Lit {
    batsat::Lit::new(batsat::Var::unsafe_from_idx(lit.var().index() as u32), lit.value())
}

/// Solves the solver's clauses modulo `theory`. Afterwards the solver has its Boolean model or its
/// failed assumptions as usual, and the theory its model. Each call uses up one variable of the
/// solver, through which the adapter can end the search; it may be among the failed assumptions.
pub fn solve<C: Callbacks, T: Theory + ?Sized>(
    solver: &mut Solver<C>,
    theory: &mut T,
    assumptions: &[batsat::Lit],
    budget: &mut Budget,
) -> Verdict {
    let running = batsat::Lit::new(solver.new_var(lbool::UNDEF, false), true);
    let mut feed = Feed::default();
    feed.replay();
    let mut bridge = Bridge {
        theory,
        budget,
        running,
        feed,
        starts: Vec::new(),
        seen: 0,
        at_root: Vec::new(),
        reason: Vec::new(),
        ended: None,
    };
    let result = solver.solve_limited_th(&mut bridge, &[&[running], assumptions].concat());
    match bridge.ended {
        Some(verdict) => verdict,
        None if result == lbool::TRUE => Verdict::Sat,
        None if result == lbool::FALSE => Verdict::Unsat,
        None => Verdict::Unknown(Stop::Interrupted),
    }
}

struct Bridge<'a, T: ?Sized> {
    theory: &'a mut T,
    budget: &'a mut Budget,
    /// The first assumption. batsat gives a theory no way to stop it but to refute this.
    running: batsat::Lit,
    feed: Feed,
    /// Where each level begins on the trail.
    starts: Vec<usize>,
    /// The length of the trail at the last check, which batsat makes before each decision.
    seen: usize,
    /// By variable: whether it is assigned at level 0.
    at_root: Vec<bool>,
    reason: Vec<batsat::Lit>,
    ended: Option<Verdict>,
}

impl<T: Theory + ?Sized> Bridge<'_, T> {
    fn check(&mut self, effort: Effort, solver: &mut TheoryArg) {
        if self.starts.is_empty() {
            for lit in &solver.model()[self.seen..] {
                let index = lit.var().idx() as usize;
                self.at_root.resize(self.at_root.len().max(index + 1), false);
                self.at_root[index] = true;
            }
        }
        self.seen = solver.model().len();
        if self.ended.is_some() {
            return;
        }
        self.feed
            .sync(self.theory, &self.starts, self.seen, |index| from_batsat(solver.model()[index]));
        let mut inbox = Inbox::default();
        if let Err(stop) = inbox
            .collect(self.theory, effort, self.budget, || from_batsat(solver.mk_new_lit()).var())
        {
            return self.end(Verdict::Unknown(stop), solver);
        }
        let is_false = |lit: Lit| solver.value(to_batsat(lit).var()) == lbool::new(!lit.value());
        // batsat would not notice a lemma that is already false.
        inbox.find_conflict(self.theory, is_false);
        // batsat would drop the literals that are false at level 0 itself, but then take a lemma
        // with one literal left for a decision.
        let at_root = |lit: Lit| self.at_root.get(lit.var().index()) == Some(&true);
        let is_void = |lit: Lit| at_root(lit) && is_false(lit);
        let translate = |clause: &Vec<Lit>| {
            let mut clause: Vec<_> =
                clause.iter().copied().filter(|&lit| !is_void(lit)).map(to_batsat).collect();
            clause.sort_unstable();
            clause.dedup();
            clause
        };
        let lemmas: Vec<_> = inbox.lemmas.iter().map(translate).collect();
        match inbox.conflict.as_ref().map(translate) {
            // It panics on an empty conflict, and can miss one that lies wholly at level 0.
            Some(clause) if clause.is_empty() => {
                self.end(Verdict::Unsat, solver);
            }
            Some(clause) => solver.raise_conflict(&clause, false),
            None => {
                for &lit in &inbox.implied {
                    solver.propagate(to_batsat(lit));
                }
                // Even a tautology tells batsat that the check has not accepted.
                lemmas.iter().for_each(|lemma| solver.add_theory_lemma(lemma));
            }
        }
    }

    fn end(&mut self, verdict: Verdict, solver: &mut TheoryArg) {
        self.ended = Some(verdict);
        solver.add_theory_lemma(&[!self.running]);
    }
}

impl<T: Theory + ?Sized> batsat::Theory for Bridge<'_, T> {
    fn partial_check(&mut self, solver: &mut TheoryArg) {
        self.check(Effort::Partial, solver);
    }

    fn final_check(&mut self, solver: &mut TheoryArg) {
        self.check(Effort::Final, solver);
    }

    fn create_level(&mut self) {
        self.starts.push(self.seen);
    }

    fn pop_levels(&mut self, count: usize) {
        let level = self.starts.len() - count;
        self.seen = self.starts.get(level).copied().unwrap_or(self.seen);
        self.starts.truncate(level);
        self.feed.backtrack(level, self.seen);
    }

    fn n_levels(&self) -> usize {
        self.starts.len()
    }

    fn explain_propagation(&mut self, lit: batsat::Lit) -> &[batsat::Lit] {
        let mut antecedents = Vec::new();
        self.theory.explain(from_batsat(lit), &mut antecedents);
        self.reason.clear();
        self.reason.extend(antecedents.into_iter().map(to_batsat));
        &self.reason
    }
}
