//! The IPASIR-UP side of a guided search.
//!
//! All the work is done in `cb_propagate`, which CaDiCaL calls before each decision: the theory is
//! consulted, and the next decision chosen. When none is needed, the final check follows at once, and
//! if it accepts, CaDiCaL is terminated with the remaining variables unassigned.

use std::any::Any;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use cadical_sys::{ExternalPropagator, Learner, Terminator};

use super::Controller;
use super::names::Names;
use crate::budget::{Budget, Stop};
use crate::host::cdcl::Choice;
use crate::host::inbox::{Inbox, reason_clause};
use crate::theory::{Effort, Lit, Theory};

/// CaDiCaL spends nothing itself. These steps are charged for each literal that it assigns, and each
/// time that it asks whether to stop.
const STEPS_PER_LITERAL: usize = 4;
const STEPS_PER_POLL: usize = 2;

/// What a search borrows. The callbacks must own it, so it is moved in and out.
pub(crate) struct Loan<T> {
    pub controller: Controller,
    pub theory: T,
    pub budget: Budget,
}

/// Why a call of CaDiCaL ends.
pub(super) enum Halt {
    /// Whether there is a model.
    Answer(bool),
    Pause,
    Stop(Stop),
    OutOfVars,
    /// CaDiCaL's simplifications have broken what the controller relies on: that it propagates the
    /// clauses, and gives no value to a variable that is in none.
    Derailed,
    /// A panic of the theory, held because unwinding through CaDiCaL would abort.
    Panic(Box<dyn Any + Send>),
}

/// The state of one call of CaDiCaL.
pub(super) struct Session<T> {
    loan: Box<Loan<T>>,
    names: Names,
    pause_at: u64,
    halt: Option<Halt>,
    /// Whether the trail has changed since the last check.
    is_stale: bool,
    inbox: Inbox,
    implied: VecDeque<Lit>,
    /// The decision for the present trail.
    next: Option<Lit>,
    /// The rest of the clause or reason that CaDiCaL is reading.
    outgoing: Vec<i32>,
    is_explaining: bool,
    work: usize,
}

impl<T: Theory> Session<T> {
    pub fn new(loan: Box<Loan<T>>, names: Names, pause_at: u64) -> Session<T> {
        Session {
            loan,
            names,
            pause_at,
            halt: None,
            is_stale: true,
            inbox: Inbox::default(),
            implied: VecDeque::new(),
            next: None,
            outgoing: Vec::new(),
            is_explaining: false,
            work: 0,
        }
    }

    pub fn end(mut self) -> (Box<Loan<T>>, Names, Option<Halt>) {
        self.note_change();
        (self.loan, self.names, self.halt)
    }

    fn note_change(&mut self) {
        self.is_stale = true;
        if let Some(lit) = self.next.take() {
            self.loan.controller.decider.put_back(lit);
        }
    }

    fn guarded<R>(&mut self, call: impl FnOnce(&mut Self) -> R) -> Option<R> {
        catch_unwind(AssertUnwindSafe(|| call(self)))
            .map_err(|panic| self.halt = Some(Halt::Panic(panic)))
            .ok()
    }

    fn assign(&mut self, literals: &[i32]) {
        // After a panic, the reasons that CaDiCaL gets are made up.
        if matches!(self.halt, Some(Halt::Panic(_))) {
            return;
        }
        self.note_change();
        self.work += STEPS_PER_LITERAL * literals.len();
        let controller = &mut self.loan.controller;
        for lit in literals.iter().filter_map(|&literal| self.names.lit(literal)) {
            let is_unused = lit.var().index() >= controller.state().vars();
            if is_unused || (controller.decider.level() == 0 && controller.scope_of(lit.var()) > 0)
            {
                self.halt = Some(Halt::Derailed);
            } else if controller.decider.value(lit).is_none() {
                controller.decider.assign(lit);
            }
        }
    }

