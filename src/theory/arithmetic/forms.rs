//! Bounds by value, for hosts in the style of lazy clause generation: bounds on a tracked form that
//! no atom stands for, each under a reason of the host's choosing. An equality or a disequality between
//! shared terms is one on a form of its own, which the host never sees.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::Arithmetic;
use crate::error::Error;
use crate::linear::{Constraint, Expr, Normal, Relation};
use crate::number::Rational;
use crate::relaxation::{Condition, Relaxation};
use crate::simplex::{Column, PerColumn};
use crate::stamp::{Stamp, Stamps};
use crate::theory::{BoolVar, Lit};

/// How many equalities may be taken back before their columns go. More spare the pivots of those that come
/// back, and leave more columns in the way of checks.
const MOST_LAPSED: usize = 256;

/// A linear expression that [`Arithmetic`] takes bounds on, and reports bounds of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Form(u64, Stamp);

/// `expr` is `scale` times the column, plus its constant.
#[derive(Clone)]
pub(super) struct Tracked {
    pub expr: Expr,
    pub scale: Rational,
    pub column: Column,
    /// The reason that it was made for, and that it goes with, unless the host has tracked it.
    owner: Option<Lit>,
}

/// What a reason stands for: `form ⋈ value`, which is `condition` on `column`.
#[derive(Clone)]
pub(super) struct ByValue {
    pub form: Form,
    relation: Relation,
    value: Rational,
    pub column: Column,
    pub condition: Condition,
    /// A bound that was taken back is remembered until its reason is used again, for proofs.
    is_in_force: bool,
    has_own_form: bool,
}

/// Invariant: while a literal is the reason of a bound in force, its variable is no atom.
#[derive(Clone, Default)]
pub(super) struct Forms {
    tracked: BTreeMap<Form, Tracked>,
    on_column: PerColumn<Vec<Form>>,
    /// By reason.
    bounds: Vec<Option<ByValue>>,
    /// Includes the reasons that still have a form of their own, but are not in force.
    lapsed: Vec<Lit>,
    /// What the reasons stood for whose own forms have gone since.
    memories: HashMap<Lit, Constraint>,
    issued: u64,
    stamps: Stamps,
    /// How much of the simplex's trail has had its implied bounds reported.
    pub reported: usize,
}

impl Forms {
    fn insert(&mut self, expr: Expr, owner: Option<Lit>, relaxation: &mut Relaxation) -> Form {
        let Normal { form, scale, .. } = Normal::new(&expr, Relation::Eq);
        let column = relaxation.acquire(&form).keep();
        self.issued += 1;
        let form = Form(self.issued, self.stamps.issue());
        self.tracked.insert(form, Tracked { expr, scale, column, owner });
        self.on_column.cover(column);
        self.on_column[column].push(form);
        form
    }

    /// Removes a form that has no bound in force.
    fn remove(&mut self, form: Form, relaxation: &mut Relaxation) {
        if let Some(Tracked { column, .. }) = self.tracked.remove(&form) {
            self.on_column[column].retain(|&it| it != form);
            relaxation.release(column);
        }
    }

    fn all_on(&self, column: Column) -> impl Iterator<Item = (Form, &Tracked)> {
        self.on_column.get(column).into_iter().flatten().map(|form| (*form, &self.tracked[form]))
    }

    /// The forms of the host on a column.
    pub fn on(&self, column: Column) -> impl Iterator<Item = (Form, &Tracked)> {
        self.all_on(column).filter(|it| it.1.owner.is_none())
    }

    /// The lapsed reasons that keep a form on a column; `None` if anything else keeps one.
    pub fn lapsed_on(&self, column: Column) -> Option<Vec<Lit>> {
        let lapsed = |it: &Tracked| it.owner.filter(|&reason| self.in_force(reason).is_none());
        self.all_on(column).map(|it| lapsed(it.1)).collect()
    }

    /// Removes the form of a reason that has lapsed, and keeps only its constraint.
    pub fn retire(&mut self, reason: Lit, relaxation: &mut Relaxation) {
        if self.bound(reason).is_some_and(|(it, _)| it.has_own_form && !it.is_in_force)
            && let Some(constraint) = self.constraint(reason)
        {
            self.forget(reason, relaxation);
            self.memories.insert(reason, constraint);
        }
    }

    #[inline]
    pub fn tidy(&mut self, relaxation: &mut Relaxation) {
        if self.lapsed.len() > MOST_LAPSED {
            std::mem::take(&mut self.lapsed).into_iter().for_each(|it| self.retire(it, relaxation));
        }
    }

    /// Forgets what a reason stood for, which is not in force.
    fn forget(&mut self, reason: Lit, relaxation: &mut Relaxation) {
        if !self.memories.is_empty() {
            self.memories.remove(&reason);
        }
        if let Some(ByValue { form, has_own_form: true, .. }) =
            self.bounds.get_mut(reason.index()).and_then(Option::take)
        {
            self.remove(form, relaxation);
        }
    }

    /// The bound that `reason` was last given for, and its form, unless that has been released.
    pub fn bound(&self, reason: Lit) -> Option<(&ByValue, &Tracked)> {
        let bound = self.bounds.get(reason.index())?.as_ref()?;
        Some((bound, self.tracked.get(&bound.form)?))
    }

