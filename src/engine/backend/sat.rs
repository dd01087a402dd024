//! The SAT solver under a formula: the built-in one, one CaDiCaL for all checks, or a batsat that is
//! given the clauses afresh at each check.

use super::plugin::Plugin;
use super::replay::Replay;
#[cfg(feature = "cadical")]
use super::resident::Resident;
use crate::budget::Budget;
use crate::host::Cdcl;
use crate::theory::{BoolVar, Lit, Theory};

/// Steps of the host before a check is hard, and more for each word of its clauses: setting a rival up
/// costs a pass over them, which the many checks that end soon must not pay.
const HEAD_START: u64 = 200_000;
const HEAD_START_PER_WORD: u64 = 30;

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
pub(crate) enum Sat {
    Builtin(Box<Cdcl>),
    #[cfg(feature = "cadical")]
    Cadical(Box<Resident>),
    #[cfg_attr(not(feature = "batsat"), expect(dead_code))]
    Foreign(Replay),
}

impl Default for Sat {
    fn default() -> Sat {
        Sat::new(HostKind::Builtin)
    }
}

impl Sat {
    pub fn new(kind: HostKind) -> Sat {
        match kind {
            HostKind::Builtin => Sat::Builtin(Box::new(Cdcl::lazy())),
            #[cfg(feature = "batsat")]
            HostKind::Batsat => Sat::Foreign(super::foreign::new()),
            #[cfg(feature = "cadical")]
            HostKind::Cadical => Sat::Cadical(Box::new(Resident::new())),
        }
    }

    pub fn vars(&self) -> usize {
        match self {
            Sat::Builtin(host) => host.vars(),
            #[cfg(feature = "cadical")]
            Sat::Cadical(host) => host.controller.state().vars(),
            Sat::Foreign(replay) => replay.vars,
        }
    }

    pub fn new_var(&mut self) -> BoolVar {
        match self {
            Sat::Builtin(host) => host.new_var(),
            #[cfg(feature = "cadical")]
            Sat::Cadical(host) => host.controller.decider.new_var(),
            Sat::Foreign(replay) => {
                replay.vars += 1;
                BoolVar::new(replay.vars - 1)
            }
        }
    }

    pub fn add_clause(&mut self, trigger: Option<Lit>, clause: &[Lit]) {
        match self {
            Sat::Builtin(host) => host.oblige(trigger, clause),
            #[cfg(feature = "cadical")]
            Sat::Cadical(host) => host.controller.add_clause(trigger, clause),
            Sat::Foreign(replay) => replay.clauses.push(clause.to_vec()),
        }
    }

    /// Makes `lit`, whose variable is new, true until its scope goes. A core names it if it is needed.
    pub fn add_premise(&mut self, lit: Lit) {
        match self {
            Sat::Builtin(host) => host.add_premise(lit),
            #[cfg(feature = "cadical")]
            Sat::Cadical(host) => host.controller.add_premise(lit),
            Sat::Foreign(replay) => replay.premises.push(lit),
        }
    }

    /// Has the theory forget what only a foreign solver's last check knew of.
    pub fn end_check(&mut self, plugin: &mut Plugin) {
        if let Sat::Foreign(replay) = self
            && let Some(answer) = replay.answer.take()
        {
            plugin.backtrack(0);
            plugin.release_atoms(replay.vars..answer.vars);
        }
    }

    pub fn push(&mut self, plugin: &mut Plugin, budget: &mut Budget) {
        match self {
            Sat::Builtin(host) => host.push_scope(plugin, budget),
            #[cfg(feature = "cadical")]
            Sat::Cadical(host) => host.controller.push(),
            Sat::Foreign(replay) => replay.scopes.push((replay.vars, replay.clauses.len())),
        }
    }

