//! One CaDiCaL for all the checks of a formula.
//!
//! A solver must be `Send` and `Clone`, and CaDiCaL's handle is neither. So it stays on a thread of
//! its own, which runs only while the caller waits for it. A clone builds its own from the clauses.

use std::panic::resume_unwind;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::plugin::Plugin;
use crate::budget::{Budget, Stop};
use crate::host::LocalSearch;
use crate::host::cadical::{Controller, Instance, Loan, Returned};
use crate::host::local_search::Partner;
use crate::theory::{Arithmetic, Lit};

pub(crate) struct Resident {
    pub controller: Controller,
    worker: Option<Worker>,
}

/// The thread ends when this is dropped.
struct Worker {
    requests: Sender<(u64, Box<Loan<Plugin>>)>,
    /// Never locked; the mutex only makes it `Sync`.
    replies: Mutex<Receiver<Returned<Plugin>>>,
}

impl Worker {
    fn spawn() -> Option<Worker> {
        let ((requests, inbox), (outbox, replies)) = (channel(), channel());
        let serve = move || {
            let mut instance = Instance::new();
            for (steps, search) in inbox {
                _ = outbox.send(instance.search_for(steps, search));
            }
        };
        std::thread::Builder::new().name("cadical".into()).spawn(serve).ok()?;
        Some(Worker { requests, replies: Mutex::new(replies) })
    }

    fn search_for(&mut self, steps: u64, search: Box<Loan<Plugin>>) -> Returned<Plugin> {
        self.requests.send((steps, search)).expect("the thread is waiting");
        self.replies.get_mut().expect("it is never locked").recv().expect("the thread answers")
    }
}

impl Resident {
    pub fn new() -> Resident {
        Resident { controller: Controller::new(true), worker: None }
    }

    /// Begins a check and ends it, without local search.
    pub fn solve_plainly(
        &mut self,
        plugin: &mut Plugin,
        assumptions: &[Lit],
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        self.controller.begin(assumptions);
        let answer = Hosted { host: self, plugin }.search_for(u64::MAX, budget)?;
        Ok(answer.expect("no count of steps exceeds the greatest"))
    }
}

impl Clone for Resident {
    fn clone(&self) -> Resident {
        Resident { controller: self.controller.clone(), worker: None }
    }
}

/// A resident CaDiCaL that has begun a check, with its theory.
pub(crate) struct Hosted<'a> {
    pub host: &'a mut Resident,
    pub plugin: &'a mut Plugin,
}

impl Partner for Hosted<'_> {
    fn arithmetic(&self) -> &Arithmetic {
        &self.plugin.arithmetic
    }

    fn size(&self) -> usize {
        self.host.controller.size()
    }

    fn units(&self) -> impl Iterator<Item = Lit> {
        self.host.controller.units()
    }

    fn clauses(&self) -> impl Iterator<Item = impl Iterator<Item = Lit>> {
        self.host.controller.open_clauses()
    }

    fn conflicts(&self) -> u64 {
        self.host.controller.state().conflicts_in_call()
    }

    fn search_for(&mut self, steps: u64, budget: &mut Budget) -> Result<Option<bool>, Stop> {
        let Resident { controller, worker } = &mut *self.host;
        let search = Box::new(Loan {
            controller: std::mem::replace(controller, Controller::new(true)),
            theory: std::mem::take(self.plugin),
            budget: std::mem::replace(budget, Budget::unlimited()),
        });
        *worker = worker.take().or_else(Worker::spawn);
        let (search, answer) = match worker {
            Some(worker) => worker.search_for(steps, search),
            // Without a thread nothing is kept, so a pause would lose all that was learned.
            None => Instance::new().search_for(u64::MAX, search),
        };
        (*controller, *self.plugin, *budget) = (search.controller, search.theory, search.budget);
        answer.unwrap_or_else(|panic| resume_unwind(panic))
    }

    fn steer(&mut self, walk: &LocalSearch) {
        self.host.controller.decider.rephase(self.plugin, &Vec::from_iter(walk.phases()));
        self.plugin.arithmetic.prefer(walk.point()).expect("the walk is on its variables");
    }
}
