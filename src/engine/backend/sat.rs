//! The SAT solver under a formula: the built-in one, one CaDiCaL for all checks, or a batsat that is
//! given the clauses afresh at each check.

use super::plugin::Plugin;
use super::replay::{Replay, Solve};
#[cfg(feature = "cadical")]
use super::resident::{Hosted, Resident};
use crate::budget::{Budget, Stop};
use crate::host::Cdcl;
use crate::host::local_search::{Builtin, head_start, take_turns};
use crate::statistics::Statistics;
use crate::theory::{BoolVar, Lit, Theory};
use crate::verdict::Verdict;

/// Which SAT solver hosts the theory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum HostKind {
    /// [`Cdcl`].
    #[default]
    Builtin,
    /// batsat, with the cargo feature `batsat`.
    #[cfg(feature = "batsat")]
    Batsat,
    /// CaDiCaL, with the cargo feature `cadical`.
    #[cfg(feature = "cadical")]
    Cadical,
}

#[derive(Clone)]
pub(crate) enum Backend {
    Builtin(Box<Cdcl>),
    #[cfg(feature = "cadical")]
    Cadical(Box<Resident>),
    Foreign(Replay),
}

impl Default for Backend {
    fn default() -> Backend {
        Backend::new(HostKind::Builtin)
    }
}

impl Backend {
    pub fn new(kind: HostKind) -> Backend {
        let solve: Option<Solve> = match kind {
            HostKind::Builtin => None,
            #[cfg(feature = "batsat")]
            HostKind::Batsat => Some(super::foreign::solve_with_batsat),
            #[cfg(feature = "cadical")]
            HostKind::Cadical => return Backend::Cadical(Box::new(Resident::new())),
        };
        let replay = |solve| Replay {
            solve,
            vars: 0,
            clauses: Vec::new(),
            premises: Vec::new(),
            scopes: Vec::new(),
            answer: None,
        };
        solve.map_or_else(
            || Backend::Builtin(Box::new(Cdcl::lazy())),
            |solve| Backend::Foreign(replay(solve)),
        )
    }

    pub fn vars(&self) -> usize {
        match self {
            Backend::Builtin(host) => host.vars(),
            #[cfg(feature = "cadical")]
            Backend::Cadical(host) => host.controller.state().vars(),
            Backend::Foreign(replay) => replay.vars,
        }
    }

    pub fn new_var(&mut self) -> BoolVar {
        match self {
            Backend::Builtin(host) => host.new_var(),
            #[cfg(feature = "cadical")]
            Backend::Cadical(host) => host.controller.decider.new_var(),
            Backend::Foreign(replay) => {
                replay.vars += 1;
                BoolVar::new(replay.vars - 1)
            }
        }
    }

    pub fn add_clause(&mut self, trigger: Option<Lit>, clause: &[Lit]) {
        match self {
            Backend::Builtin(host) => host.oblige(trigger, clause),
            #[cfg(feature = "cadical")]
            Backend::Cadical(host) => host.controller.add_clause(trigger, clause),
            Backend::Foreign(replay) => replay.clauses.push(clause.to_vec()),
        }
    }

    /// Makes `lit`, whose variable is new, true until its scope goes. A core names it if it is needed.
    pub fn add_premise(&mut self, lit: Lit) {
        match self {
            Backend::Builtin(host) => host.add_premise(lit),
            #[cfg(feature = "cadical")]
            Backend::Cadical(host) => host.controller.add_premise(lit),
            Backend::Foreign(replay) => replay.premises.push(lit),
        }
    }

    /// Has the theory forget what only a foreign solver's last check knew of.
    pub fn end_check(&mut self, plugin: &mut Plugin) {
        if let Backend::Foreign(replay) = self
            && let Some(answer) = replay.answer.take()
        {
            plugin.backtrack(0);
            plugin.release_atoms(replay.vars..answer.vars);
        }
    }

    pub fn push(&mut self, plugin: &mut Plugin, budget: &mut Budget) {
        match self {
            Backend::Builtin(host) => host.push_scope(plugin, budget),
            #[cfg(feature = "cadical")]
            Backend::Cadical(host) => host.controller.push(),
            Backend::Foreign(replay) => replay.scopes.push((replay.vars, replay.clauses.len())),
        }
    }

