//! Following a recipe in exact arithmetic.
//!
//! In the terms of [`rounding`](super::rounding), let `p = Σ pⱼyⱼ` have each integer's factor rounded down,
//! or up if its fraction exceeds `f`, and let `gⱼ = aⱼ − pⱼ`. The cut is `p + Σ min(0, gⱼ)yⱼ/(1 − f) ≤ ⌊b⌋`.
//! If `p ≤ ⌊b⌋`, that is plain. If `p ≥ ⌊b⌋ + 1`, the equation makes its left side
//! `(b − f·p − Σ max(0, gⱼ)yⱼ)/(1 − f)`, which is no greater.

use std::collections::BTreeMap;

use super::aggregate::Recipe;
use crate::budget::{Budget, Stop};
use crate::integer::lemma::{Case, Lemma};
use crate::linear::Expr;
use crate::number::Rational;
use crate::relaxation::Relaxation;
use crate::simplex::{Column, Side};

/// The bits of a cut's largest coefficient: a closer fit against longer numbers at every leaf.
const BITS: u64 = 36;

pub(super) fn cut(
    relaxation: &Relaxation,
    recipe: &Recipe,
    budget: &mut Budget,
) -> Result<Option<Lemma>, Stop> {
    let equation = add_up(relaxation, recipe, budget)?;
    let Some((form, cleft, cases)) = round(relaxation, recipe, &equation) else { return Ok(None) };
    form.spend_on_scaling(budget)?;
    let (form, scale) = shorten(relaxation, recipe, form);
    let scaled = |Case { rows, weight }| Case {
        rows: rows.into_iter().map(|(row, it)| (row, it * &scale)).collect(),
        weight: weight * &scale,
    };
    Lemma::by_cases(relaxation, form, &cleft, cases.map(scaled), budget)
}

fn add_up(
    relaxation: &Relaxation,
    recipe: &Recipe,
    budget: &mut Budget,
) -> Result<BTreeMap<Column, Rational>, Stop> {
    let (simplex, mut sum) = (&relaxation.simplex, BTreeMap::<Column, Rational>::new());
    for (row, cancelled) in
        [(recipe.start, None)].into_iter().chain(recipe.steps.iter().map(|it| (it.0, Some(it.1))))
    {
        let definition = simplex.definition(row);
        let factor = match definition.iter().find(|it| Some(it.0) == cancelled) {
            Some((variable, own)) => -sum.get(variable).cloned().unwrap_or_default() / own,
            None => Rational::ONE,
        };
        budget.spend(definition.iter().map(|it| 48 + 16 * it.1.cost() * factor.cost()).sum())?;
        definition
            .iter()
            .for_each(|(column, it)| sum.entry(*column).or_default().add_product(it, &factor));
        *sum.entry(row).or_default() -= factor;
    }
    sum.retain(|_, it| !it.is_zero());
    Ok(sum)
}

fn side(recipe: &Recipe, column: Column) -> Side {
    Side::Lower.flipped_if(recipe.rounding.from_above.binary_search(&column).is_ok())
}

/// The left side of the cut, `p − ⌊b⌋`, and the two cases.
fn round(
    relaxation: &Relaxation,
    recipe: &Recipe,
    equation: &BTreeMap<Column, Rational>,
) -> Option<(Expr, Expr, [Case; 2])> {
    let (simplex, (column, multiple)) = (&relaxation.simplex, recipe.rounding.divisor);
    let divisor = equation.get(&column)?.abs() * Rational::try_from(multiple).ok()?;
    let origin = |column| Some(&simplex.limit(column, side(recipe, column))?.real);
    let shifts = equation.iter().map(|(&column, it)| Some(it * origin(column)?));
    let capacity = -shifts.sum::<Option<Rational>>()? / &divisor;
    let fraction = Some(capacity.fraction()).filter(Rational::is_positive)?;
    let stretch = 1 / (1 - &fraction);
    let mut cases =
        [Rational::ONE, -(&fraction * &stretch)].map(|weight| Case { rows: Vec::new(), weight });
    let (mut cleft, mut extra) = (vec![Expr::from(-capacity.floor())], Vec::new());
    for (&column, factor) in equation {
        // `y` is the column less its origin, times this.
        let (direction, is_fixed) = (-side(recipe, column).sign(), simplex.is_fixed(column));
        let mut rest = factor * &direction / &divisor;
        if relaxation.is_integer(column) && !is_fixed {
            let whole = if rest.fraction() > fraction { rest.ceil() } else { rest.floor() };
            rest -= &whole;
            cleft.push((relaxation.form(column) - origin(column)?) * (whole * &direction));
        }
        let (stays, weight) = (rest.is_negative() && !is_fixed, rest * direction * &stretch);
        if stays {
            extra.push(relaxation.form(column) * &weight);
        }
        if simplex.is_slack(column) {
            cases[usize::from(!stays)].rows.push((column, if stays { weight } else { -weight }));
        }
    }
    let cleft: Expr = cleft.into_iter().sum();
    extra.push(&cleft - cleft.constant());
    Some((extra.into_iter().sum(), cleft, cases))
}

/// About a multiple of the `form` with short integer coefficients, and that multiple. Each is rounded
/// in the way that the bound from which its variable is measured pays for.
fn shorten(relaxation: &Relaxation, recipe: &Recipe, form: Expr) -> (Expr, Rational) {
    let largest = form.iter().map(|it| it.1.abs()).max().unwrap_or(Rational::ONE);
    let most = Rational::from(1u64 << BITS);
    if form.as_constant().is_some() || &largest / form.content() <= most {
        return (form, Rational::ONE);
    }
    let scale = most / largest;
    let round = |(var, factor): (_, &Rational)| {
        let column = relaxation.column_of(var).expect("the variable is in a row");
        let is_from_above = side(recipe, column) == Side::Upper
            || relaxation.simplex.limit(column, Side::Lower).is_none();
        (var, if is_from_above { (factor * &scale).ceil() } else { (factor * &scale).floor() })
    };
    (Expr::new(form.iter().map(round), Rational::ZERO), scale)
}
