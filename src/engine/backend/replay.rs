//! The clauses that a foreign SAT solver is given afresh at each check, and its last answer.

use super::plugin::Plugin;
use crate::budget::Budget;
use crate::theory::Lit;
use crate::verdict::Verdict;

/// Solves clauses on so many variables, under assumptions.
pub(crate) type Solve = fn(&[Vec<Lit>], usize, &mut Plugin, &[Lit], &mut Budget) -> Answer;

#[derive(Clone)]
pub(crate) struct Answer {
    pub verdict: Verdict,
    pub values: Vec<bool>,
    pub core: Vec<Lit>,
    /// How many variables there were in the end, with those of the theory's splits.
    pub vars: usize,
}

#[derive(Clone)]
pub(crate) struct Replay {
    pub solve: Solve,
    pub vars: usize,
    pub clauses: Vec<Vec<Lit>>,
    /// Assumed at every check.
    pub premises: Vec<Lit>,
    /// The numbers of variables and clauses when each open scope began.
    pub scopes: Vec<(usize, usize)>,
    pub answer: Option<Answer>,
}
