//! One CaDiCaL, kept up to date with a [`Pilot`] from one search to the next.

use cadical_sys::{CaDiCal, Status};

use super::Pilot;
use super::callbacks::{Callbacks, Halt, Session};
use super::names::Names;
use crate::budget::{Budget, Stop};
use crate::theory::Theory;

/// CaDiCaL polls at every turn, so that it makes no decision after a halt. It leaves out what would
/// choose values or remove variables: the pilot does the first, and needs every variable.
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

/// What a search borrows. The callbacks must own it, so it is moved in and out.
pub(crate) struct Search<T> {
    pub pilot: Pilot,
    pub theory: T,
    pub budget: Budget,
}

/// A search with whether there is a model, or with the panic of its theory.
pub(crate) type Returned<T> = (Box<Search<T>>, std::thread::Result<Result<Option<bool>, Stop>>);

/// Serves the one pilot whose search it was first given.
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
    pub fn search_for(&mut self, steps: u64, mut search: Box<Search<T>>) -> Returned<T> {
        let mut pause_at = None;
        loop {
            if let Err(stop) = self.load(&mut search) {
                return (search, Ok(Err(stop)));
            }
            let pause_at = *pause_at.get_or_insert(search.budget.spent().saturating_add(steps));
            let halt;
            (search, halt) = self.run(search, pause_at);
            match halt {
                Halt::Answer(is_sat) => return (search, Ok(Ok(Some(is_sat)))),
                Halt::Pause => return (search, Ok(Ok(None))),
                Halt::Stop(stop) => return (search, Ok(Err(stop))),
                Halt::OutOfVars => self.spare_vars *= 2,
                Halt::Derailed => (self.solver, self.may_simplify) = (None, false),
                Halt::Panic(panic) => {
                    self.solver = None;
                    return (search, Err(panic));
                }
            }
        }
    }

    /// One call of CaDiCaL.
    fn run(&mut self, search: Box<Search<T>>, pause_at: u64) -> (Box<Search<T>>, Halt) {
        let solver = self.solver.as_mut().expect("it is loaded");
        let assumed: Vec<i32> =
            search.pilot.assumptions.iter().map(|&lit| self.names.literal(lit)).collect();
        self.names.activations().iter().chain(&assumed).for_each(|&it| solver.assume(it));
        let session = Session::new(search, std::mem::take(&mut self.names), pause_at);
        let (session, (is_unsat, failed)) = self.callbacks.during(session, || {
            let is_unsat = solver.solve() == Status::UNSATISFIABLE;
            // Finding the failed assumptions may ask the theory for reasons.
            (is_unsat, Vec::from_iter(assumed.iter().map(|&it| is_unsat && solver.failed(it))))
        });
        let (mut search, names, halt) = session.end();
        self.names = names;
        let Pilot { assumptions, core, .. } = &mut search.pilot;
        *core = assumptions.iter().zip(failed).filter(|it| it.1).map(|it| *it.0).collect();
        match halt {
            Some(halt @ (Halt::Panic(_) | Halt::Derailed)) => (search, halt),
            _ if is_unsat => (search, Halt::Answer(false)),
            halt => (search, halt.unwrap_or(Halt::Derailed)),
        }
    }

    /// Gives CaDiCaL what it lacks. After a stop, the next call goes on from there.
    fn load(&mut self, Search { pilot, budget, .. }: &mut Search<T>) -> Result<(), Stop> {
        pilot.shadow.backtrack(0);
        let is_new = self.solver.is_none() || pilot.has_much_dead_weight();
        if is_new {
            (self.callbacks, self.names) = (Callbacks::new(), Names::default());
            self.solver = Some(self.configured());
            pilot.loaded = Default::default();
        }
        let (solver, names) = (self.solver.as_mut().expect("it was just made"), &mut self.names);
        names.close_scopes_from(pilot.loaded.scopes, solver);
        names.reserve(pilot.state().vars(), self.spare_vars, solver);
        if is_new {
            pilot.state().facts().iter().for_each(|&lit| solver.clause1(names.literal(lit)));
        }
        loop {
            let next_scope = pilot.scopes.get(pilot.loaded.scopes).map(|scope| scope.clauses);
            while pilot.loaded.clauses < next_scope.unwrap_or(pilot.clauses()) {
                let clause = pilot.clause(pilot.loaded.clauses);
                budget.spend(clause.len())?;
                names.guarded(clause, pilot.loaded.scopes).for_each(|it| solver.add(it));
                solver.add(0);
                pilot.loaded.clauses += 1;
            }
            if next_scope.is_none() {
                return Ok(());
            }
            names.open_scope(solver);
            pilot.loaded.scopes += 1;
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