    pub fn pop(&mut self, plugin: &mut Plugin) {
        self.end_check(plugin);
        match self {
            Backend::Builtin(host) => host.pop_scope(plugin),
            #[cfg(feature = "cadical")]
            Backend::Cadical(host) => host.controller.pop(plugin),
            Backend::Foreign(replay) => {
                let (vars, clauses) = replay.scopes.pop().expect("a scope is open");
                replay.vars = vars;
                replay
                    .premises
                    .truncate(replay.premises.partition_point(|lit| lit.var().index() < vars));
                replay.clauses.truncate(clauses);
            }
        }
    }

    pub fn set_seed(&mut self, seed: u64) {
        match self {
            Backend::Builtin(host) => host.set_seed(seed),
            #[cfg(feature = "cadical")]
            Backend::Cadical(host) => host.controller.decider.set_seed(seed),
            Backend::Foreign(_) => {}
        }
    }

    /// Whether the cores of the next checks may be left incomplete.
    pub fn skip_cores(&mut self, skips: bool) {
        if let Backend::Builtin(host) = self {
            host.skips_core = skips;
        }
    }

    /// Begins a check, and answers it if that takes little.
    pub fn try_briefly(
        &mut self,
        plugin: &mut Plugin,
        assumptions: &[Lit],
        budget: &mut Budget,
    ) -> Result<Option<bool>, Stop> {
        match self {
            Backend::Builtin(host) => {
                host.begin(assumptions);
                head_start(&mut Builtin { host, theory: plugin, assumptions }, budget)
            }
            #[cfg(feature = "cadical")]
            Backend::Cadical(host) => {
                host.controller.begin(assumptions);
                head_start(&mut Hosted { host, plugin }, budget)
            }
            Backend::Foreign(_) => Ok(None),
        }
    }

    /// Goes on from [`try_briefly`](Self::try_briefly) to the end.
    pub fn solve(
        &mut self,
        plugin: &mut Plugin,
        assumptions: &[Lit],
        budget: &mut Budget,
    ) -> Verdict {
        match self {
            Backend::Builtin(host) => {
                let seed = host.seed();
                Verdict::of(take_turns(
                    &mut Builtin { host, theory: plugin, assumptions },
                    seed,
                    budget,
                ))
            }
            #[cfg(feature = "cadical")]
            Backend::Cadical(host) => {
                let seed = host.controller.state().seed();
                Verdict::of(take_turns(&mut Hosted { host, plugin }, seed, budget))
            }
            Backend::Foreign(replay) => {
                let assumptions = &[&replay.premises, assumptions].concat();
                let answer =
                    (replay.solve)(&replay.clauses, replay.vars, plugin, assumptions, budget);
                replay.answer.insert(answer).verdict
            }
        }
    }

    pub fn value(&self, var: BoolVar) -> Option<bool> {
        match self {
            Backend::Builtin(host) => host.value(var),
            #[cfg(feature = "cadical")]
            Backend::Cadical(host) => host.controller.state().value(var),
            Backend::Foreign(replay) => replay.answer.as_ref()?.values.get(var.index()).copied(),
        }
    }

    /// True literals that stay so, in this order, until their scope goes.
    pub fn facts(&self) -> &[Lit] {
        if let Backend::Builtin(host) = self { host.facts() } else { &[] }
    }

    /// The other true literals.
    pub fn choices(&self) -> Vec<Lit> {
        if let Backend::Builtin(host) = self {
            return host.assigned()[host.facts().len()..].to_vec();
        }
        (0..self.vars())
            .map(BoolVar::new)
            .filter_map(|var| Some(var.lit(self.value(var)?)))
            .collect()
    }

    pub fn core(&self) -> &[Lit] {
        match self {
            Backend::Builtin(host) => host.core(),
            #[cfg(feature = "cadical")]
            Backend::Cadical(host) => host.controller.core(),
            Backend::Foreign(replay) => replay.answer.as_ref().map_or(&[], |answer| &answer.core),
        }
    }

    pub fn statistics(&self) -> Statistics {
        match self {
            Backend::Builtin(host) => host.statistics(),
            #[cfg(feature = "cadical")]
            Backend::Cadical(host) => host.controller.state().statistics(),
            Backend::Foreign(_) => Statistics::default(),
        }
    }
}
