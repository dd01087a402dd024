//! Assumptions that bring definitions with them.
//!
//! The variable for a quotient, an absolute value or an `ite` is defined by facts, which every later
//! check of the scope must satisfy. So an assumption that needs a new one is encoded in a scope of its
//! own, which goes with the check. One that keeps coming back stays, with what is learned about it.

use hashbrown::HashSet;

use super::Context;
use crate::budget::{Budget, Stop};
use crate::term::{Node, Op, Term, Type};

/// The checks in which a definition passes before it stays: so many, and one more for so many
/// assumptions that have stayed. More encode more often; fewer leave more that may never be used again.
const VISITS: u32 = 2;
const STAYS_PER_VISIT: u32 = 8;

#[derive(Clone, Default)]
pub(super) struct Passing {
    /// Whether the innermost scope is that of the last check's assumptions.
    pub is_open: bool,
    /// By term: in how many checks it has passed.
    pub visits: Vec<u32>,
    stays: u32,
}

impl Context {
    /// For each assumption, whether it goes with this check.
    pub(super) fn find_passing(
        &mut self,
        assumptions: &[Term],
        budget: &mut Budget,
    ) -> Result<Vec<bool>, Stop> {
        let (mut passes, mut visitors) = (Vec::new(), HashSet::new());
        let most = VISITS + self.passing.stays / STAYS_PER_VISIT;
        for &assumption in assumptions {
            let defined = self.new_definitions(assumption, budget)?;
            let visits = &mut self.passing.visits;
            let mut is_passing = false;
            for &term in &defined {
                visits.resize(visits.len().max(term.index() + 1), 0);
                visits[term.index()] += u32::from(visitors.insert(term));
                is_passing |= visits[term.index()] <= most;
            }
            self.passing.stays += u32::from(!is_passing && !defined.is_empty());
            passes.push(is_passing);
        }
        Ok(passes)
    }

    /// Closes the scope of the last check's assumptions, if they have one.
    #[inline]
    pub(super) fn let_assumptions_pass(&mut self) {
        if std::mem::take(&mut self.passing.is_open) {
            self.pop();
        }
    }

    /// The subterms that need a defined variable, and have not been lowered.
    fn new_definitions(&self, root: Term, budget: &mut Budget) -> Result<Vec<Term>, Stop> {
        let (terms, mut defined, mut seen) = (&self.terms, Vec::new(), HashSet::new());
        let is_new =
            |term: &Term| !self.lowering.has_met(*term) && !terms.arguments(*term).is_empty();
        let mut pending = Vec::from_iter(Some(root).filter(is_new));
        while let Some(term) = pending.pop() {
            budget.spend(2 + terms.arguments(term).len())?;
            let is_function = terms.sort(term) != Type::Bool && terms.summands(term).is_none();
            if is_function || matches!(terms.node(term), Node::Apply(Op::IsInt, _)) {
                defined.push(term);
            }
            pending
                .extend(terms.arguments(term).iter().filter(|it| is_new(it) && seen.insert(**it)));
        }
        Ok(defined)
    }
}
