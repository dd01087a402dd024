//! Runs a [`Theory`] inside your own instance of CaDiCaL, through its IPASIR-UP interface.
//!
//! ```
//! use farkas::host::cadical::Cadical;
//! use farkas::theory::Arithmetic;
//! use farkas::{Budget, Verdict};
//!
//! let mut host = Cadical::new(cadical_sys::CaDiCal::new(), Arithmetic::new());
//! let [x, y] = ["x", "y"].map(|name| host.theory().int(name));
//! let own = host.solver().declare_one_more_variable();
//! let atom = host.observe(own);
//! host.theory().register(atom.var(), (3 * x + 5 * y).eq(1))?;
//! host.solver().clause1(own);
//! assert_eq!(host.solve(&[], &mut Budget::unlimited()), Verdict::Sat);
//! assert!(host.theory().model().unwrap().satisfies(&(3 * x + 5 * y).eq(1)));
//! # Ok::<(), farkas::Error>(())
//! ```
//!
//! CaDiCaL takes a new variable in a callback through `add_observed_var`, as the C++ example shows.
//! Safe Rust cannot call that, since `solve` has borrowed the solver. So the adapter makes the
//! theory's case splits itself, on each full assignment. One [`Cadical::solve`] is then one call of
//! CaDiCaL, and what you have set for that call with `assume`, `constrain` or `limit` holds throughout.
//!
//! [`Cadical`] leaves every decision to CaDiCaL. [`Guided`] makes them itself, in the theory's phases.

mod callbacks;
mod controller;
mod guided;
mod instance;
mod names;

use std::any::Any;
use std::cell::{RefCell, RefMut};
use std::ops::DerefMut;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;

use cadical_sys::{CaDiCal, ExternalPropagator, Status, Terminator};

pub(crate) use callbacks::Loan;
pub(crate) use controller::Controller;
pub use guided::Guided;
pub(crate) use instance::{Instance, Returned};

use super::feed::Feed;
use super::inbox::{Inbox, reason_clause};
use super::splitter::{Outer, Splitter};
use crate::budget::{Budget, Stop};
use crate::theory::{BoolVar, Effort, Lit, Theory};
use crate::verdict::Verdict;

/// CaDiCaL joined with a theory. It takes the solver's propagator and terminator slots.
pub struct Cadical<T> {
    solver: CaDiCal,
    bridge: Rc<RefCell<Bridge<T>>>,
}

impl<T: Theory + 'static> Cadical<T> {
    /// Joins a solver, which may already have clauses, with a theory at level 0.
    pub fn new(mut solver: CaDiCal, theory: T) -> Cadical<T> {
        let bridge = Rc::new(RefCell::new(Bridge {
            theory,
            budget: Budget::unlimited(),
            state: State::default(),
        }));
        solver.connect_external_propagator(Callbacks(bridge.clone()));
        solver.connect_terminator(Callbacks(bridge.clone()));
        Cadical { solver, bridge }
    }

    /// The solver, for adding clauses and reading its model or failed assumptions.
    pub fn solver(&mut self) -> &mut CaDiCal {
        &mut self.solver
    }

    /// The theory, for registering atoms and reading its model.
    pub fn theory(&mut self) -> impl DerefMut<Target = T> {
        RefMut::map(self.bridge.borrow_mut(), |bridge| &mut bridge.theory)
    }

    /// The theory's name for a literal of the solver, whose variable is observed from now on.
    /// Observe a variable before a search that could eliminate it, or CaDiCaL aborts.
    pub fn observe(&mut self, literal: i32) -> Lit {
        let known = self.bridge.borrow().state.lit(literal);
        known.unwrap_or_else(|| {
            let var = self.bridge.borrow_mut().state.bind(literal.abs());
            self.solver.add_observed_var(literal.abs());
            var.lit(literal > 0)
        })
    }

    /// Solves the solver's clauses modulo the theory, under assumptions in the solver's terms.
    pub fn solve(&mut self, assumptions: &[i32], budget: &mut Budget) -> Verdict {
        std::mem::swap(budget, &mut self.bridge.borrow_mut().budget);
        self.bridge.borrow_mut().state.feed.replay();
        assumptions.iter().for_each(|&literal| self.solver.assume(literal));
        let status = self.solver.solve();
        let bridge = &mut *self.bridge.borrow_mut();
        std::mem::swap(budget, &mut bridge.budget);
        match (bridge.state.panic.take(), bridge.state.stopped.take(), status) {
            (Some(panic), ..) => resume_unwind(panic),
            (_, Some(stop), _) => Verdict::Unknown(stop),
            (.., Status::UNSATISFIABLE) => Verdict::Unsat,
            (.., Status::SATISFIABLE) => Verdict::Sat,
            _ => Verdict::Unknown(Stop::Interrupted),
        }
    }

    /// Separates the solver and the theory again.
    pub fn into_parts(mut self) -> (CaDiCal, T) {
        self.solver.disconnect_external_propagator();
        self.solver.disconnect_terminator();
        let bridge = Rc::into_inner(self.bridge).expect("the callbacks are disconnected");
        (self.solver, bridge.into_inner().theory)
    }
}

