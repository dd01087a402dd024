//! Bounds by value, for hosts in the style of lazy clause generation: bounds on a tracked form that
//! no atom stands for, each under a reason of the host's choosing.

use std::collections::BTreeMap;

use super::Arithmetic;
use crate::error::Error;
use crate::linear::{Constraint, Expr, Normal, Relation, Var};
use crate::number::Rational;
use crate::relaxation::Condition;
use crate::simplex::{Column, PerColumn};
use crate::stamp::{Stamp, Stamps};
use crate::theory::{BoolVar, Lit};

/// A linear expression that [`Arithmetic`] takes bounds on, and reports bounds of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Form(u64, Stamp);

/// `expr` is `scale` times the column, plus its constant.
#[derive(Clone)]
pub(super) struct Tracked {
    pub expr: Expr,
    pub scale: Rational,
    pub column: Column,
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
}

/// Invariant: while a literal is the reason of a bound in force, its variable is no atom.
#[derive(Clone, Default)]
pub(super) struct Forms {
    tracked: BTreeMap<Form, Tracked>,
    on_column: PerColumn<Vec<Form>>,
    /// By reason.
    bounds: Vec<Option<ByValue>>,
    issued: u64,
    stamps: Stamps,
    /// How much of the simplex's trail has had its implied bounds reported.
    pub reported: usize,
}

impl Forms {
    pub fn mention(&self, var: Var) -> bool {
        self.tracked.values().any(|it| !it.expr.coefficient(var).is_zero())
    }

    pub fn on(&self, column: Column) -> impl Iterator<Item = (Form, &Tracked)> {
        self.on_column.get(column).into_iter().flatten().map(|form| (*form, &self.tracked[form]))
    }

    /// The bound that `reason` was last given for, and its form, unless that has been released.
    pub fn bound(&self, reason: Lit) -> Option<(&ByValue, &Tracked)> {
        let bound = self.bounds.get(reason.index())?.as_ref()?;
        Some((bound, self.tracked.get(&bound.form)?))
    }

    pub fn constraint(&self, reason: Lit) -> Option<Constraint> {
        let (bound, form) = self.bound(reason)?;
        Some(Constraint::new(&form.expr, bound.relation, &bound.value))
    }

    pub fn in_force(&self, reason: Lit) -> Option<&ByValue> {
        self.bounds.get(reason.index())?.as_ref().filter(|bound| bound.is_in_force)
    }

    pub fn take_back(&mut self, reason: Lit) {
        if let Some(Some(bound)) = self.bounds.get_mut(reason.index()) {
            bound.is_in_force = false;
        }
    }

    /// Frees `var` to become an atom; `false` if a bound in force rests on it.
    pub fn vacate(&mut self, var: BoolVar) -> bool {
        let lits = [var.lit(true), var.lit(false)];
        let is_free = lits.iter().all(|&lit| self.in_force(lit).is_none());
        for lit in lits.into_iter().filter(|_| is_free) {
            self.bounds.get_mut(lit.index()).map(Option::take);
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
        let Normal { form, scale, .. } = Normal::new(&expr, Relation::Eq);
        let (column, forms) = (self.relaxation.acquire(&form).keep(), &mut self.forms);
        forms.issued += 1;
        let form = Form(forms.issued, forms.stamps.issue());
        forms.tracked.insert(form, Tracked { expr, scale, column });
        forms.on_column.cover(column);
        forms.on_column[column].push(form);
        Ok(form)
    }

    /// Forgets a form, with the bounds on it that are in force. The host must not ask for
    /// explanations that were made before.
    pub fn release_form(&mut self, form: Form) -> Result<(), Error> {
        let Tracked { column, .. } =
            self.forms.tracked.remove(&form).ok_or(Error::ForeignHandle)?;
        for position in (0..self.asserted.len()).rev() {
            let reason = self.asserted[position];
            if self.forms.in_force(reason).is_some_and(|bound| bound.form == form) {
                self.retract(position, column);
            }
        }
        self.solution = None;
        self.has_conflict_sum = false;
        self.forms.on_column[column].retain(|&it| it != form);
        self.relaxation.release(column);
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
        let Tracked { expr, scale, column } =
            self.forms.tracked.get(&form).ok_or(Error::ForeignHandle)?;
        if relation == Relation::Ne {
            return Err(Error::Unsupported("a disequality is no bound: register it as an atom"));
        } else if self.atoms.contains(reason.var()) {
            return Err(Error::AlreadyAnAtom);
        } else if self.forms.in_force(reason).is_some() {
            return Err(Error::ReasonInUse);
        }
        let (column, value) = (*column, value.into());
        let condition = Condition::new(
            if scale.is_negative() { relation.mirrored() } else { relation },
            (&value - expr.constant()) / scale,
            self.relaxation.is_integer(column),
        );
        let bounds = &mut self.forms.bounds;
        bounds.resize(bounds.len().max(reason.index() + 1), None);
        bounds[reason.index()] =
            Some(ByValue { form, relation, value, column, condition, is_in_force: true });
        self.asserted.push(reason);
        self.solution = None;
        self.has_conflict_sum = false;
        Ok(())
    }
}
