//! Refutations by the simplex alone, which can be written out long after their bounds have gone.

use super::proof::{BOX, Citation, Premises, Prover, fork_reason};
use crate::budget::{Budget, Stop};
use crate::certificate::Certificate;
use crate::linear::Relation;
use crate::number::DeltaRational;
use crate::relaxation::{Condition, Disequality, Relaxation};
use crate::simplex::{Column, Reason, Side, Sum, Summand};

#[derive(Clone)]
pub(crate) enum Conflicts {
    /// Of the caller's bounds.
    Single(Sum),
    /// Of those with each side of a disequality, which is a limit on its column: the lower, then the upper.
    Sides(Disequality, Vec<(DeltaRational, Sum)>),
}

impl Conflicts {
    /// After a successful check: those of a disequality that the values violate. If a side is feasible
    /// there are none, and the values move to it.
    pub fn of_sides(
        relaxation: &mut Relaxation,
        budget: &mut Budget,
    ) -> Result<Option<Conflicts>, Stop> {
        let Some(disequality) = relaxation.violated_disequality() else { return Ok(None) };
        let (column, mark, mut sides) = (disequality.column, relaxation.mark(), Vec::new());
        for relation in [Relation::Gt, Relation::Lt] {
            let Condition::Bound(side, limit) =
                Condition::new(relation, disequality.value.clone(), relaxation.is_integer(column))
            else {
                unreachable!("it is an inequality")
            };
            let simplex = &mut relaxation.simplex;
            let is_consistent = simplex.assert(column, side, &limit, fork_reason(0));
            let is_feasible = if is_consistent { simplex.check(budget) } else { Ok(false) };
            relaxation.backtrack(mark);
            if is_feasible? {
                return Ok(None);
            }
            sides.push((limit, relaxation.simplex.conflict().clone()));
        }
        Ok(Some(Conflicts::Sides(disequality, sides)))
    }

    /// The caller's reasons in them, in increasing order.
    pub fn indices(&self) -> Vec<usize> {
        match self {
            Conflicts::Single(sum) => indices([sum], None),
            Conflicts::Sides(it, sides) => indices(sides.iter().map(|it| &it.1), Some(it.reason)),
        }
    }

    /// From the caller's `premises` and the `limits` that they put on their columns. It has them in the
    /// order of their reasons.
    pub fn certificate(
        &self,
        premises: Premises<'_>,
        limit: impl Fn(Reason) -> (Column, DeltaRational),
    ) -> Certificate {
        let mut prover = Prover::new(Some(premises), None);
        let refute = |prover: &mut Prover, sum: &Sum, case: Option<(Column, &DeltaRational)>| {
            let cite = |&Summand { reason, side, ref weight, .. }: &Summand| {
                let own = case.filter(|_| reason > BOX).map(|(column, it)| (column, it.clone()));
                let (column, value) = own.unwrap_or_else(|| limit(reason));
                Citation { column, side, value, reason, multiplier: weight.clone() }
            };
            // Only a wall of the box needs the relaxation.
            let (nothing, budget) = (&Relaxation::default(), &mut Budget::unlimited());
            let cited = sum.summands().iter().map(cite).collect();
            prover.sum(nothing, cited, budget).expect("there is no limit")
        };
        let refutation = match self {
            Conflicts::Single(sum) => refute(&mut prover, sum, None),
            &Conflicts::Sides(Disequality { column, reason, .. }, ref sides) => {
                prover.open_fork(0, |prover| prover.disequality(reason));
                let [lower, upper] = [&sides[0], &sides[1]]
                    .map(|(limit, sum)| refute(&mut prover, sum, Some((column, limit))));
                prover.join(0, Some(reason), (Side::Lower, lower), upper)
            }
        };
        prover.finish(&refutation).1.expect("it has the premises")
    }
}

/// The caller's reasons in some `sums`, and an `other`, in increasing order.
fn indices<'a>(sums: impl IntoIterator<Item = &'a Sum>, other: Option<Reason>) -> Vec<usize> {
    let mut reasons = Vec::from_iter(other);
    sums.into_iter().for_each(|sum| reasons.extend(sum.summands().iter().map(|it| it.reason)));
    reasons.sort_unstable();
    reasons.dedup();
    reasons.into_iter().filter(|&it| it < BOX).map(|it| it.0 as usize).collect()
}
