//! Eliminating existential variables, the *doomed* constants.
//!
//! A short answer is best as a list of [cubes], which has nothing redundant. But such lists grow
//! exponentially. So otherwise the quantifier is pushed [inward], past all that does not mention it, and
//! each part where it comes to rest gets its cubes or its [test points](test_points), whichever is smaller.

mod clausal;
mod cubes;
mod doomed;
mod inward;
mod plain;
mod test_points;

use super::project::Projector;
use super::subsolver::Subsolver;
use crate::budget::{Budget, Stop};
use crate::effort::Technique;
use crate::error::Error;
use crate::linear::Relation;
use crate::term::{Term, Terms, Type};
pub(super) use cubes::{cover, disjunction};
use doomed::Doomed;
use inward::{independent_parts, push_inward};

/// The most terms of a list of cubes that is taken without a look at the alternative.
const SHORT: usize = 64;
/// What listing may spend for each term of the answer that it has to beat.
const STEPS_PER_TERM: u64 = 1 << 12;
/// What the way to a list through the other answer may spend, for each term of the formula.
const STEPS_PER_RELISTED_TERM: u64 = 1 << 16;

/// A formula without the doomed constants that holds exactly where they can satisfy `formula`.
pub(crate) fn eliminate(
    terms: &mut Terms,
    formula: Term,
    is_doomed: &dyn Fn(Term) -> bool,
    budget: &mut Budget,
) -> Result<Term, Error> {
    Projector::new(terms, formula, is_doomed, budget)?.checked(terms)?;
    let doomed = &mut Doomed::new(is_doomed);
    let listed = list_quickly(terms, formula, doomed, budget)?;
    if let Some(listed) = listed
        && size(terms, listed, budget)? <= SHORT
    {
        return Ok(listed);
    }
    let pushed = push(terms, formula, doomed, budget)?;
    Ok(smaller(terms, listed, pushed, budget)?)
}

/// The same as a conjunction of disjunctions of cubes, from which no part can be dropped. Where the cubes
/// are many, the other answer may show how to split it into small disjunctions.
pub(crate) fn eliminate_to_cubes(
    terms: &mut Terms,
    formula: Term,
    is_doomed: &dyn Fn(Term) -> bool,
    budget: &mut Budget,
) -> Result<Term, Error> {
    Projector::new(terms, formula, is_doomed, budget)?.checked(terms)?;
    let doomed = &mut Doomed::new(is_doomed);
    if let Some(listed) = list_quickly(terms, formula, doomed, budget)? {
        return Ok(listed);
    }
    let steps = STEPS_PER_RELISTED_TERM * size(terms, formula, budget)? as u64;
    let relisted = budget.attempt(steps, |budget| {
        let pushed = push(terms, formula, doomed, budget)?;
        clausal::relist(terms, pushed, budget)
    })?;
    Ok(relisted.map_or_else(|| list(terms, formula, doomed, budget), Ok)?)
}

fn list(
    terms: &mut Terms,
    formula: Term,
    doomed: &mut Doomed,
    budget: &mut Budget,
) -> Result<Term, Stop> {
    let parts = independent_parts(terms, formula, doomed, budget)?;
    let projector = |part| Projector::new(terms, part, doomed.is_doomed, budget);
    let projectors = parts.into_iter().map(projector).collect::<Result<_, _>>()?;
    cubes::list(terms, projectors, budget)
}

fn list_quickly(
    terms: &mut Terms,
    formula: Term,
    doomed: &mut Doomed,
    budget: &mut Budget,
) -> Result<Option<Term>, Stop> {
    let steps = Technique::Listing.share().steps;
    within(Technique::Listing, steps, budget, |it| list(terms, formula, doomed, it))
}

fn push(
    terms: &mut Terms,
    formula: Term,
    doomed: &mut Doomed,
    budget: &mut Budget,
) -> Result<Term, Stop> {
    let plain = plain::restate(terms, formula, doomed, budget)?;
    push_inward(terms, plain, doomed, by_either, budget)
}

