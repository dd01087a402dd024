//! All that a guided search keeps outside CaDiCaL: the clauses, their scopes, and the trail.
//!
//! CaDiCaL cannot take a clause or a variable back. So each scope has an *activation literal*, which
//! is assumed while the scope is open and false ever after. Its negation is in every clause of the
//! scope, and in every clause of the theory whose youngest variable is the scope's. Closing the scope
//! then leaves its variables in no clause that matters, and they are used again.

use hashbrown::HashSet;

use crate::host::Cdcl;
use crate::host::cdcl::Decider;
use crate::theory::{BoolVar, Lit, Theory};

/// The words of closed scopes that CaDiCaL may carry along: so many, and so many for each word in
/// force. Beyond that it is replaced, which gives the memory back but loses what it has learned.
const SPARE_WORDS: usize = 100_000;
const SPARE_PER_WORD: usize = 4;
/// What an activation literal counts for.
const WORDS_PER_SCOPE: usize = 16;

/// What existed when a scope was opened.
#[derive(Clone)]
pub(super) struct Scope {
    vars: usize,
    pub clauses: usize,
    obligations: usize,
    premises: usize,
}

/// How much an instance of CaDiCaL has of what is in force, and the words that it has besides.
#[derive(Clone, Default)]
pub(super) struct Loaded {
    pub clauses: usize,
    pub scopes: usize,
    dead_words: usize,
}

/// From this alone an [`Instance`](super::Instance) can be built, so it may be cloned and sent.
#[derive(Clone)]
pub(crate) struct Controller {
    pub decider: Decider,
    /// The clauses end to end, and where each one ends.
    lits: Vec<Lit>,
    ends: Vec<usize>,
    pub(super) scopes: Vec<Scope>,
    /// The literals that are assumed until their scope goes, and then those of the present check.
    pub(super) assumptions: Vec<Lit>,
    premises: usize,
    pub(super) loaded: Loaded,
    /// Valid clauses that CaDiCaL has yet to fetch.
    pub(super) lemmas: Vec<Vec<Lit>>,
    pub(super) core: Vec<Lit>,
}

impl Controller {
    /// With `is_lazy`, a search assigns only as much as the clauses need, as [`Cdcl::lazy`] does.
    pub fn new(is_lazy: bool) -> Controller {
        Controller {
            decider: Decider::new(is_lazy),
            lits: Vec::new(),
            ends: Vec::new(),
            scopes: Vec::new(),
            assumptions: Vec::new(),
            premises: 0,
            loaded: Loaded::default(),
            lemmas: Vec::new(),
            core: Vec::new(),
        }
    }

    /// The variables, their values and the statistics.
    pub fn state(&self) -> &Cdcl {
        self.decider.solver()
    }

    pub fn core(&self) -> &[Lit] {
        &self.core
    }

    /// Adds a clause, as [`Cdcl::oblige`] does.
    pub fn add_clause(&mut self, trigger: Option<Lit>, clause: &[Lit]) {
        self.decider.backtrack(0);
        self.decider.cover(clause);
        self.decider.oblige(trigger, clause);
        self.lits.extend(clause);
        self.ends.push(self.lits.len());
    }

    /// Makes `lit` true until its scope goes. A core names it if it is needed.
    pub fn add_premise(&mut self, lit: Lit) {
        self.assumptions.truncate(self.premises);
        self.assumptions.push(lit);
        self.premises += 1;
    }

    pub fn push(&mut self) {
        self.retreat();
        self.scopes.push(Scope {
            vars: self.state().vars(),
            clauses: self.ends.len(),
            obligations: self.decider.obligations(),
            premises: self.premises,
        });
    }

    /// Closes the innermost scope, and leaves the theory with no literal of its variables.
    pub fn pop(&mut self, theory: &mut impl Theory) {
        let scope = self.scopes.pop().expect("a scope is open");
        self.decider.backtrack(0);
        self.decider.sync(theory);
        self.decider.truncate(scope.vars, scope.obligations);
        let words = self.start_of(scope.clauses);
        if self.loaded.scopes > self.scopes.len() {
            self.loaded.dead_words += WORDS_PER_SCOPE + self.start_of(self.loaded.clauses) - words;
            (self.loaded.clauses, self.loaded.scopes) = (scope.clauses, self.scopes.len());
        }
        self.lits.truncate(words);
        self.ends.truncate(scope.clauses);
        self.premises = scope.premises;
        self.assumptions.truncate(scope.premises);
        self.lemmas.clear();
    }

    /// Prepares a check with the same theory as before, whose new atoms are on new variables.
    pub fn begin(&mut self, assumptions: &[Lit]) {
        self.retreat();
        self.decider.cover(assumptions);
        self.decider.begin();
        self.assumptions.truncate(self.premises);
        // CaDiCaL gives no level to a repeat, and the levels must be counted as it does.
        let mut seen: HashSet<Lit> = self.assumptions.iter().copied().collect();
        self.assumptions.extend(assumptions.iter().filter(|&&lit| seen.insert(lit)));
        self.core.clear();
    }

    /// The facts and the assumptions.
    pub fn units(&self) -> impl Iterator<Item = Lit> {
        self.state().facts().iter().chain(&self.assumptions).copied()
    }

    /// What the facts leave of the clauses.
    pub fn open_clauses(&self) -> impl Iterator<Item = impl Iterator<Item = Lit>> {
        (0..self.clauses())
            .map(|index| self.clause(index).iter().copied())
            .filter(|lits| lits.clone().all(|lit| self.decider.fact(lit) != Some(true)))
            .map(|lits| lits.filter(|&lit| self.decider.fact(lit).is_none()))
    }

    /// The words that the clauses take.
    pub fn size(&self) -> usize {
        self.lits.len() + 2 * self.ends.len()
    }

    pub(super) fn clauses(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn clause(&self, index: usize) -> &[Lit] {
        &self.lits[self.start_of(index)..self.ends[index]]
    }

    /// How many of the open scopes are older than the variable.
    #[inline]
    pub(super) fn scope_of(&self, var: BoolVar) -> usize {
        self.scopes.partition_point(|scope| scope.vars <= var.index())
    }

    /// The levels that the activation literals and the assumptions take.
    #[inline]
    pub(super) fn assumed_levels(&self) -> usize {
        self.scopes.len() + self.assumptions.len()
    }

    pub(super) fn has_much_dead_weight(&self) -> bool {
        self.loaded.dead_words > SPARE_WORDS + SPARE_PER_WORD * self.size()
    }

    fn retreat(&mut self) {
        self.decider.backtrack(0);
        if self.scopes.is_empty() {
            self.decider.settle_obligations();
        }
    }

    fn start_of(&self, clause: usize) -> usize {
        clause.checked_sub(1).map_or(0, |previous| self.ends[previous])
    }
}