    /// The next implied literal. `None` if there is a clause to fetch, a decision to make, or a halt.
    fn advance(&mut self) -> Option<Lit> {
        loop {
            let controller = &mut self.loan.controller;
            if self.halt.is_some() || self.inbox.conflict.is_some() || !controller.lemmas.is_empty()
            {
                return None;
            }
            let level = controller.decider.level();
            while let Some(lit) = self.implied.pop_front() {
                // Before the activation literals are true, they cannot be part of a reason.
                let is_known = lit.var().index() < controller.state().vars()
                    && (level > 0 || controller.scope_of(lit.var()) == 0);
                if is_known && controller.decider.value(lit) != Some(true) {
                    return Some(lit);
                }
            }
            // The theory hears the assumptions all at once.
            let is_assuming = level < controller.assumed_levels();
            if self.is_stale && (level == 0 || !is_assuming) {
                self.check(Effort::Partial);
            } else if is_assuming || self.next.is_some() {
                return None;
            } else {
                match controller.decider.choose(&self.loan.theory, &mut self.work) {
                    Choice::Decide(lit) => self.next = Some(lit),
                    Choice::Enough => self.check(Effort::Final),
                    Choice::Violated => self.halt = Some(Halt::Derailed),
                }
            }
        }
    }

    fn check(&mut self, effort: Effort) {
        let (Loan { controller, theory, budget }, inbox) = (&mut *self.loan, &mut self.inbox);
        let decider = &mut controller.decider;
        self.is_stale = false;
        decider.sync(theory);
        let result = inbox.collect(theory, effort, budget, || decider.new_var());
        let is_news = |lit: &Lit| {
            lit.var().index() < decider.solver().vars() && decider.value(*lit) != Some(true)
        };
        self.implied.extend(inbox.implied.drain(..).filter(is_news));
        let is_quiet =
            inbox.conflict.is_none() && inbox.lemmas.is_empty() && self.implied.is_empty();
        for lemma in inbox.lemmas.drain(..) {
            decider.heed(&lemma);
            if !matches!(lemma[..], [first, second] if first == !second) {
                controller.lemmas.push(lemma);
            }
        }
        self.halt = match result {
            Err(stop) => Some(Halt::Stop(stop)),
            _ if !self.names.has_room_for(decider.solver().vars()) => Some(Halt::OutOfVars),
            _ => (effort == Effort::Final && is_quiet && decider.is_complete())
                .then_some(Halt::Answer(true)),
        };
    }

    /// Prepares a valid clause for CaDiCaL to read.
    fn send(&mut self, clause: &[Lit]) {
        let controller = &self.loan.controller;
        let youngest = clause.iter().map(|lit| lit.var()).max();
        let scopes = youngest.map_or(0, |var| controller.scope_of(var));
        self.outgoing.extend(self.names.guarded(clause, scopes));
        self.work += clause.len();
    }

    fn bump(&mut self, lits: &[Lit]) {
        lits.iter().for_each(|lit| self.loan.controller.decider.bump(lit.var()));
    }

    fn explain(&mut self, propagated: i32) {
        let lit = self.names.lit(propagated).expect("the theory implied it");
        let clause = reason_clause(&mut self.loan.theory, lit);
        self.bump(&clause);
        self.send(&clause);
    }

    /// Whether there is a clause to fetch, and if so whether CaDiCaL may forget it.
    fn fetch(&mut self) -> Option<bool> {
        if self.halt.is_some() {
            return None;
        }
        if let Some(conflict) = self.inbox.conflict.take() {
            self.bump(&conflict);
            self.send(&conflict);
            return Some(true);
        }
        let lemma = self.loan.controller.lemmas.pop()?;
        self.send(&lemma);
        Some(false)
    }

    fn must_halt(&mut self) -> bool {
        if self.halt.is_none() {
            let budget = &mut self.loan.budget;
            self.halt = match budget.spend(STEPS_PER_POLL + std::mem::take(&mut self.work)) {
                Err(stop) => Some(Halt::Stop(stop)),
                Ok(()) => (budget.spent() > self.pause_at).then_some(Halt::Pause),
            };
        }
        self.halt.is_some()
    }
}

/// Between two calls CaDiCaL only backtracks to level 0, where the controller already is, and tells of
/// the facts that survive that.
enum Slot<T> {
    Idle { facts: Vec<i32> },
    Busy(Box<Session<T>>),
}

