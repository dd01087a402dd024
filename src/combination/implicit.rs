//! The inequalities that every real solution satisfies with equality, after Bromberger and Weidenbach,
//! *Computing a Complete Basis for Equalities Implied by a System of LRA Constraints*.
//!
//! Such an *implicit equality* is tight at the simplex's point, and only the tight bounds matter: they
//! make the cone of the directions in which that point can move. If some of them cannot be strict
//! together, the conflict is a positive sum of bounds that comes to `0 ≤ 0`, so each bound in it is an
//! implicit equality. The cone gets a simplex of its own, in the parameters of the known equations.

use std::sync::Arc;

use super::derivation::Derivation;
use super::echelon::Echelon;
use crate::budget::{Budget, Stop};
use crate::linear::{Expr, Normal, Relation};
use crate::number::{DeltaRational, Rational};
use crate::relaxation::Relaxation;
use crate::simplex::{Bound, Column, Reason, Side};

/// A tight bound.
struct Face<R> {
    /// What it says to be at most zero.
    excess: Expr,
    reason: R,
    /// The excess and these equations add up to `weight` times the column, with the sign of `side`.
    derivation: Derivation<R>,
    column: Column,
    side: Side,
    weight: Rational,
    is_equality: bool,
}

/// With a solution in the `relaxation`, and all its equations solved in the `echelon`: adds the implicit
/// equalities to those.
pub(super) fn add_implicit_equalities<R: Copy + Ord>(
    relaxation: &Relaxation,
    echelon: &mut Echelon<R>,
    name: &dyn Fn(Reason) -> R,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let (mut cone, mut faces) = (Relaxation::default(), Vec::new());
    for Bound { column, side, value, reason, .. } in relaxation.simplex.tightest_bounds() {
        budget.spend(2 + relaxation.simplex.definition(*column).len())?;
        if relaxation.simplex.is_fixed(*column)
            || !value.delta.is_zero()
            || *relaxation.simplex.value(*column) != *value
        {
            continue;
        }
        let excess = (relaxation.form(*column) - &value.real) * side.sign();
        let (reduced, derivation) = echelon.reduce(&excess, &Derivation::default(), budget)?;
        if reduced.as_constant().is_none() {
            reduced.spend_on_scaling(budget)?;
            let Normal { form, scale, .. } = Normal::new(&reduced, Relation::Le);
            let (column, side) =
                (cone.acquire(&form).keep(), Side::Upper.flipped_if(scale.is_negative()));
            let (reason, weight) = (name(*reason), scale.abs());
            faces.push(Face {
                excess,
                reason,
                derivation,
                column,
                side,
                weight,
                is_equality: false,
            });
        }
    }
    let simplex = &mut cone.simplex;
    for (face, reason) in faces.iter().zip((0..).map(Reason)) {
        let holds = simplex.assert(face.column, face.side, &DeltaRational::ZERO, reason);
        debug_assert!(holds, "the apex is in the cone");
    }
    // Mostly all can be strict at once. After a conflict, each half of the rest is tried by itself.
    let (closed, mut batches) =
        (simplex.trail().len(), Vec::from_iter(std::iter::once(0..faces.len())));
    while let Some(batch) = batches.pop() {
        budget.spend(batch.len())?;
        let mut open = batch.clone().filter(|&it| !faces[it].is_equality);
        let is_feasible = open.all(|index| {
            let Face { column, side, .. } = faces[index];
            let inside = DeltaRational { real: Rational::ZERO, delta: -side.sign() };
            simplex.assert(column, side, &inside, Reason(index as u32))
        }) && simplex.check(budget)?;
        simplex.backtrack(closed);
        if is_feasible {
            continue;
        }
        let sum = simplex.conflict().summands();
        let blamed = || sum.iter().map(|it| (&faces[it.reason.0 as usize], &it.weight));
        let used = blamed().map(|(face, weight)| (&face.derivation, weight / &face.weight));
        let mut reasons = echelon.deriver.sum(used).reasons();
        reasons.extend(blamed().map(|(face, _)| face.reason));
        budget.spend(4 * reasons.len())?;
        let reasons = Arc::<[R]>::from(reasons);
        for summand in sum.iter() {
            let face = &mut faces[summand.reason.0 as usize];
            if !std::mem::replace(&mut face.is_equality, true) {
                echelon.add_equation(&face.excess, reasons.clone(), budget)?;
            }
        }
        let middle = batch.start + batch.len() / 2;
        batches.extend([middle..batch.end, batch.start..middle]);
    }
    echelon.complete(budget)
}
