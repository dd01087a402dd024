//! Choosing how to round an equation.
//!
//! Each column is measured from one of its bounds, which gives `Σ aⱼyⱼ = b` with all `yⱼ ≥ 0`. Divided by
//! some `δ`, and with `f` for the fraction of `b`, that implies `Σ F(aⱼ)yⱼ ≤ ⌊b⌋`. Here `F(a)` is
//! `⌊a⌋ + max(0, a − ⌊a⌋ − f)/(1 − f)` for an integer, and `min(0, a)/(1 − f)` for a real.

use std::ops::RangeInclusive;

use super::LEAST_EFFICACY;
use super::point::{NOISE, Point};
use crate::budget::{Budget, Stop};
use crate::simplex::{Column, Side};

/// The fractions of `b` that give a steady cut.
const FRACTIONS: RangeInclusive<f64> = 0.01..=0.99;
/// How many coefficients are tried for `δ`, and how often the best is halved.
const DIVISORS: usize = 8;
const HALVINGS: usize = 3;

pub(super) struct Rounding {
    /// The columns that are measured from their upper bounds, in increasing order.
    pub from_above: Vec<Column>,
    /// `δ` is the magnitude of this column's factor, times a signed power of two.
    pub divisor: (Column, f64),
}

#[derive(Clone, Copy)]
struct Term {
    column: Column,
    side: Side,
    factor: f64,
    value: f64,
    length: f64,
}

/// An equation in the `yⱼ`.
#[derive(Clone, Default)]
struct Knapsack {
    integers: Vec<Term>,
    capacity: f64,
    /// Of the reals with negative factors: their sum at the point, and that of the squared factors.
    real_sum: f64,
    real_squares: f64,
}

impl Knapsack {
    /// About the distance by which the cut misses the point.
    fn efficacy(&self, divisor: f64) -> f64 {
        let capacity = self.capacity / divisor;
        let fraction = capacity - capacity.floor();
        if !FRACTIONS.contains(&fraction) {
            return 0.0;
        }
        let (inverse, stretch) = (1.0 / divisor, 1.0 / (1.0 - fraction));
        let mut excess = self.real_sum * inverse * stretch - capacity.floor();
        let mut squares = self.real_squares * (inverse * stretch).powi(2);
        for term in &self.integers {
            let factor = term.factor * inverse;
            let whole = (factor + NOISE).floor();
            let rounded = whole + (factor - whole - fraction).max(0.0) * stretch;
            excess += rounded * term.value;
            squares += (rounded * term.length).powi(2);
        }
        excess / squares.sqrt().max(NOISE)
    }

    /// Measures an integer from its other bound, if it has one.
    fn flip(&mut self, index: usize, point: &Point) -> bool {
        let term = &mut self.integers[index];
        let width = point[term.column].limits[1] - point[term.column].limits[0];
        if width.is_finite() {
            self.capacity -= term.factor * width;
            (term.side, term.factor, term.value) =
                (term.side.opposite(), -term.factor, width - term.value);
        }
        width.is_finite()
    }

    /// Measures from above just a *cover*: integers that together exceed the capacity, and are nearly
    /// all taken at the point. Returns the index of the heaviest.
    fn cover(&mut self, point: &Point) -> Option<usize> {
        let mut order = Vec::from_iter(0..self.integers.len());
        order.retain(|&it| self.integers[it].factor > 0.0 || self.flip(it, point));
        let width = |it: &Term| point[it.column].limits[1] - point[it.column].limits[0];
        let cost = |it: &Term| (1.0 - it.value / width(it)) / it.factor;
        order
            .retain(|&it| self.integers[it].value > NOISE && width(&self.integers[it]).is_finite());
        order.sort_by(|a, b| cost(&self.integers[*a]).total_cmp(&cost(&self.integers[*b])));
        let last = order.iter().position(|&it| self.flip(it, point) && self.capacity < -NOISE)?;
        order[..=last]
            .iter()
            .copied()
            .min_by(|a, b| self.integers[*a].factor.total_cmp(&self.integers[*b].factor))
    }
}

/// The best way that is found to round `sign` times the `sum`, with its efficacy.
pub(super) fn best(
    sum: &[(Column, f64)],
    sign: f64,
    point: &Point,
    budget: &mut Budget,
) -> Result<Option<(Rounding, f64)>, Stop> {
    let (mut knapsack, mut from_above) = (Knapsack::default(), Vec::new());
    for &(column, factor) in sum {
        let (it, side) = (&point[column], point[column].nearer());
        knapsack.capacity -= sign * factor * it.limits[side as usize];
        let factor = if side == Side::Lower { sign * factor } else { -sign * factor };
        if it.is_integer && !it.is_fixed() {
            knapsack.integers.push(Term {
                column,
                side,
                factor,
                value: it.distance(side),
                length: it.length,
            });
        } else if !it.is_fixed() {
            from_above.extend((side == Side::Upper).then_some(column));
            knapsack.real_sum += factor.min(0.0) * it.distance(side);
            knapsack.real_squares += (factor.min(0.0) * it.length).powi(2);
        }
    }
    let mut inside = Vec::from_iter(
        (0..knapsack.integers.len()).filter(|&it| knapsack.integers[it].value > NOISE),
    );
    if inside.is_empty() || !knapsack.capacity.is_finite() {
        return Ok(None);
    }
    inside.sort_by(|a, b| knapsack.integers[*b].value.total_cmp(&knapsack.integers[*a].value));
    inside.truncate(DIVISORS);
    budget.spend((2 * inside.len() + HALVINGS + 4) * (4 + 2 * knapsack.integers.len()))?;

    // The efficacy, the index of the divisor, and its multiple.
    let rate = |knapsack: &Knapsack, index: usize, multiple: f64| {
        (knapsack.efficacy(knapsack.integers[index].factor.abs() * multiple), index, multiple)
    };
    let better = |a: (f64, usize, f64), b: (f64, usize, f64)| if b.0 > a.0 + NOISE { b } else { a };
    let mut best =
        inside.iter().map(|&it| rate(&knapsack, it, 1.0)).reduce(better).expect("one is inside");
    let halves = (1..=HALVINGS).map(|it| rate(&knapsack, best.1, 0.5f64.powi(it as i32)));
    best = halves.fold(best, better);
    for &index in &inside {
        if knapsack.flip(index, point) {
            let flipped = rate(&knapsack, best.1, best.2);
            match flipped.0 > best.0 + NOISE {
                true => best = flipped,
                false => _ = knapsack.flip(index, point),
            }
        }
    }
    let mut covered = knapsack.clone();
    if let Some(rating) =
        covered.cover(point).map(|it| rate(&covered, it, 1.0)).filter(|it| it.0 > best.0 + NOISE)
    {
        (knapsack, best) = (covered, rating);
    }
    from_above
        .extend(knapsack.integers.iter().filter(|it| it.side == Side::Upper).map(|it| it.column));
    from_above.sort_unstable();
    let rounding =
        Rounding { from_above, divisor: (knapsack.integers[best.1].column, sign * best.2) };
    Ok((best.0 > LEAST_EFFICACY).then_some((rounding, best.0)))
}
