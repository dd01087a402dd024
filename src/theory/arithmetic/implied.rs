//! The bounds that follow for tracked forms: those that an atom or another form puts on the same
//! column, and those that one definition yields from the bounds on its other columns.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::propagate::LONGEST_ROW;
use super::{Arithmetic, Form, lit_of};
use crate::budget::{Budget, Stop};
use crate::linear::Relation;
use crate::number::{DeltaRational, Rational};
use crate::simplex::{Bound, Column, Implied, Side};
use crate::theory::Lit;

/// The bounds in one definition, each with its multiplier. All that it implies share them.
type Supports = Arc<[Option<(Lit, Rational)>]>;

/// A bound `form ⋈ value` that follows from asserted literals and bounds. It owns its explanation,
/// so a host can keep it on its trail and look into it only when a conflict needs it.
#[derive(Clone, Debug)]
pub struct ImpliedBound {
    form: Form,
    relation: Relation,
    value: Rational,
    supports: Supports,
    /// The position among the supports of the form's own column, which is no reason.
    own: usize,
    /// Brings the multipliers of the supports to the scale of the form.
    ratio: Rational,
}

impl ImpliedBound {
    /// The form that is bounded.
    pub fn form(&self) -> Form {
        self.form
    }

    /// How the form compares with the [`value`](Self::value): `<`, `≤`, `≥` or `>`.
    pub fn relation(&self) -> Relation {
        self.relation
    }

    /// The limit. On a form of integer variables it is one of the values that the form can take.
    pub fn value(&self) -> &Rational {
        &self.value
    }

    /// The literals and reasons that imply the bound. With these multipliers their
    /// [`tightened`](Arithmetic::tightened) constraints add up to it, but for a last rounding.
    pub fn reasons(&self) -> impl Iterator<Item = (Lit, Rational)> {
        let others = self.supports.iter().enumerate().filter(|(index, _)| *index != self.own);
        others.filter_map(|(_, it)| it.as_ref()).map(|(lit, share)| (*lit, share * &self.ratio))
    }
}

/// A bound on a column, which has `weight` in the definition that it comes from.
struct Derived {
    value: DeltaRational,
    supports: Supports,
    own: usize,
    weight: Rational,
}

/// The tightest new bound by column and side.
#[derive(Default)]
struct Tightest(BTreeMap<(Column, usize), Derived>);

impl Tightest {
    fn offer(&mut self, column: Column, side: Side, derived: Derived) {
        let key = (column, side as usize);
        if self.0.get(&key).is_none_or(|old| side.excludes(&derived.value, &old.value)) {
            self.0.insert(key, derived);
        }
    }
}

impl Arithmetic {
    /// After a check: bounds on [tracked](Self::track) forms that follow from what has been asserted
    /// since the last call, at most one for each side of a form. Each takes one step of reasoning
    /// through one expression. To go further, assert it, check and ask again. After a stop, the next
    /// call starts over.
    pub fn implied_bounds(&mut self, budget: &mut Budget) -> Result<Vec<ImpliedBound>, Stop> {
        let (simplex, mut tightest) = (&self.relaxation.simplex, Tightest::default());
        let mut slacks = Vec::new();
        for bound @ Bound { column, side, value, .. } in &simplex.trail()[self.forms.reported..] {
            budget.spend(4 + simplex.users(*column).len())?;
            slacks.extend(simplex.is_slack(*column).then_some(*column));
            slacks.extend(simplex.users(*column));
            if self.forms.on(*column).next().is_some()
                && let Some(support) = self.support(bound, &Rational::ONE)
            {
                let (value, supports) = (value.clone(), [None, Some(support)].into());
                let derived = Derived { value, supports, own: 0, weight: Rational::ONE };
                tightest.offer(*column, *side, derived);
            }
        }
        slacks.sort_unstable();
        slacks.dedup();
        for slack in slacks.into_iter().filter(|&it| simplex.definition(it).len() <= LONGEST_ROW) {
            budget.spend(4 * simplex.definition(slack).len())?;
            Side::BOTH.into_iter().for_each(|end| self.derive(slack, end, &mut tightest));
        }
        let mut implied = Vec::new();
        for ((column, side), derived) in tightest.0 {
            self.report(column, Side::BOTH[side], &derived, &mut implied);
        }
        self.forms.reported = simplex.trail().len();
        Ok(implied)
    }

    /// The literal of a bound, with the multiplier that gives the bound this `weight`.
    fn support(&self, bound: &Bound, weight: &Rational) -> Option<(Lit, Rational)> {
        let lit = lit_of(bound.reason);
        Some((lit, self.meaning(lit)?.multiplier(bound.side, weight)))
    }

    /// Offers the bounds that the definition of `slack`, summed at `end`, puts on tracked columns.
    fn derive(&self, slack: Column, end: Side, tightest: &mut Tightest) {
        let (simplex, mut bounds) = (&self.relaxation.simplex, Vec::new());
        simplex.implied_bounds(slack, end, |it| self.forms.on(it).next().is_some(), &mut bounds);
        if bounds.is_empty() {
            return;
        }
        let terms: Vec<_> = simplex.supports(slack, end).collect();
        let supports: Supports = terms
            .iter()
            .map(|(_, id, factor)| self.support(simplex.bound((*id)?), &factor.abs()))
            .collect();
        for Implied { column, position, side, mut value } in bounds {
            if self.relaxation.is_integer(column) {
                value = side.round(&value).into();
            }
            let (own, supports) = (position as usize, supports.clone());
            let derived = Derived { value, supports, own, weight: terms[own].2.abs() };
            tightest.offer(column, side, derived);
        }
    }

    /// Restates a bound on a column for each of its forms, but for one that it was asserted on.
    fn report(&self, column: Column, side: Side, bound: &Derived, implied: &mut Vec<ImpliedBound>) {
        let source = match &*bound.supports {
            [None, Some((reason, _))] => self.forms.in_force(*reason).map(|it| it.form),
            _ => None,
        };
        for (form, tracked) in self.forms.on(column).filter(|(form, _)| Some(*form) != source) {
            let side = side.flipped_if(tracked.scale.is_negative());
            let relation = if bound.value.delta.is_zero() { Relation::Le } else { Relation::Lt };
            implied.push(ImpliedBound {
                form,
                relation: if side == Side::Upper { relation } else { relation.mirrored() },
                value: &bound.value.real * &tracked.scale + tracked.expr.constant(),
                supports: bound.supports.clone(),
                own: bound.own,
                ratio: tracked.scale.abs() / &bound.weight,
            });
        }
    }
}
