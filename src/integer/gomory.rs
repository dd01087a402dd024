//! Gomory mixed-integer cuts.
//!
//! Write the row of a fractional variable as `x = β + Σ aⱼyⱼ`, where `yⱼ ≥ 0` is the distance of a
//! nonbasic column from the bound it sits on, and let `f` be the fractional part of `β`. Taking a
//! nearby integer multiple of each integer `yⱼ` off `x` leaves an integer form `t = β + Σ rⱼyⱼ`.
//! If `t ≤ ⌊β⌋` then `Σ −rⱼ/f · yⱼ ≥ 1`; if `t ≥ ⌊β⌋+1` then `Σ rⱼ/(1−f) · yⱼ ≥ 1`. Either way
//! `Σ cⱼyⱼ ≥ 1`, where `cⱼ` is the larger of the two coefficients. That is the cut.

use super::proof::Citation;
use crate::linear::{Expr, Normal, Relation};
use crate::number::Rational;
use crate::relaxation::Relaxation;
use crate::simplex::{BoundId, Column, Row, Side};

/// The longest coefficient of a cut worth having: long ones cost more in pivots than they save.
const COEFFICIENT_BITS: u64 = 16;

pub(super) struct Cut {
    /// `Σ cⱼyⱼ ≥ 1`.
    pub normal: Normal,
    /// `t − β`; its threshold is not an integer.
    pub split: Normal,
    fraction: Rational,
    /// For each `yⱼ`: its bound, `rⱼ` and `cⱼ`.
    terms: Vec<(BoundId, Rational, Rational)>,
}

/// The cut from the `row` of `basic`, if the columns that it needs sit on their bounds.
pub(super) fn cut(relaxation: &Relaxation, basic: Column, row: &Row) -> Option<Cut> {
    let simplex = &relaxation.simplex;
    let value = simplex.value(basic);
    let fraction = value.real.fraction();
    if fraction.is_zero() || !value.delta.is_zero() {
        return None;
    }
    let rest = Rational::ONE - &fraction;
    let (mut cut, mut split, mut terms) = (Expr::from(-1), Expr::default(), Vec::new());
    for entry in &row.entries {
        let (column, position) = (entry.column, simplex.value(entry.column));
        let integer = relaxation.is_integer(column) && position.is_integer();
        if integer && row.rate(entry).is_integer() {
            continue;
        }
        let resting = |side: &Side| {
            position.delta.is_zero() && simplex.limit(column, *side) == Some(&position)
        };
        let side = Side::BOTH.into_iter().find(resting)?;
        let mut residue = -(row.rate(entry) * side.sign());
        if integer {
            residue = residue.fraction();
            residue -= Rational::from(u8::from(residue > rest));
        }
        let weight = (-&residue / &fraction).max(&residue / &rest);
        let distance = (position.real.clone() - relaxation.form(column)) * side.sign();
        cut.add_product(&distance, &weight);
        split.add_product(&distance, &residue);
        terms.push((simplex.bound_id(column, side)?, residue, weight));
    }
    let (normal, split) = (Normal::new(&cut, Relation::Ge), Normal::new(&split, Relation::Eq));
    let short = normal.form.iter().all(|(_, factor)| factor.bits() <= COEFFICIENT_BITS);
    // A common factor in `t` makes its own split at least as strong as this cut.
    let usable = short && !normal.form.is_empty() && split.is_integer() && split.scale.abs() == 1;
    usable.then_some(Cut { normal, split, fraction, terms })
}

impl Cut {
    /// The sum that refutes the negated cut on one side of the split: the multiplier of that side's
    /// bound, and the other bounds. The negated cut, as `Σ cⱼyⱼ < 1`, has the multiplier 1.
    pub fn refutation(&self, relaxation: &Relaxation, side: Side) -> (Rational, Vec<Citation>) {
        let t_is_below = side.flipped_if(self.split.scale.is_negative()) == Side::Upper;
        let gap = if t_is_below { -&self.fraction } else { Rational::ONE - &self.fraction };
        let cite = |(id, residue, weight): &(BoundId, Rational, Rational)| {
            Citation::of(relaxation.simplex.bound(*id), weight - residue / &gap)
        };
        (Rational::ONE / gap.abs(), self.terms.iter().map(cite).collect())
    }
}