    pub fn pop(&mut self, plugin: &mut Plugin) {
        self.end_check(plugin);
        match self {
            Sat::Builtin(host) => host.pop_scope(plugin),
            #[cfg(feature = "cadical")]
            Sat::Cadical(host) => host.controller.pop(plugin),
            Sat::Foreign(replay) => {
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
            Sat::Builtin(host) => host.set_seed(seed),
            #[cfg(feature = "cadical")]
            Sat::Cadical(host) => host.controller.decider.set_seed(seed),
            Sat::Foreign(_) => {}
        }
    }

    /// Whether the cores of the next checks may be left incomplete.
    pub fn skip_cores(&mut self, skips: bool) {
        if let Sat::Builtin(host) = self {
            host.skips_core = skips;
        }
    }

    /// Prepares a check under the `assumptions`.
    pub fn begin(&mut self, assumptions: &[Lit]) {
        match self {
            Sat::Builtin(host) => host.begin(assumptions),
            #[cfg(feature = "cadical")]
            Sat::Cadical(host) => host.controller.begin(assumptions),
            Sat::Foreign(replay) => replay.assumptions = [&replay.premises, assumptions].concat(),
        }
    }

    /// The steps after which a check is hard. On batsat, which keeps nothing over a pause, all are.
    pub fn head_start(&self) -> u64 {
        let words = match self {
            Sat::Builtin(host) => host.size(),
            #[cfg(feature = "cadical")]
            Sat::Cadical(host) => host.controller.size(),
            Sat::Foreign(_) => return 0,
        };
        HEAD_START + HEAD_START_PER_WORD * words as u64
    }

    /// The facts and the assumptions, for a local search.
    pub fn units(&self) -> Vec<Lit> {
        match self {
            Sat::Builtin(host) => host.units().collect(),
            #[cfg(feature = "cadical")]
            Sat::Cadical(host) => host.controller.units().collect(),
            Sat::Foreign(_) => Vec::new(),
        }
    }

    /// What those facts leave of the clauses that were not learned. batsat cannot be steered, and
    /// shows none.
    pub fn clauses(&self) -> Box<dyn Iterator<Item = Vec<Lit>> + '_> {
        match self {
            Sat::Builtin(host) => Box::new(host.open_clauses().map(Vec::from_iter)),
            #[cfg(feature = "cadical")]
            Sat::Cadical(host) => Box::new(host.controller.open_clauses().map(Vec::from_iter)),
            Sat::Foreign(_) => Box::new(std::iter::empty()),
        }
    }

    /// Starts afresh but for the learned clauses, with `phases` as the values to try first.
    pub fn rephase(&mut self, plugin: &mut Plugin, phases: &[Lit]) {
        match self {
            Sat::Builtin(host) => host.rephase(plugin, phases),
            #[cfg(feature = "cadical")]
            Sat::Cadical(host) => host.controller.decider.rephase(plugin, phases),
            Sat::Foreign(_) => {}
        }
    }

    /// The trail and the counters, if they can be seen.
    pub fn state(&self) -> Option<&Cdcl> {
        match self {
            Sat::Builtin(host) => Some(host),
            #[cfg(feature = "cadical")]
            Sat::Cadical(host) => Some(host.controller.state()),
            Sat::Foreign(_) => None,
        }
    }

    pub fn value(&self, var: BoolVar) -> Option<bool> {
        let Sat::Foreign(replay) = self else { return self.state()?.value(var) };
        replay.answer.as_ref()?.values.get(var.index()).copied()
    }

    /// True literals that stay so, in this order, until their scope goes.
    pub fn facts(&self) -> &[Lit] {
        if let Sat::Builtin(host) = self { host.facts() } else { &[] }
    }

    /// The other true literals.
    pub fn choices(&self) -> Vec<Lit> {
        if let Sat::Builtin(host) = self {
            return host.assigned()[host.facts().len()..].to_vec();
        }
        (0..self.vars())
            .map(BoolVar::new)
            .filter_map(|var| Some(var.lit(self.value(var)?)))
            .collect()
    }

    pub fn core(&self) -> &[Lit] {
        match self {
            Sat::Builtin(host) => host.core(),
            #[cfg(feature = "cadical")]
            Sat::Cadical(host) => host.controller.core(),
            Sat::Foreign(replay) => replay.answer.as_ref().map_or(&[], |answer| &answer.core),
        }
    }
}
