//! Which constraints are bounded in both directions.
//!
//! The directions in which the solution set goes on for ever form its recession cone. A constraint's
//! form is bounded on the solution set exactly if it vanishes on that cone. For all other
//! constraints there is one ray of the cone along which they all gain slack without end.

use crate::budget::{Budget, Stop};
use crate::number::DeltaRational;
use crate::relaxation::{Mark, Relaxation};
use crate::simplex::{Column, ColumnSet, Reason, Side};

/// The bounded ones among `columns`, and a relaxation whose values are such a ray.
pub(super) fn bounded_columns(
    relaxation: &Relaxation,
    columns: &[Column],
    budget: &mut Budget,
) -> Result<(ColumnSet, Relaxation), Stop> {
    let simplex = &relaxation.simplex;
    let mut bounded = ColumnSet::default();
    let is_boxed = |column: Column| simplex.width(column).is_some();
    for &column in columns {
        if is_boxed(column)
            || (simplex.is_slack(column)
                && simplex.definition(column).iter().all(|it| is_boxed(it.0)))
        {
            bounded.insert(column);
        }
    }
    let mut cone = relaxation.clone();
    loop {
        cone.backtrack(Mark::default());
        budget.spend(4 * columns.len())?;
        for &column in columns {
            for side in Side::BOTH {
                let limit = match bounded.contains(column) {
                    true => DeltaRational::ZERO,
                    false if simplex.limit(column, side).is_some() => (-side.sign()).into(),
                    false => continue,
                };
                let consistent = cone.simplex.assert(column, side, &limit, Reason(0));
                debug_assert!(consistent, "a column with two bounds is bounded");
            }
        }
        if cone.simplex.check(budget)? {
            return Ok((bounded, cone));
        }
        // Forms with a positive combination that is zero bound each other.
        let blamed = cone.simplex.conflict().summands();
        blamed.iter().for_each(|it| bounded.insert(cone.simplex.bound(it.id).column));
    }
}
