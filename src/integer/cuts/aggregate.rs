//! Adding up rows so that the real variables which lie deep within their bounds cancel.
//!
//! A row reads `definition − slack = 0`, so each sum is an equation on variables and slacks alike.

use super::point::{NOISE, Point};
use super::rounding::{self, Rounding};
use crate::budget::{Budget, Stop};
use crate::simplex::{Column, Side, Simplex};
use crate::sorting::Arrange;

/// The most rows in a sum, beside variable bounds, and the longest of them: better cuts against time.
const MOST_ROWS: usize = 6;
const LONGEST_ROW: usize = 500;
/// What is left of a factor, at the most, that has cancelled.
const CANCELLED: f64 = 1e-11;
/// What a term of a row counts for beside the distance of its bound: it decides among those that bind.
const COST_PER_TERM: f64 = 1e-6;

/// A row, and the variable that it cancels.
pub(super) type Step = (Column, Column);

/// How to make a cut.
pub(super) struct Recipe {
    pub start: Column,
    pub steps: Vec<Step>,
    pub rounding: Rounding,
    /// About the distance by which it misses the point.
    pub efficacy: f64,
}

/// By increasing column.
#[derive(Clone)]
struct Sum(Vec<(Column, f64)>);

impl Sum {
    fn of(simplex: &Simplex, row: Column) -> Sum {
        let terms = simplex.definition(row).iter().map(|(column, it)| (*column, it.to_f64()));
        let mut terms = Vec::from_iter(terms.chain([(row, -1.0)]));
        terms.sort_by_key(|it| it.0);
        Sum(terms)
    }

    fn at(&self, column: Column) -> f64 {
        self.0.binary_search_by_key(&column, |it| it.0).map_or(0.0, |at| self.0[at].1)
    }

    /// Makes all the `steps`, of which none may change the factor of another's variable.
    fn cancel(&mut self, simplex: &Simplex, steps: &[Step]) {
        let mut added = Vec::new();
        for &(row, variable) in steps {
            let row = Sum::of(simplex, row);
            let factor = -self.at(variable) / row.at(variable);
            added.extend(row.0.into_iter().map(|(column, it)| (column, it * factor)));
        }
        self.0.append(&mut added);
        self.0.sort_by_key(|it| it.0);
        self.0.dedup_by(|later, kept| {
            let (is_same, sum) = (later.0 == kept.0, kept.1 + later.1);
            if is_same {
                kept.1 = if sum.abs() > CANCELLED * later.1.abs() { sum } else { 0.0 };
            }
            is_same
        });
        self.0.retain(|it| it.1 != 0.0);
    }
}

/// For each row, the first cut that comes of it as others are added.
pub(super) fn recipes(
    simplex: &Simplex,
    point: &Point,
    budget: &mut Budget,
) -> Result<Vec<Recipe>, Stop> {
    let mut found = Vec::new();
    for &start in point.rows.iter().filter(|&&it| simplex.definition(it).len() <= LONGEST_ROW) {
        let mut path =
            Path { simplex, point, start, steps: Vec::new(), sum: Sum::of(simplex, start) };
        loop {
            let recipes =
                [path.round(1.0, budget)?, path.round(-1.0, budget)?].into_iter().flatten();
            let best = recipes.max_by(|a, b| a.efficacy.total_cmp(&b.efficacy));
            if best.is_some() || path.steps.len() + 1 == MOST_ROWS || !path.extend(budget)? {
                break found.extend(best);
            }
        }
    }
    Ok(found)
}

/// Rows that have been added up.
struct Path<'a> {
    simplex: &'a Simplex,
    point: &'a Point,
    start: Column,
    steps: Vec<Step>,
    sum: Sum,
}

impl Path<'_> {
    fn has(&self, row: Column) -> bool {
        row == self.start || self.steps.iter().any(|it| it.0 == row)
    }

    /// Rounds `sign` times the sum, with its reals put in terms of their variable bounds. One that is as near
    /// to a plain bound, from which it drops out of the cut, stays.
    fn round(&self, sign: f64, budget: &mut Budget) -> Result<Option<Recipe>, Stop> {
        budget.spend(16 + 6 * self.sum.0.len())?;
        let tie = |&(column, factor): &(Column, f64)| {
            let it = &self.point[column];
            let row = it.variable_bound.filter(|&it| !self.has(it))?;
            let drops_out = (factor * sign > 0.0) == (it.nearer() == Side::Lower);
            (!drops_out || it.distance(it.nearer()) > it.depth + NOISE).then_some((row, column))
        };
        let (ties, mut sum) = (Vec::from_iter(self.sum.0.iter().filter_map(tie)), self.sum.clone());
        sum.cancel(self.simplex, &ties);
        Ok(rounding::best(&sum.0, sign, self.point, budget)?.map(|(rounding, efficacy)| Recipe {
            start: self.start,
            steps: [&self.steps[..], &ties].concat(),
            rounding,
            efficacy,
        }))
    }

    /// Cancels the deepest real variable that it can, by the row that is nearest to its bound.
    fn extend(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        let (simplex, point) = (self.simplex, self.point);
        let is_deep = |it: &Column| {
            !point[*it].is_integer && !simplex.is_slack(*it) && point[*it].depth > NOISE
        };
        let mut deep = Vec::from_iter(self.sum.0.iter().map(|it| it.0).filter(is_deep));
        deep.arrange_by(|a, b| point[*b].depth.total_cmp(&point[*a].depth));
        for variable in deep {
            budget.spend(4 * simplex.users(variable).len())?;
            let length = |row: Column| simplex.definition(row).len();
            let cost = |row: Column| {
                point[row].depth / point[row].length + COST_PER_TERM * length(row) as f64
            };
            let rows = simplex.users(variable).iter().copied();
            let rows =
                rows.filter(|&it| point.has_row(it) && !self.has(it) && length(it) <= LONGEST_ROW);
            if let Some(row) = rows.min_by(|a, b| cost(*a).total_cmp(&cost(*b))) {
                self.sum.cancel(simplex, &[(row, variable)]);
                self.steps.push((row, variable));
                return Ok(true);
            }
        }
        Ok(false)
    }
}
