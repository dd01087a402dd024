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

use plugin::Plugin;
pub(super) use sat::Backend;
pub use sat::HostKind;

use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::linear::{Constraint, Expr, Model, Sort, Var};
use crate::preprocess::Target;
use crate::sharing::Source;
use crate::tables::Memo;
use crate::theory::{BoolVar, Lit};
use crate::verdict::Verdict;

#[derive(Clone, Default)]
pub(crate) struct Search {
    pub backend: Backend,
    pub plugin: Plugin,
    /// The theory's variables, oldest first.
    numbers: Vec<Var>,
    /// By literal: the oldest of the host's facts, as far as models have had them.
    facts: Memo<()>,
    scopes: Vec<Extent>,
}

/// What existed when a scope was opened.
#[derive(Clone)]
struct Extent {
    host_vars: usize,
    numbers: usize,
    proxies: usize,
}

impl Search {
    pub fn new(host: HostKind, audit: bool) -> Search {
        Search { backend: Backend::new(host), plugin: Plugin::new(audit), ..Search::default() }
    }

    /// Begins a check, and answers it if that takes little.
    pub fn try_briefly(
        &mut self,
        assumptions: &[Lit],
        budget: &mut Budget,
    ) -> Result<Option<bool>, Stop> {
        self.backend.try_briefly(&mut self.plugin, assumptions, budget)
    }

    /// Begins a check and ends it, without local search.
    pub fn solve_plainly(
        &mut self,
        assumptions: &[Lit],
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        match &mut self.backend {
            Backend::Builtin(host) => {
                host.begin(assumptions);
                host.search(&mut self.plugin, budget)
            }
            #[cfg(feature = "cadical")]
            Backend::Cadical(host) => host.solve_plainly(&mut self.plugin, assumptions, budget),
            Backend::Foreign(_) => self.solve(assumptions, budget),
        }
    }

    /// Goes on from [`try_briefly`](Self::try_briefly) to the end.
    pub fn solve(&mut self, assumptions: &[Lit], budget: &mut Budget) -> Result<bool, Stop> {
        match self.backend.solve(&mut self.plugin, assumptions, budget) {
            Verdict::Unknown(stop) => Err(stop),
            verdict => Ok(verdict == Verdict::Sat),
        }
    }

    pub fn set_seed(&mut self, seed: u64) {
        self.plugin.arithmetic.set_seed(seed);
        self.backend.set_seed(seed);
    }
}

impl Target for Search {
    fn new_var(&mut self) -> BoolVar {
        self.backend.new_var()
    }

    fn new_number(&mut self, sort: Sort) -> Var {
        let arithmetic = &mut self.plugin.arithmetic;
        let var = if sort == Sort::Int { arithmetic.int("") } else { arithmetic.real("") };
        self.numbers.push(var);
        var
    }

    fn add_clause(&mut self, trigger: Option<Lit>, clause: &[Lit]) {
        self.backend.add_clause(trigger, clause);
    }

    fn register(&mut self, var: BoolVar, constraint: Constraint) {
        self.plugin.register(var, constraint);
    }

    fn require(&mut self, lit: Lit) {
        // The theory may not have heard of this literal on the levels that the host has kept.
        if self.plugin.require(lit)
            && let Backend::Builtin(host) = &mut self.backend
        {
            host.retreat();
        }
    }

    fn equate(&mut self, lit: Lit, atom: Lit) {
        self.plugin.equate(lit, atom);
    }

    fn end_check(&mut self) {
        self.backend.end_check(&mut self.plugin);
    }

    fn push(&mut self, budget: &mut Budget) {
        self.backend.push(&mut self.plugin, budget);
        self.plugin.scopes += 1;
        self.scopes.push(Extent {
            host_vars: self.backend.vars(),
            numbers: self.numbers.len(),
            proxies: self.plugin.proxies.len(),
        });
    }

    fn pop(&mut self) {
        let extent = self.scopes.pop().expect("a scope is open");
        let dropped = extent.host_vars..self.backend.vars();
        self.backend.pop(&mut self.plugin);
        self.facts.truncate(self.facts.len().min(self.backend.facts().len()));
        self.plugin.scopes -= 1;
        self.plugin.release_atoms(dropped);
        for var in self.numbers.drain(extent.numbers..).rev() {
            self.plugin.arithmetic.release_var(var).expect("its atoms went with the same scope");
        }
        self.plugin.proxies.truncate(extent.proxies);
    }

    fn is_true(&self, lit: Lit) -> bool {
        self.backend.value(lit.var()) == Some(lit.value())
    }

    fn assignment(&mut self) -> Box<Source<Lit, bool>> {
        let new = &self.backend.facts()[self.facts.len()..];
        new.iter().for_each(|fact| _ = self.facts.set(fact.index(), ()));
        let (facts, others, index) = (self.facts.share(), self.backend.choices(), OnceLock::new());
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