impl<T> std::fmt::Debug for Cadical<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Cadical").finish_non_exhaustive()
    }
}

struct Bridge<T> {
    theory: T,
    budget: Budget,
    state: State,
}

#[derive(Default)]
struct State {
    /// By theory variable: the solver's variable, or 0 for one that the theory asked for.
    own: Vec<i32>,
    /// By the solver's variable.
    observed: Vec<Option<BoolVar>>,
    /// By theory variable.
    values: Vec<Option<bool>>,
    trail: Vec<Lit>,
    starts: Vec<usize>,
    feed: Feed,
    /// Whether the trail has grown since the last check.
    is_stale: bool,
    inbox: Inbox,
    /// The rest of the lemma, and of the reason, that CaDiCaL is reading.
    lemma: Vec<i32>,
    reason: Option<Vec<i32>>,
    splitter: Splitter,
    stopped: Option<Stop>,
    /// A panic of the theory, held because unwinding through CaDiCaL would abort.
    panic: Option<Box<dyn Any + Send>>,
}

impl State {
    /// A new variable of the theory for one of the solver.
    fn bind(&mut self, own: i32) -> BoolVar {
        let var = self.splitter.new_var();
        self.own.resize(var.index(), 0);
        self.own.push(own);
        self.values.resize(self.own.len(), None);
        self.observed.resize(self.observed.len().max(own as usize + 1), None);
        *self.observed[own as usize].insert(var)
    }

    fn lit(&self, literal: i32) -> Option<Lit> {
        Some((*self.observed.get(literal.unsigned_abs() as usize)?)?.lit(literal > 0))
    }

    /// `None` for a variable that is not observed; CaDiCaL would abort on it.
    fn literal(&self, lit: Lit) -> Option<i32> {
        let own = *self.own.get(lit.var().index()).filter(|&&own| own != 0)?;
        Some(if lit.value() { own } else { -own })
    }

    fn clause(&self, lits: &[Lit]) -> Option<Vec<i32>> {
        lits.iter().map(|&lit| self.literal(lit)).collect()
    }

    /// Literals that survive chronological backtracking are notified again.
    fn assign(&mut self, literals: &[i32]) {
        for &literal in literals {
            if let Some(lit) =
                self.lit(literal).filter(|lit| self.values[lit.var().index()].is_none())
            {
                self.values[lit.var().index()] = Some(lit.value());
                self.trail.push(lit);
                self.is_stale = true;
            }
        }
    }

    fn has_ended(&self) -> bool {
        self.stopped.is_some() || self.panic.is_some()
    }
}

impl<T: Theory> Bridge<T> {
    fn guarded<R>(&mut self, call: impl FnOnce(&mut Self) -> R) -> Option<R> {
        catch_unwind(AssertUnwindSafe(|| call(self)))
            .map_err(|panic| self.state.panic = Some(panic))
            .ok()
    }

    fn check(&mut self, effort: Effort) {
        self.state.is_stale = false;
        if self.state.has_ended() {
            return;
        }
        self.guarded(|Bridge { theory, budget, state }| {
            state.feed.sync(theory, &state.starts, state.trail.len(), |index| state.trail[index]);
            let State { inbox, splitter, values, .. } = state;
            if effort == Effort::Partial || !splitter.has_lemmas() {
                state.stopped = inbox.collect(theory, effort, budget, || splitter.new_var()).err();
                let is_false =
                    |lit: Lit| values.get(lit.var().index()) == Some(&Some(!lit.value()));
                inbox.find_conflict(theory, is_false);
                inbox.lemmas.drain(..).for_each(|lemma| splitter.add_lemma(&lemma));
            }
            let is_undecided = inbox.conflict.is_none() && state.stopped.is_none();
            if effort == Effort::Final && splitter.has_lemmas() && is_undecided {
                let outer = Outer { trail: &state.trail, values, level: state.starts.len() };
                state.feed.close_foreign_levels();
                match splitter.refute(theory, outer, budget) {
                    Ok(conflict) => inbox.conflict = conflict,
                    Err(stop) => state.stopped = Some(stop),
                }
            }
        });
    }
}

