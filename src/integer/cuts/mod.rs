//! Cutting planes at the root, in rounds: find cuts that the float copy's point violates, add the best,
//! solve again, and drop those that have gone slack.
//!
//! All are *mixed-integer rounding* cuts of a few rows added up, after Marchand and Wolsey. That takes in
//! knapsack covers, flow covers and tightened coefficients. Floats choose a [`Recipe`](aggregate::Recipe), and
//! exact arithmetic makes it a [`Lemma`].

mod aggregate;
mod exact;
mod point;
mod rounding;

use super::lemma::Lemma;
use crate::budget::{Budget, Stop};
use crate::linear::{Expr, Normal};
use crate::relaxation::{Condition, Lease, Relaxation};
use crate::simplex::{Column, FloatCopy, Reason};
use crate::sorting::Arrange;
use point::Point;

/// The least distance by which a cut must miss the point.
const LEAST_EFFICACY: f64 = 1e-4;
/// The most rounds, and cuts in one: a better bound against dearer nodes.
const ROUNDS: usize = 50;
const CUTS_PER_ROUND: usize = 100;
/// The rounds end after so many in a row that each gain less than this part of what all have.
const STALLS: usize = 2;
const STALL: f64 = 0.005;
/// The part of the goal's value by which cuts must move it, or they would only slow each node down.
const LEAST_GAIN: f64 = 1e-6;
/// The cosine between two cuts from which one of them is enough.
const PARALLEL: f64 = 0.95;

struct Cut {
    lemma: Lemma,
    lease: Lease,
    condition: Condition,
}

/// The cuts that bind at the end, if they pay. The `copy` must then be renewed before any other use. The
/// bounds are as before.
pub(super) fn find(
    relaxation: &mut Relaxation,
    copy: &mut FloatCopy,
    budget: &mut Budget,
) -> Result<Option<Vec<Lemma>>, Stop> {
    let (mark, first, mut cuts) = (relaxation.mark(), copy.level(), Vec::new());
    let result = add_in_rounds(relaxation, copy, &mut cuts, budget);
    relaxation.backtrack(mark);
    let give_back = |Cut { lemma, lease, .. }| {
        relaxation.give_back(lease);
        lemma
    };
    let lemmas = Vec::from_iter(cuts.into_iter().map(give_back));
    if result? || first - copy.level() > LEAST_GAIN * first.abs() {
        return Ok(Some(lemmas));
    }
    copy.renew(&relaxation.simplex, budget).map(|()| None)
}

/// Returns whether the cuts seem to leave no solution.
fn add_in_rounds(
    relaxation: &mut Relaxation,
    copy: &mut FloatCopy,
    cuts: &mut Vec<Cut>,
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let (mark, first, mut stalls) = (relaxation.mark(), copy.level(), 0);
    for _ in 0..ROUNDS {
        let (before, point) = (copy.level(), Point::new(relaxation, copy, budget)?);
        let found = separate(relaxation, &point, budget)?;
        if found.is_empty() {
            break;
        }
        for lemma in found {
            let Normal { form, relation, threshold, .. } = lemma.normal();
            let lease = relaxation.acquire(&form);
            let condition =
                Condition::new(relation, threshold, relaxation.is_integer(lease.column()));
            cuts.push(Cut { lemma, lease, condition });
        }
        // No conflict of these bounds is ever explained, so the reason is immaterial.
        if !cuts.iter().all(|it| relaxation.assert(it.lease.column(), &it.condition, Reason(0))) {
            return Ok(true);
        }
        copy.renew(&relaxation.simplex, budget)?;
        // A cut must not rest on another, which may be dropped.
        relaxation.backtrack(mark);
        if !copy.is_open() {
            return Ok(true);
        }
        for cut in cuts.extract_if(.., |it| copy.is_slack(it.lease.column())) {
            relaxation.give_back(cut.lease);
        }
        stalls =
            if before - copy.level() > STALL * (first - copy.level()) { 0 } else { stalls + 1 };
        if stalls == STALLS {
            break;
        }
    }
    Ok(false)
}

/// The most violated cuts, of which no two are nearly parallel.
fn separate(
    relaxation: &Relaxation,
    point: &Point,
    budget: &mut Budget,
) -> Result<Vec<Lemma>, Stop> {
    let mut recipes = aggregate::recipes(&relaxation.simplex, point, budget)?;
    recipes.arrange_by(|a, b| b.efficacy.total_cmp(&a.efficacy));
    let (mut chosen, mut normals) = (Vec::new(), Vec::<Vec<(Column, f64)>>::new());
    for recipe in recipes.iter().take(CUTS_PER_ROUND) {
        let Some(lemma) = exact::cut(relaxation, recipe, budget)? else { continue };
        let (normal, length) = unit_normal(relaxation, &lemma.form);
        let reach: f64 = normal.iter().map(|(column, it)| it * point[*column].value).sum();
        budget.spend(normals.iter().map(|it| it.len() + normal.len()).sum::<usize>() / 2)?;
        if reach - lemma.limit.to_f64() / length > LEAST_EFFICACY
            && normals.iter().all(|it| product(it, &normal) < PARALLEL)
        {
            chosen.push(lemma);
            normals.push(normal);
        }
    }
    Ok(chosen)
}

/// The coefficients over their length, by increasing column, and that length.
fn unit_normal(relaxation: &Relaxation, form: &Expr) -> (Vec<(Column, f64)>, f64) {
    let length = form.iter().map(|it| it.1.to_f64().powi(2)).sum::<f64>().sqrt();
    let entries = form
        .iter()
        .filter_map(|(var, it)| Some((relaxation.column_of(var)?, it.to_f64() / length)));
    let mut normal = Vec::from_iter(entries);
    normal.arrange_by_key(|it| it.0);
    (normal, length)
}

fn product(a: &[(Column, f64)], b: &[(Column, f64)]) -> f64 {
    let mut rest = b.iter().peekable();
    let common = a.iter().filter_map(|(column, own)| {
        while rest.next_if(|it| it.0 < *column).is_some() {}
        rest.next_if(|it| it.0 == *column).map(|it| it.1 * own)
    });
    common.sum()
}
