//! A second look at a hard check, with all that is in force simplified together.
//!
//! The simplifier cannot use what a core must be able to leave out, nor what arrives after the terms
//! that it bears on have been encoded. Where that hides a plain contradiction, this finds it.

use super::counting;
use crate::budget::{Budget, Stop};
use crate::effort::{Backoff, Technique};
use crate::engine::context::{Context, Core, Evidence};
use crate::term::Term;

/// The steps of search in a second look.
const PLAIN_STEPS: u64 = 1 << 16;
/// The steps for making a core smaller: so many, and so many times what the refutation took.
const SHRINKING_STEPS: u64 = 1 << 22;
const SHRINKING_SHARE: u64 = 4;

/// A core that the simplifier finds when it is given everything at once.
pub(crate) fn attempt(
    context: &mut Context,
    assumptions: &[Term],
    backoff: &mut Backoff,
    budget: &mut Budget,
) -> Result<Option<Evidence>, Stop> {
    if context.batches <= 1 && context.selectors.is_empty() && assumptions.is_empty() {
        return Ok(None);
    }
    Technique::Resimplify.offer(backoff, 0, budget, |budget| {
        let (claims, count) = (context.claims(assumptions), context.assertions());
        let (optional, fixed): (Vec<_>, Vec<_>) =
            (0..claims.len()).partition(|&it| it >= count || context.is_tracked(it));
        let is_refuted = |chosen: &[usize], budget: &mut Budget| {
            let mut positions = [&fixed, chosen].concat();
            positions.sort_unstable();
            is_plainly_refuted(context, positions.into_iter().map(|it| claims[it]), budget)
        };
        Ok(find_core(optional, is_refuted, budget)?.map(|it| Core::of(it, count).into()))
    })
}

/// Whether a fresh context refutes the `claims` with hardly any search.
fn is_plainly_refuted(
    owner: &mut Context,
    claims: impl Iterator<Item = Term>,
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let mut fresh = Context::default();
    fresh.terms = std::mem::take(&mut owner.terms);
    fresh.backend.plugin.audit = owner.backend.plugin.audit.take();
    claims.for_each(|claim| fresh.assert(claim, false));
    let is_refuted = fresh.prepare(&[], false, budget).and_then(|_| {
        fresh.backend.sat.begin(&[]);
        let answer = budget.attempt(PLAIN_STEPS, |it| fresh.backend.search(it))?;
        Ok(answer == Some(false)
            || counting::attempt(&mut fresh, &[], &mut Backoff::default(), budget)?.is_some())
    });
    (owner.terms, owner.backend.plugin.audit) = (fresh.terms, fresh.backend.plugin.audit);
    is_refuted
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
