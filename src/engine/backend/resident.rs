//! One CaDiCaL for all the checks of a formula.
//!
//! A solver must be `Send` and `Clone`, and CaDiCaL's handle is neither. So it stays on a thread of
//! its own, which runs only while the caller waits for it. A clone builds its own from the clauses.

use std::panic::resume_unwind;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::plugin::Plugin;
use crate::budget::{Budget, Stop};
use crate::host::cadical::{Controller, Instance, Loan, Returned};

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
            for (steps, loan) in inbox {
                _ = outbox.send(instance.search_for(steps, loan));
            }
        };
        std::thread::Builder::new().name("cadical".into()).spawn(serve).ok()?;
        Some(Worker { requests, replies: Mutex::new(replies) })
    }

    fn search_for(&mut self, steps: u64, loan: Box<Loan<Plugin>>) -> Returned<Plugin> {
        self.requests.send((steps, loan)).expect("the thread is waiting");
        self.replies.get_mut().expect("it is never locked").recv().expect("the thread answers")
    }
}

impl Resident {
    pub fn new() -> Resident {
        Resident { controller: Controller::new(true), worker: None }
    }

    /// As [`Cdcl::search_for`](crate::host::Cdcl::search_for).
    pub fn search_for(
        &mut self,
        steps: u64,
        plugin: &mut Plugin,
        budget: &mut Budget,
    ) -> Result<Option<bool>, Stop> {
        let Resident { controller, worker } = self;
        let loan = Box::new(Loan {
            controller: std::mem::replace(controller, Controller::new(true)),
            theory: std::mem::take(plugin),
            budget: std::mem::replace(budget, Budget::unlimited()),
        });
        *worker = worker.take().or_else(Worker::spawn);
        let (loan, answer) = match worker {
            Some(worker) => worker.search_for(steps, loan),
            // Without a thread nothing is kept, so a pause would lose all that was learned.
            None => Instance::new().search_for(u64::MAX, loan),
        };
        (*controller, *plugin, *budget) = (loan.controller, loan.theory, loan.budget);
        answer.unwrap_or_else(|panic| resume_unwind(panic))
    }
}

impl Clone for Resident {
    fn clone(&self) -> Resident {
        Resident { controller: self.controller.clone(), worker: None }
    }
}