struct Callbacks<T>(Rc<RefCell<Bridge<T>>>);

impl<T> Terminator for Callbacks<T> {
    fn terminated(&mut self) -> bool {
        let Bridge { budget, state, .. } = &mut *self.0.borrow_mut();
        state.stopped = state.stopped.or(budget.spend(64).err());
        state.has_ended()
    }
}

impl<T: Theory> ExternalPropagator for Callbacks<T> {
    fn are_reasons_forgettable(&mut self) -> bool {
        true
    }

    fn notify_assignment(&mut self, literals: &[i32]) {
        self.0.borrow_mut().state.assign(literals);
    }

    fn notify_new_decision_level(&mut self) {
        let state = &mut self.0.borrow_mut().state;
        state.starts.push(state.trail.len());
    }

    fn notify_backtrack(&mut self, level: usize) {
        let state = &mut self.0.borrow_mut().state;
        if let Some(&length) = state.starts.get(level) {
            state.trail.drain(length..).for_each(|lit| state.values[lit.var().index()] = None);
            state.starts.truncate(level);
            state.feed.backtrack(level, length);
            state.inbox.implied.clear();
        }
    }

    /// Rejecting a model needs a clause. So after a stop the model is let through, and `solve`
    /// gives no answer.
    fn cb_check_found_model(&mut self, model: &[i32]) -> bool {
        let bridge = &mut *self.0.borrow_mut();
        bridge.state.assign(model);
        if bridge.state.inbox.conflict.is_none() {
            bridge.check(Effort::Final);
        }
        bridge.state.inbox.conflict.is_none()
    }

    fn cb_propagate(&mut self) -> i32 {
        let bridge = &mut *self.0.borrow_mut();
        let State { is_stale, inbox, .. } = &bridge.state;
        if *is_stale && inbox.implied.is_empty() && inbox.conflict.is_none() {
            bridge.check(Effort::Partial);
        }
        let state = &mut bridge.state;
        while let (None, Some(lit)) = (&state.inbox.conflict, state.inbox.implied.pop()) {
            match state.literal(lit) {
                Some(literal) if state.values[lit.var().index()] != Some(lit.value()) => {
                    return literal;
                }
                // Having implied something, the theory may have left the rest of its check for later.
                _ => state.is_stale = true,
            }
        }
        0
    }

    fn cb_add_reason_clause_lit(&mut self, propagated: i32) -> i32 {
        let bridge = &mut *self.0.borrow_mut();
        if bridge.state.reason.is_none() {
            let explain = |Bridge { theory, state, .. }: &mut Bridge<T>| {
                state.clause(&reason_clause(theory, state.lit(propagated)?))
            };
            let clause = bridge.guarded(explain).flatten();
            // After a panic, or if the theory has since implied it again from one of its own
            // variables, all that came before the literal is a valid reason.
            bridge.state.reason = Some(clause.unwrap_or_else(|| {
                let earlier =
                    bridge.state.trail.iter().filter_map(|&lit| bridge.state.literal(!lit));
                earlier
                    .take_while(|literal| literal.abs() != propagated.abs())
                    .chain([propagated])
                    .collect()
            }));
        }
        let literal = bridge.state.reason.as_mut().and_then(Vec::pop);
        if literal.is_none() {
            bridge.state.reason = None;
        }
        literal.unwrap_or(0)
    }

    fn cb_has_external_clause(&mut self, is_forgettable: &mut bool) -> bool {
        let state = &mut self.0.borrow_mut().state;
        *is_forgettable = true;
        let clause = state.inbox.conflict.take().and_then(|conflict| state.clause(&conflict));
        clause.map(|clause| state.lemma = clause).is_some()
    }

    fn cb_add_external_clause_lit(&mut self) -> i32 {
        self.0.borrow_mut().state.lemma.pop().unwrap_or(0)
    }
}
