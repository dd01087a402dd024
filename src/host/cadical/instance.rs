//! One CaDiCaL, kept up to date with a [`Controller`] from one search to the next.

use cadical_sys::{CaDiCal, Status};

use super::Controller;
use super::callbacks::{Callbacks, Halt, Loan, Session};
use super::names::Names;
use crate::budget::Stop;
use crate::theory::Theory;

/// CaDiCaL polls at every turn, so that it makes no decision after a halt. It leaves out what would
/// choose values or remove variables: the controller does the first, and needs every variable.
const OPTIONS: [(&str, i32); 7] = [
    ("terminateint", 0),
    ("ilb", 0),
    ("lucky", 0),
    ("rephase", 0),
    ("elim", 0),
    ("compact", 0),
    ("vivifyirred", 0),
];
/// The fewest variables that are declared ahead for the theory's splits. Each time that they run
/// out the search restarts, with twice as many.
const SPARE_VARS: usize = 64;

/// A search with whether there is a model, or with the panic of its theory.
pub(crate) type Returned<T> = (Box<Loan<T>>, std::thread::Result<Result<Option<bool>, Stop>>);

/// Serves the one controller whose search it was first given.
pub(crate) struct Instance<T> {
    /// `None` until it is needed, and when it must be built anew.
    solver: Option<CaDiCal>,
    callbacks: Callbacks<T>,
    names: Names,
    spare_vars: usize,
    may_simplify: bool,
}

impl<T: Theory + 'static> Instance<T> {
    pub fn new() -> Instance<T> {
        Instance {
            solver: None,
            callbacks: Callbacks::new(),
            names: Names::default(),
            spare_vars: SPARE_VARS,
            may_simplify: true,
        }
    }

    /// Searches for about so many `steps`, and returns whether there is a model if it finds out.
    pub fn search_for(&mut self, steps: u64, mut loan: Box<Loan<T>>) -> Returned<T> {
        let mut pause_at = None;
        loop {
            if let Err(stop) = self.load(&mut loan) {
                return (loan, Ok(Err(stop)));
            }
            let pause_at = *pause_at.get_or_insert(loan.budget.spent().saturating_add(steps));
            let halt;
            (loan, halt) = self.run(loan, pause_at);
            match halt {
                Halt::Answer(is_sat) => return (loan, Ok(Ok(Some(is_sat)))),
                Halt::Pause => return (loan, Ok(Ok(None))),
                Halt::Stop(stop) => return (loan, Ok(Err(stop))),
                Halt::OutOfVars => self.spare_vars *= 2,
                Halt::Derailed => (self.solver, self.may_simplify) = (None, false),
                Halt::Panic(panic) => {
                    self.solver = None;
                    return (loan, Err(panic));
                }
            }
        }
    }

    /// One call of CaDiCaL.
    fn run(&mut self, loan: Box<Loan<T>>, pause_at: u64) -> (Box<Loan<T>>, Halt) {
        let solver = self.solver.as_mut().expect("it is loaded");
        let assumed: Vec<i32> =
            loan.controller.assumptions.iter().map(|&lit| self.names.literal(lit)).collect();
        self.names.activations().iter().chain(&assumed).for_each(|&it| solver.assume(it));
        let session = Session::new(loan, std::mem::take(&mut self.names), pause_at);
        let (session, (is_unsat, failed)) = self.callbacks.during(session, || {
            let is_unsat = solver.solve() == Status::UNSATISFIABLE;
            // Finding the failed assumptions may ask the theory for reasons.
            (is_unsat, Vec::from_iter(assumed.iter().map(|&it| is_unsat && solver.failed(it))))
        });
        let (mut loan, names, halt) = session.end();
        self.names = names;
        let Controller { assumptions, core, .. } = &mut loan.controller;
        *core = assumptions.iter().zip(failed).filter(|it| it.1).map(|it| *it.0).collect();
        match halt {
            Some(halt @ (Halt::Panic(_) | Halt::Derailed)) => (loan, halt),
            _ if is_unsat => (loan, Halt::Answer(false)),
            halt => (loan, halt.unwrap_or(Halt::Derailed)),
        }
    }

    /// Gives CaDiCaL what it lacks. After a stop, the next call goes on from there.
    fn load(&mut self, Loan { controller, budget, .. }: &mut Loan<T>) -> Result<(), Stop> {
        controller.decider.backtrack(0);
        let is_new = self.solver.is_none() || controller.has_much_dead_weight();
        if is_new {
            (self.callbacks, self.names) = (Callbacks::new(), Names::default());
            self.solver = Some(self.configured());
            controller.loaded = Default::default();
        }
        let (solver, names) = (self.solver.as_mut().expect("it was just made"), &mut self.names);
        names.close_scopes_from(controller.loaded.scopes, solver);
        names.reserve(controller.state().vars(), self.spare_vars, solver);
        if is_new {
            controller.state().facts().iter().for_each(|&lit| solver.clause1(names.literal(lit)));
        }
        loop {
            let next_scope =
                controller.scopes.get(controller.loaded.scopes).map(|scope| scope.clauses);
            while controller.loaded.clauses < next_scope.unwrap_or(controller.clauses()) {
                let clause = controller.clause(controller.loaded.clauses);
                budget.spend(clause.len())?;
                names.guarded(clause, controller.loaded.scopes).for_each(|it| solver.add(it));
                solver.add(0);
                controller.loaded.clauses += 1;
            }
            if next_scope.is_none() {
                return Ok(());
            }
            names.open_scope(solver);
            controller.loaded.scopes += 1;
        }
    }

    fn configured(&self) -> CaDiCal {
        let mut solver = CaDiCal::new();
        OPTIONS.into_iter().for_each(|(name, value)| _ = solver.set(name, value));
        if !self.may_simplify {
            solver.set("inprocessing", 0);
        }
        solver.connect_external_propagator(self.callbacks.share());
        solver.connect_terminator(self.callbacks.share());
        solver.connect_learner(self.callbacks.share());
        solver
    }
}
