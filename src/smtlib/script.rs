//! The state of a script.

use hashbrown::HashSet;

use super::Runner;
use super::declarations::{self, Declarations, Origin, Symbol, already_defined};
use super::objectives::Walk;
use super::options::Options;
use super::syntax::{Cursor, Fault};
use super::terms::Named;
use crate::budget::{Budget, Limits, Progress};
use crate::engine::Context;
use crate::query::{Goal, Standing};
use crate::term::Term;

/// The steps of reading and evaluating that no limit stops: so many after each check, and so many
/// for each byte. A short timeout is meant for checks, and must not refuse a long assertion.
const CREDIT_PER_CHECK: u64 = 1 << 21;
const CREDIT_PER_BYTE: u64 = 32;

/// What existed when a scope was opened.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    pub terms: usize,
    pub aims: usize,
    pub declarations: declarations::Extent,
    pub is_incomplete: bool,
}

/// What the queries need to know of an assertion.
pub(super) struct Remark {
    /// Its position among the assertions.
    pub position: usize,
    /// Its name, if the whole of it is named.
    pub name: Option<Box<[u8]>>,
    pub is_tracked: bool,
    /// Its text, under `:produce-assertions`.
    pub source: Option<Vec<u8>>,
}

/// What one command adds to the objectives.
pub(super) struct Aim {
    /// The text of a term, or the `:id` of a soft constraint.
    pub name: Vec<u8>,
    /// For a soft constraint: its weight if it is violated, and else zero.
    pub goal: Goal,
    pub is_soft: bool,
}

#[derive(Default)]
pub(super) struct LastCheck {
    /// Its assumptions, and their text.
    pub assumed: Vec<Term>,
    pub assumptions: Vec<Vec<u8>>,
    /// Whether `get-unsat-core` has those too. Clients of Z3's `(check-sat a b)` count on that.
    pub core_lists_assumptions: bool,
    /// What it found for each objective.
    pub standings: Vec<Standing>,
    /// If it answered `unknown`: why.
    pub reason_unknown: Option<&'static str>,
}

/// The commands between two checks share one set of limits, once their credit is spent.
pub(super) struct Account {
    credit: u64,
    used: Progress,
}

impl Default for Account {
    fn default() -> Account {
        Account { credit: CREDIT_PER_CHECK, used: Progress::default() }
    }
}

impl Account {
    /// The budget for a command of this length.
    pub fn open(&mut self, bytes: usize, limits: Limits) -> Budget {
        self.credit += CREDIT_PER_BYTE * bytes as u64;
        limits.resume(self.used, self.credit)
    }

    pub fn close(&mut self, budget: &Budget) {
        if budget.spent() > self.credit {
            self.used.steps += budget.spent() - self.credit;
            self.used.elapsed += budget.elapsed();
        }
        self.credit = self.credit.saturating_sub(budget.spent());
    }
}

pub(super) struct Script {
    pub runner: Runner,
    pub context: Context,
    pub declarations: Declarations,
    pub options: Options,
    pub remarks: Vec<Remark>,
    pub aims: Vec<Aim>,
    pub scopes: Vec<Scope>,
    pub last_check: LastCheck,
    /// Under the priority `pareto`, after `sat`.
    pub walk: Option<Walk>,
    pub account: Account,
    /// What the present command may spend, apart from its check.
    pub budget: Budget,
    /// Whether an assertion that should be in force was refused, so that "sat" would mislead.
    pub is_incomplete: bool,
    pub has_exited: bool,
}

impl Script {
    pub fn new(runner: Runner) -> Script {
        let mut context = Context::new(runner.host, runner.audit);
        let options = Options::new(&runner);
        context.ledger.switches = runner.switches;
        context.terms.keeps_spelling = options.produce_proofs;
        Script {
            context,
            declarations: Declarations::default(),
            options,
            remarks: Vec::new(),
            aims: Vec::new(),
            scopes: Vec::new(),
            last_check: LastCheck::default(),
            walk: None,
            account: Account::default(),
            budget: Budget::unlimited(),
            is_incomplete: false,
            has_exited: false,
            runner,
        }
    }

    /// The runner's limits together with the script's own.
    pub fn limits(&self) -> Limits {
        self.options.tighten(&self.runner.limits)
    }

    /// The budget for a check, or for a query that makes checks.
    pub fn start_check(&mut self) -> Budget {
        self.context.ledger.seed = self.options.seed;
        self.limits().start_for(&self.context.ledger)
    }

    pub fn add_names(&mut self, named: Named) {
        for (_, name, term) in named {
            let symbol = Symbol { parameters: Box::default(), term, origin: Origin::Named };
            self.declarations.add(name, Ok(symbol));
        }
    }
}

/// Refuses a name that one command gives twice.
pub(super) fn require_distinct(cursor: &Cursor, named: &Named) -> Result<(), Fault> {
    let mut names = HashSet::new();
    match named.iter().find(|(_, name, _)| !names.insert(*name)) {
        Some(&(token, ..)) => Err(already_defined(cursor, token)),
        None => Ok(()),
    }
}
