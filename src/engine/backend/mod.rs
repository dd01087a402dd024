//! A host and its theory, as the one solver that the clause form is written to.

mod audit;
#[cfg(feature = "batsat")]
mod foreign;
mod plugin;
mod replay;
#[cfg(feature = "cadical")]
mod resident;
mod sat;

use std::sync::OnceLock;

use hashbrown::HashSet;

pub use sat::HostKind;
pub(super) use sat::Sat;

use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::linear::{Constraint, Expr, Model, Sort, Var};
use crate::preprocess::Target;
use crate::sharing::Source;
use crate::tables::Memo;
use crate::theory::{BoolVar, Lit};
use audit::Audit;
use plugin::Plugin;

#[derive(Clone, Default)]
pub(crate) struct Backend {
    pub sat: Sat,
    pub plugin: Plugin,
    /// The theory's variables, oldest first.
    numbers: Vec<Var>,
    /// By literal: the oldest of the host's facts, as far as models have had them.
    facts: Memo<()>,
    scopes: Vec<Extent>,
    seed: u64,
}

/// What existed when a scope was opened.
#[derive(Clone)]
struct Extent {
    host_vars: usize,
    numbers: usize,
    proxies: usize,
}

impl Backend {
    pub fn new(host: HostKind, audit: bool) -> Backend {
        let mut backend = Backend { sat: Sat::new(host), ..Backend::default() };
        backend.plugin.audit = audit.then(Audit::default);
        backend
    }

    /// Goes on with the check that has been begun for about so many `steps`, and returns whether there
    /// is a model if it finds out.
    pub fn search_for(&mut self, steps: u64, budget: &mut Budget) -> Result<Option<bool>, Stop> {
        let Backend { sat, plugin, .. } = self;
        sat.end_check(plugin);
        match sat {
            Sat::Builtin(host) => host.search_for(steps, plugin, budget),
            #[cfg(feature = "cadical")]
            Sat::Cadical(host) => host.search_for(steps, plugin, budget),
            Sat::Foreign(_) if steps == 0 => Ok(None),
            Sat::Foreign(replay) => budget.attempt(steps, |budget| {
                let answer = (replay.solve)(replay, plugin, budget);
                replay.answer.insert(answer).is_satisfiable
            }),
        }
    }

    /// The same to the end.
    pub fn search(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        Ok(self.search_for(u64::MAX, budget)?.expect("no count of steps exceeds the greatest"))
    }

    pub fn push(&mut self, budget: &mut Budget) {
        self.sat.push(&mut self.plugin, budget);
        self.plugin.scopes += 1;
        self.scopes.push(Extent {
            host_vars: self.sat.vars(),
            numbers: self.numbers.len(),
            proxies: self.plugin.proxies.len(),
        });
    }

    pub fn pop(&mut self) {
        let extent = self.scopes.pop().expect("a scope is open");
        let dropped = extent.host_vars..self.sat.vars();
        self.sat.pop(&mut self.plugin);
        self.facts.truncate(self.facts.len().min(self.sat.facts().len()));
        self.plugin.scopes -= 1;
        self.plugin.release_atoms(dropped);
        for var in self.numbers.drain(extent.numbers..).rev() {
            self.plugin.arithmetic.release_var(var).expect("its atoms went with the same scope");
        }
        self.plugin.proxies.truncate(extent.proxies);
    }

    pub fn set_seed(&mut self, seed: u64) {
        if std::mem::replace(&mut self.seed, seed) != seed {
            self.sat.set_seed(seed);
        }
    }
}

impl Target for Backend {
    fn new_var(&mut self) -> BoolVar {
        self.sat.new_var()
    }

    fn new_number(&mut self, sort: Sort) -> Var {
        let arithmetic = &mut self.plugin.arithmetic;
        let var = if sort == Sort::Int { arithmetic.int("") } else { arithmetic.real("") };
        self.numbers.push(var);
        var
    }

    fn add_clause(&mut self, trigger: Option<Lit>, clause: &[Lit]) {
        self.sat.add_clause(trigger, clause);
    }

    fn register(&mut self, var: BoolVar, constraint: Constraint) {
        let arithmetic = &mut self.plugin.arithmetic;
        arithmetic
            .register(var, constraint)
            .expect("the variables are its own, and the atom is new");
        for lit in [var.lit(true), var.lit(false)] {
            arithmetic.set_muted(lit, true).expect("it is an atom");
        }
    }

    fn require(&mut self, lit: Lit) {
        // The theory may not have heard of this literal on the levels that the host has kept.
        if self.plugin.arithmetic.set_muted(lit, false) == Ok(true)
            && let Sat::Builtin(host) = &mut self.sat
        {
            host.retreat();
        }
    }

    fn equate(&mut self, lit: Lit, atom: Lit) {
        self.plugin.proxies.set(lit.var().index(), if lit.value() { atom } else { !atom });
    }

    fn end_check(&mut self) {
        self.sat.end_check(&mut self.plugin);
    }

    fn is_true(&self, lit: Lit) -> bool {
        self.sat.value(lit.var()) == Some(lit.value())
    }

    fn assignment(&mut self) -> Box<Source<Lit, bool>> {
        let new = &self.sat.facts()[self.facts.len()..];
        new.iter().for_each(|fact| _ = self.facts.set(fact.index(), ()));
        let (facts, others, index) = (self.facts.share(), self.sat.choices(), OnceLock::new());
        Box::new(move |lit| {
            let index = index.get_or_init(|| HashSet::<Lit>::from_iter(others.iter().copied()));
            facts.find(lit.index()).is_some() || index.contains(&lit)
        })
    }

    fn model(&self) -> Model {
        self.plugin.arithmetic.model().expect("the theory has accepted")
    }

    fn separate(&mut self, terms: Vec<Expr>, budget: &mut Budget) -> Result<(), Stop> {
        self.plugin.arithmetic.separate(terms, budget).map_err(|error| match error {
            Error::Stopped(stop) => stop,
            error => unreachable!("the variables are the theory's: {error}"),
        })
    }
}