/// A handle on the running session, if there is one.
pub(super) struct Callbacks<T>(Rc<RefCell<Slot<T>>>);

impl<T: Theory> Callbacks<T> {
    pub fn new() -> Callbacks<T> {
        Callbacks(Rc::new(RefCell::new(Slot::Idle { facts: Vec::new() })))
    }

    pub fn share(&self) -> Callbacks<T> {
        Callbacks(self.0.clone())
    }

    /// Runs `call`, during which the callbacks act on the `session`.
    pub fn during<R>(&self, session: Session<T>, call: impl FnOnce() -> R) -> (Session<T>, R) {
        if let Slot::Idle { facts } = self.0.replace(Slot::Busy(Box::new(session))) {
            self.with(|session| session.assign(&facts));
        }
        let result = call();
        match self.0.replace(Slot::Idle { facts: Vec::new() }) {
            Slot::Busy(session) => (*session, result),
            Slot::Idle { .. } => unreachable!("nothing else ends a session"),
        }
    }

    #[inline]
    fn with<R>(&self, call: impl FnOnce(&mut Session<T>) -> R) -> Option<R> {
        match &mut *self.0.borrow_mut() {
            Slot::Busy(session) => session.guarded(call),
            Slot::Idle { .. } => None,
        }
    }
}

impl<T: Theory> Terminator for Callbacks<T> {
    fn terminated(&mut self) -> bool {
        self.with(Session::must_halt).unwrap_or(true)
    }
}

/// The variables of a learned clause become more active, as in Chaff.
impl<T: Theory> Learner for Callbacks<T> {
    fn learning(&mut self, _: i32) -> bool {
        self.with(|session| session.loan.controller.decider.count_conflict()).is_some()
    }

    fn learn(&mut self, literal: i32) {
        self.with(|session| {
            let vars = session.loan.controller.state().vars();
            let lit = (literal != 0).then(|| session.names.lit(literal)).flatten();
            session.bump(lit.filter(|lit| lit.var().index() < vars).as_slice());
        });
    }
}

impl<T: Theory> ExternalPropagator for Callbacks<T> {
    fn are_reasons_forgettable(&mut self) -> bool {
        true
    }

    fn notify_assignment(&mut self, literals: &[i32]) {
        if let Slot::Idle { facts } = &mut *self.0.borrow_mut() {
            return facts.extend(literals);
        }
        self.with(|session| session.assign(literals));
    }

    fn notify_new_decision_level(&mut self) {
        self.with(|session| {
            session.note_change();
            session.loan.controller.decider.open_level();
        });
    }

    fn notify_backtrack(&mut self, level: usize) {
        self.with(|session| {
            session.note_change();
            session.implied.clear();
            session.loan.controller.decider.backtrack(level);
        });
    }

    /// Only a derailed search assigns every variable, and its model is not used.
    fn cb_check_found_model(&mut self, _: &[i32]) -> bool {
        true
    }

    fn cb_decide(&mut self) -> i32 {
        let decide = |session: &mut Session<T>| {
            session.loan.controller.decider.count_decision();
            session.next.take().map(|lit| session.names.literal(lit))
        };
        self.with(decide).flatten().unwrap_or(0)
    }

    fn cb_propagate(&mut self) -> i32 {
        let implied = self.with(|session| session.advance().map(|lit| session.names.literal(lit)));
        implied.flatten().unwrap_or(0)
    }

    fn cb_add_reason_clause_lit(&mut self, propagated: i32) -> i32 {
        let read = |session: &mut Session<T>| {
            if !session.is_explaining && session.guarded(|it| it.explain(propagated)).is_none() {
                session.outgoing = vec![propagated];
            }
            session.is_explaining = !session.outgoing.is_empty();
            session.outgoing.pop()
        };
        self.with(read).flatten().unwrap_or(0)
    }

    fn cb_has_external_clause(&mut self, is_forgettable: &mut bool) -> bool {
        self.with(Session::fetch).flatten().map(|it| *is_forgettable = it).is_some()
    }

    fn cb_add_external_clause_lit(&mut self) -> i32 {
        self.with(|session| session.outgoing.pop()).flatten().unwrap_or(0)
    }
}
