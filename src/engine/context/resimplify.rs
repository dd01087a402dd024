//! A second look at a hard check, with all that is in force simplified together.
//!
//! The simplifier cannot use what a core must be able to leave out, nor what arrives after the terms
//! that it bears on have been encoded. Where that hides a plain contradiction, this finds it.

use super::{Context, Core};
use crate::budget::{Budget, Stop};
use crate::engine::technique::counting::find_overload;
use crate::integer::Growth;
use crate::term::Term;

/// The steps for counting, beyond as many as the check has spent by then.
const COUNTING_STEPS: u64 = 1 << 20;
/// The steps of search in a second look.
const PLAIN_STEPS: u64 = 1 << 16;
/// How many hard checks go without a second look after one that found nothing.
const RETHINKING_PAUSE: Growth = Growth { factor: 4, addend: 8 };
/// The steps for making a core smaller: so many, and so many times what the refutation took.
const SHRINKING_STEPS: u64 = 1 << 22;
const SHRINKING_SHARE: u64 = 4;

impl Context {
    /// Whether counting refutes the untracked assertions.
    pub(super) fn is_overloaded(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        let allowance = COUNTING_STEPS + budget.spent();
        let count = |budget: &mut Budget| find_overload(&self.circuit, &self.facts, budget);
        let Some(overload) = budget.attempt(allowance, count)?.flatten() else { return Ok(false) };
        if let Some(audit) = &mut self.search.plugin.audit {
            audit.note(overload.find_flaw(&self.circuit, &self.facts, budget)?);
        }
        Ok(true)
    }

    /// A core that the simplifier finds when it is given everything at once.
    pub(super) fn rethink(
        &mut self,
        assumptions: &[Term],
        budget: &mut Budget,
    ) -> Result<Option<Core>, Stop> {
        let saw_everything =
            self.batches <= 1 && self.selectors.is_empty() && assumptions.is_empty();
        if saw_everything || !self.rethinking.is_due() {
            return Ok(None);
        }
        let (claims, count) = (self.claims(assumptions), self.assertions.len());
        let (optional, fixed): (Vec<_>, Vec<_>) = (0..claims.len())
            .partition(|&it| self.assertions.get(it).is_none_or(|it| it.is_tracked));
        let is_refuted = |chosen: &[usize], budget: &mut Budget| {
            let mut positions = [&fixed, chosen].concat();
            positions.sort_unstable();
            self.is_plainly_refuted(positions.into_iter().map(|it| claims[it]), budget)
        };
        let core = find_core(optional, is_refuted, budget)?;
        if core.is_none() {
            self.rethinking.postpone(RETHINKING_PAUSE);
        }
        Ok(core.map(|positions| Core::of(positions, count)))
    }

    /// Whether a fresh context refutes the `claims` with hardly any search.
    fn is_plainly_refuted(
        &mut self,
        claims: impl Iterator<Item = Term>,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let mut fresh = Context { terms: std::mem::take(&mut self.terms), ..Context::default() };
        std::mem::swap(&mut fresh.search.plugin.audit, &mut self.search.plugin.audit);
        claims.for_each(|claim| fresh.assert(claim, false));
        let is_refuted = fresh.prepare(&[], budget).and_then(|_| {
            let search = |budget: &mut Budget| fresh.search.try_briefly(&[], budget);
            match budget.attempt(PLAIN_STEPS, search)?.flatten() {
                Some(false) => Ok(true),
                _ => fresh.is_overloaded(budget),
            }
        });
        (self.terms, self.search.plugin.audit) = (fresh.terms, fresh.search.plugin.audit);
        is_refuted
    }
}

/// Some of the `claims` that `is_refuted` still accepts together, or `None` if it does not accept all
/// of them. Ever shorter runs are left out, for as long as that is cheap.
fn find_core(
    mut claims: Vec<usize>,
    mut is_refuted: impl FnMut(&[usize], &mut Budget) -> Result<bool, Stop>,
    budget: &mut Budget,
) -> Result<Option<Vec<usize>>, Stop> {
    let start = budget.spent();
    if !is_refuted(&claims, budget)? {
        return Ok(None);
    }
    let allowance = SHRINKING_STEPS + SHRINKING_SHARE * (budget.spent() - start);
    budget.attempt(allowance, |budget| {
        let mut length = claims.len().next_power_of_two();
        while length > 0 {
            for first in (0..claims.len()).step_by(length).rev() {
                let rest = [&claims[..first], &claims[claims.len().min(first + length)..]].concat();
                if is_refuted(&rest, budget)? {
                    claims = rest;
                }
            }
            length /= 2;
        }
        Ok(())
    })?;
    Ok(Some(claims))
}
