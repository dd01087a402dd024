//! From exact numbers to floats of moderate size.
//!
//! Each variable is multiplied by a power of two, which rounds nothing. Only exponents are added up
//! before a number is converted, so numbers beyond the range of floats are no obstacle in themselves.

use super::{Float, Range};
use crate::number::{DeltaRational, Int, Rational};
use crate::simplex::lp::exact::Point;
use crate::simplex::lp::{Identity, Matrix, Place, Program, Variable};

/// Rounds of centring the rows and then the columns: evenness against time.
const PASSES: usize = 3;
/// What stands in for δ at first. If it is too large or too small, magnifying makes up for it.
const DELTA: f64 = 1.0 / 65536.0;
/// Beside a magnified error of one, a bound further off counts as none and a cost is cut to this.
const HORIZON: f64 = 1e9;
/// Floats are kept within two to this power either way, so that their products stay finite.
const LARGEST_EXPONENT: i64 = 300;
/// By how much, for its size, a bound is pulled in to leave room for rounding.
const MARGIN: f64 = 1e-6;
/// The bits of the largest multiplier that survive rounding: error against long products.
const MULTIPLIER_BITS: i64 = 36;

/// For each variable the exponent of its factor. These centre the entries of each row around one,
/// and bring the largest of each column close to it.
pub(super) fn exponents(program: &Program) -> Vec<i64> {
    let structurals = program.structurals();
    let length = |(at, factor): &(usize, Int)| (*at, factor.bits() as i64);
    let rows: Matrix<i64> = program.rows.lines().map(|row| row.iter().map(length)).collect();
    let mut exponents = vec![0; program.variables.len()];
    let (of_columns, of_rows) = exponents.split_at_mut(structurals);
    let widen = |span: Option<(i64, i64)>, it: i64| {
        Some(span.map_or((it, it), |(least, most)| (least.min(it), most.max(it))))
    };
    for pass in 1..=PASSES {
        let mut spans = vec![None; structurals];
        for (row, exponent) in rows.lines().zip(&mut *of_rows) {
            let span = row.iter().map(|(at, bits)| bits - of_columns[*at]).fold(None, widen);
            *exponent = span.map_or(0, |(least, most)| 1 - (least + most) / 2);
            row.iter().for_each(|&(at, bits)| spans[at] = widen(spans[at], bits + *exponent - 1));
        }
        for (span, exponent) in spans.into_iter().zip(&mut *of_columns) {
            let (least, most) = span.unwrap_or_default();
            *exponent = if pass == PASSES { most } else { (least + most) / 2 };
        }
    }
    exponents
}

/// About `mantissa·2^(own + exponent)`.
pub(super) fn shifted((mantissa, own): (f64, i64), exponent: i64) -> f64 {
    let exponent = (own + exponent).clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT);
    mantissa * f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// About `value·2^exponent`.
fn approximate(value: &Rational, exponent: i64) -> f64 {
    let (above, below) = (value.numer().leading(), value.denom().leading());
    shifted((above.0 / below.0, above.1 - below.1), exponent)
}

/// About the binary logarithm of a number other than zero.
fn logarithm(value: &Rational) -> i64 {
    value.numer().bits() as i64 - value.denom().bits() as i64
}

impl Float {
    pub fn narrow_bounds(&mut self) {
        for Range { lower, upper, .. } in &mut self.ranges {
            let most = (*upper - *lower) / 4.0;
            for (limit, inward) in [(lower, 1.0), (upper, -1.0)] {
                if limit.is_finite() {
                    *limit += inward * most.min(MARGIN * (1.0 + limit.abs()));
                }
            }
        }
    }

    pub(super) fn range_of(&self, number: usize, variable: &Variable) -> Range {
        let exponent = self.exponents[number];
        let float = |it: &DeltaRational| {
            approximate(&it.real, exponent) + DELTA * approximate(&it.delta, exponent)
        };
        Range {
            lower: variable.lower.map_or(f64::NEG_INFINITY, float),
            upper: variable.upper.map_or(f64::INFINITY, float),
            rest: float(&variable.rest),
        }
    }

