//! The unit cube test of Bromberger and Weidenbach, *Fast Cube Tests for LIA Constraint Solving*.
//!
//! Rounding a point moves a form `a·x` by at most half the sum of its `|aⱼ|` over the integer
//! variables. A point that keeps that far inside every bound therefore rounds to a solution.

use crate::budget::{Budget, Stop};
use crate::number::{DeltaRational, Rational};
use crate::relaxation::Relaxation;
use crate::simplex::{Column, ColumnSet, Reason, Side};

/// Looks for an integer point in the part that is unsolved. The `pinned` variables have integer
/// values that the constraints force, so they need no room.
pub(super) fn unit_cube(
    relaxation: &mut Relaxation,
    pinned: &ColumnSet,
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let part = &relaxation.unsolved_part();
    budget.spend(4 * part.len())?;
    let mark = relaxation.mark();
    let found = match shrink(relaxation, part, pinned) {
        true => relaxation.simplex.check(budget),
        false => Ok(false),
    };
    relaxation.backtrack(mark);
    if found != Ok(true) {
        relaxation.simplex.roll_back();
        return found;
    }
    let is_integer_var =
        |column: &&Column| relaxation.var(**column).is_some_and(|var| var.is_integer());
    let rounded = |&column: &Column| {
        let value = &*relaxation.simplex.value(column) + DeltaRational::from(Rational::HALF);
        (column, value.floor().into())
    };
    let point: Vec<_> = part.iter().filter(is_integer_var).map(rounded).collect();
    Ok(relaxation.simplex.try_point(point))
}

/// Pulls in the bounds of the slacks; `false` if two of them cross.
fn shrink(relaxation: &mut Relaxation, part: &[Column], pinned: &ColumnSet) -> bool {
    for &slack in part {
        let simplex = &relaxation.simplex;
        let is_rounded = |column| {
            relaxation.is_integer(column) && !simplex.is_fixed(column) && !pinned.contains(column)
        };
        let norm: Rational = simplex
            .definition(slack)
            .iter()
            .filter(|it| is_rounded(it.0))
            .map(|it| it.1.abs())
            .sum();
        // An integer form that is less than one beyond its bound is within it.
        let margin = match relaxation.is_integer(slack) {
            true => DeltaRational::new(norm * Rational::HALF - Rational::ONE, 1),
            false => (norm * Rational::HALF).into(),
        };
        for side in Side::BOTH {
            if let Some(limit) = relaxation.simplex.limit(slack, side) {
                let limit = limit - margin.times(&side.sign());
                // No conflict of this test is ever explained, so the reason is immaterial.
                if !relaxation.simplex.assert(slack, side, &limit, Reason(0)) {
                    return false;
                }
            }
        }
    }
    true
}