/// A cube that implies the result of [`eliminate`] and that the `given` formulas allow, or `false`.
pub(crate) fn one_case(
    terms: &mut Terms,
    formula: Term,
    is_doomed: &dyn Fn(Term) -> bool,
    given: &[Term],
    budget: &mut Budget,
) -> Result<Term, Error> {
    let projector = Projector::new(terms, formula, is_doomed, budget)?.checked(terms)?.sparing();
    let mut solver = Subsolver::default();
    given.iter().chain([&formula]).for_each(|&it| solver.assert(it));
    if solver.refute(terms, &[], budget)?.is_some() {
        return Ok(terms.truth(false));
    }
    let model = solver.model(terms, &projector.subterms, budget)?;
    let literals = projector.project(terms, &model, budget)?;
    Ok(terms.all(literals))
}

/// The two methods take turns until one ends.
fn by_either(
    terms: &mut Terms,
    part: Term,
    doomed: &mut Doomed,
    budget: &mut Budget,
) -> Result<Term, Stop> {
    if is_polyhedron(terms, part, doomed, budget)? {
        return by_cubes(terms, part, doomed, budget);
    }
    let share = Technique::TestPoints.share();
    let mut turn = share.steps;
    loop {
        let substitute = |it: &mut Budget| push_inward(terms, part, doomed, by_test_points, it);
        if let Some(substituted) = within(Technique::TestPoints, turn, budget, substitute)? {
            let steps = STEPS_PER_TERM * size(terms, substituted, budget)? as u64;
            let listed =
                within(Technique::Listing, steps, budget, |it| by_cubes(terms, part, doomed, it))?;
            return smaller(terms, listed, substituted, budget);
        }
        if let Some(listed) = budget.attempt(turn, |it| by_cubes(terms, part, doomed, it))? {
            return Ok(listed);
        }
        turn = share.after(turn);
    }
}

/// Eliminates one constant if it can, and else all by cubes.
fn by_test_points(
    terms: &mut Terms,
    part: Term,
    doomed: &mut Doomed,
    budget: &mut Budget,
) -> Result<Term, Stop> {
    let substituted = test_points::substitute(terms, part, doomed, budget)?;
    substituted.map_or_else(|| by_cubes(terms, part, doomed, budget), Ok)
}

fn by_cubes(
    terms: &mut Terms,
    part: Term,
    doomed: &mut Doomed,
    budget: &mut Budget,
) -> Result<Term, Stop> {
    let projector = Projector::new(terms, part, doomed.is_doomed, budget)?.sparing();
    cubes::list(terms, vec![projector], budget)
}

/// Whether only reals go, from a conjunction of linear equations and inequalities. The answer is then
/// one cube, and callers count on that.
fn is_polyhedron(
    terms: &Terms,
    part: Term,
    doomed: &mut Doomed,
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let comparisons = terms.comparisons(part, |_| true, budget)?;
    let is_linear = |&term: &Term| match terms.sort(term) {
        Type::Bool => true,
        sort => terms.summands(term).is_some() || (terms.is_constant(term) && sort == Type::Real),
    };
    Ok(comparisons.is_some_and(|all| all.iter().all(|it| it.1 != Relation::Ne))
        && doomed.subterms(terms, part, budget)?.iter().all(is_linear))
}

fn size(terms: &Terms, formula: Term, budget: &mut Budget) -> Result<usize, Stop> {
    Ok(terms.reachable(&[formula], budget)?.len())
}

fn smaller(
    terms: &Terms,
    listed: Option<Term>,
    other: Term,
    budget: &mut Budget,
) -> Result<Term, Stop> {
    Ok(match listed {
        Some(listed) if size(terms, listed, budget)? <= size(terms, other, budget)? => listed,
        _ => other,
    })
}

fn within(
    technique: Technique,
    steps: u64,
    budget: &mut Budget,
    work: impl FnOnce(&mut Budget) -> Result<Term, Stop>,
) -> Result<Option<Term>, Stop> {
    technique.run(budget, |budget| budget.attempt(steps, work))
}