    /// The value of a variable, without its scaling.
    #[inline]
    pub fn value(&self, variable: usize) -> f64 {
        shifted((self.values[variable], 0), -self.exponents[variable])
    }

    pub(super) fn scaled(&self, variable: usize, value: f64) -> f64 {
        shifted((value, 0), self.exponents[variable])
    }

    /// The rows, each with an integer about in proportion to `sign` times its multiplier, for the
    /// rows as they were before scaling.
    pub(super) fn whole_multipliers(&self, sign: f64) -> Vec<(usize, i128)> {
        let exponents = &self.exponents[self.values.len() - self.rows.len()..];
        let largest = self.multipliers.iter().map(|it| it.1.abs()).fold(0.0, f64::max);
        let unit = shifted((sign / largest, 0), MULTIPLIER_BITS);
        let rounded =
            self.multipliers.iter().map(|(at, it)| (self.lu.pivots[at].0, (it * unit).round()));
        let rounded: Vec<_> = rounded.filter(|it| it.1 != 0.0).collect();
        let least = rounded.iter().map(|it| exponents[it.0]).min().unwrap_or(0);
        let unscaled =
            |(row, it): (usize, f64)| (row, shifted((it, 0), exponents[row] - least) as i128);
        rounded.into_iter().map(unscaled).collect()
    }

    /// Moves the origin to `point`, and magnifies its worst violation of a bound to about one.
    pub(in crate::simplex::lp) fn magnify_bounds(&mut self, program: &Program, point: &Point) {
        let gaps: Vec<[Option<DeltaRational>; 2]> = (program.variables.iter().enumerate())
            .map(|(at, it)| [it.lower, it.upper].map(|limit| Some(point.gap(at, limit?))))
            .collect();
        let size = |([lower, upper], exponent): (&[Option<DeltaRational>; 2], &i64)| {
            let below = lower.as_ref().filter(|gap| **gap > DeltaRational::ZERO);
            let gap = below.or(upper.as_ref().filter(|gap| **gap < DeltaRational::ZERO))?;
            let is_real = !gap.real.is_zero();
            Some((is_real, logarithm(if is_real { &gap.real } else { &gap.delta }) + exponent))
        };
        let Some((is_real, worst)) = gaps.iter().zip(&self.exponents).filter_map(size).max() else {
            return;
        };
        for ((range, [lower, upper]), exponent) in
            self.ranges.iter_mut().zip(gaps).zip(&self.exponents)
        {
            let float = |gap: DeltaRational| {
                let part =
                    if is_real { gap.real } else { gap.real.is_zero().then_some(gap.delta)? };
                Some(approximate(&part, exponent - worst)).filter(|it| it.abs() < HORIZON)
            };
            *range = Range {
                lower: lower.and_then(float).unwrap_or(f64::NEG_INFINITY),
                upper: upper.and_then(float).unwrap_or(f64::INFINITY),
                rest: 0.0,
            };
        }
    }

    /// Takes the exact reduced costs for costs, with the largest that can be exploited about one.
    pub fn magnify_costs(&mut self, gains: &Identity) {
        let size = |(variable, gain): &(usize, Int)| {
            let Range { lower, upper, .. } = self.ranges[*variable];
            let is_stopped = self.basis.places[*variable] == Place::end(!gain.is_negative());
            (lower < upper && !is_stopped).then(|| gain.bits() as i64 - self.exponents[*variable])
        };
        let Some(largest) = gains.iter().filter_map(size).max() else { return };
        self.costs.fill(0.0);
        for (variable, gain) in gains {
            let gain = shifted(gain.leading(), -largest - self.exponents[*variable]);
            self.costs[*variable] = -gain.clamp(-HORIZON, HORIZON);
        }
    }
}
