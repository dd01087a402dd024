//! The clauses that a foreign SAT solver is given afresh at each check, and its last answer.

use super::plugin::Plugin;
use crate::budget::{Budget, Stop};
use crate::theory::Lit;

#[derive(Clone)]
pub(crate) struct Answer {
    pub is_satisfiable: Result<bool, Stop>,
    pub values: Vec<bool>,
    pub core: Vec<Lit>,
    /// How many variables there were in the end, with those of the theory's splits.
    pub vars: usize,
}

#[derive(Clone)]
pub(crate) struct Replay {
    pub solve: fn(&Replay, &mut Plugin, &mut Budget) -> Answer,
    pub vars: usize,
    pub clauses: Vec<Vec<Lit>>,
    /// Assumed at every check.
    pub premises: Vec<Lit>,
    /// Those, and the assumptions of this check.
    pub assumptions: Vec<Lit>,
    /// The numbers of variables and clauses when each open scope began.
    pub scopes: Vec<(usize, usize)>,
    pub answer: Option<Answer>,
}