    pub fn constraint(&self, reason: Lit) -> Option<Constraint> {
        let Some((bound, form)) = self.bound(reason) else {
            return self.memories.get(&reason).cloned();
        };
        Some(Constraint::new(&form.expr, bound.relation, &bound.value))
    }

    pub fn in_force(&self, reason: Lit) -> Option<&ByValue> {
        self.bounds.get(reason.index())?.as_ref().filter(|bound| bound.is_in_force)
    }

    pub fn take_back(&mut self, reason: Lit) {
        if let Some(Some(bound)) = self.bounds.get_mut(reason.index()) {
            bound.is_in_force = false;
            self.lapsed.extend(bound.has_own_form.then_some(reason));
        }
    }

    /// Frees `var` to become an atom; `false` if a bound in force rests on it.
    pub fn vacate(&mut self, var: BoolVar, relaxation: &mut Relaxation) -> bool {
        let lits = [var.lit(true), var.lit(false)];
        let is_free = lits.iter().all(|&lit| self.in_force(lit).is_none());
        for lit in lits.into_iter().filter(|_| is_free) {
            self.forget(lit, relaxation);
        }
        is_free
    }
}

impl Arithmetic {
    /// Prepares an expression for [`assert_bound`](Self::assert_bound) and
    /// [`implied_bounds`](Self::implied_bounds). Backtracking does not undo this.
    pub fn track(&mut self, expr: impl Into<Expr>) -> Result<Form, Error> {
        let expr = expr.into();
        self.variables.validate(&expr)?;
        Ok(self.forms.insert(expr, None, &mut self.relaxation))
    }

    /// Forgets a form, with the bounds on it that are in force. The host must not ask for
    /// explanations that were made before.
    pub fn release_form(&mut self, form: Form) -> Result<(), Error> {
        let column = self.forms.tracked.get(&form).ok_or(Error::ForeignHandle)?.column;
        for position in (0..self.asserted.len()).rev() {
            let reason = self.asserted[position];
            if self.forms.in_force(reason).is_some_and(|bound| bound.form == form) {
                self.retract(position, column);
            }
        }
        self.solution = None;
        self.has_conflict_sum = false;
        self.forms.remove(form, &mut self.relaxation);
        Ok(())
    }

    /// Asserts `form ⋈ value` at the current level, without an atom. Conflicts and explanations name
    /// the bound by `reason`, which the theory never implies or negates: it may be a literal of the
    /// host, or any token made with [`Lit::from_index`].
    ///
    /// A reason stands for one bound at a time. It is free again once its level is closed, and until
    /// it is used again, [`constraint`](Self::constraint) and the proofs still know its bound.
    ///
    /// Fails with [`Error::AlreadyAnAtom`] if the variable of `reason` is an atom, with
    /// [`Error::ReasonInUse`] if `reason` is not free, and with [`Error::Unsupported`] on `≠`.
    pub fn assert_bound(
        &mut self,
        form: Form,
        relation: Relation,
        value: impl Into<Rational>,
        reason: Lit,
    ) -> Result<(), Error> {
        if !self.forms.tracked.contains_key(&form) {
            return Err(Error::ForeignHandle);
        } else if relation == Relation::Ne {
            return Err(Error::Unsupported("a disequality is no bound: register it as an atom"));
        }
        self.validate_reason(reason)?;
        self.assert_by_value(form, relation, value.into(), reason);
        Ok(())
    }

    /// Asserts `expr ⋈ 0` on a form of its own.
    pub(super) fn assert_comparison(
        &mut self,
        expr: Expr,
        relation: Relation,
        reason: Lit,
    ) -> Result<(), Error> {
        self.validate_reason(reason)?;
        let form = self.forms.insert(expr, Some(reason), &mut self.relaxation);
        self.assert_by_value(form, relation, Rational::ZERO, reason);
        Ok(())
    }

    fn validate_reason(&self, reason: Lit) -> Result<(), Error> {
        if self.atoms.contains(reason.var()) {
            return Err(Error::AlreadyAnAtom);
        }
        self.forms.in_force(reason).map_or(Ok(()), |_| Err(Error::ReasonInUse))
    }

    fn assert_by_value(&mut self, form: Form, relation: Relation, value: Rational, reason: Lit) {
        self.forms.forget(reason, &mut self.relaxation);
        let &Tracked { ref expr, ref scale, column, owner } = &self.forms.tracked[&form];
        let condition = Condition::new(
            if scale.is_negative() { relation.mirrored() } else { relation },
            (&value - expr.constant()) / scale,
            self.relaxation.is_integer(column),
        );
        let bounds = &mut self.forms.bounds;
        bounds.resize(bounds.len().max(reason.index() + 1), None);
        bounds[reason.index()] = Some(ByValue {
            form,
            relation,
            value,
            column,
            condition,
            is_in_force: true,
            has_own_form: owner.is_some(),
        });
        self.asserted.push(reason);
        self.solution = None;
        self.has_conflict_sum = false;
    }
}
