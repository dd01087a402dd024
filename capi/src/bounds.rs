//! Bounds by value, for a host that has no atom for each bound.

use std::mem::MaybeUninit;

use crate::host::{farkas_lit, read_lit};
use crate::ids::{Ids, farkas_id};
use crate::linear::{code_of, farkas_relation, farkas_term, read_relation, read_sum};
use crate::number::farkas_number;
use crate::object::{Call, Opaque, Outputs, output};
use crate::proofs::{farkas_summand, summands};
use crate::status::farkas_status;
use crate::theory::{State, farkas_theory};

/// A bound on a form that follows from asserted literals and bounds.
#[repr(C)]
pub struct farkas_implied_bound {
    /// The form that is bounded.
    pub form: farkas_id,
    /// How it compares with `value`.
    pub relation: farkas_relation,
    /// The limit.
    pub value: farkas_number,
    /// What implies the bound. These add up to it, but for a last rounding.
    pub reasons: *const farkas_summand,
    /// The number of reasons.
    pub count: usize,
}

/// Makes a form of the sum of `count` terms, to take bounds and have them reported.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_track(
    theory: *mut farkas_theory,
    terms: *const farkas_term,
    count: usize,
    form: Option<&mut MaybeUninit<farkas_id>>,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let form = output(form, "form")?;
        let new = state.theory.track(unsafe { read_sum(terms, count, &state.vars) }?)?;
        form.write(state.forms.insert(new, &mut state.counter));
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// Forgets a form, with the bounds on it. Do not ask for explanations that were made before.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_release_form(
    theory: *mut farkas_theory,
    form: farkas_id,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let form = state.forms.get("form", form)?;
        state.theory.release_form(form)?;
        state.forms.remove(form);
        state.model = None;
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// Asserts a bound at the current level; `FARKAS_NE` is none. Conflicts and explanations name it by
/// `reason`, a literal that is no atom, and that is free again once this level is closed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_assert_bound(
    theory: *mut farkas_theory,
    form: farkas_id,
    relation: farkas_relation,
    value: farkas_number,
    reason: farkas_lit,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let (form, reason) = (state.forms.get("form", form)?, read_lit(reason)?);
        state.theory.assert_bound(
            form,
            read_relation(relation)?,
            unsafe { value.read() }?,
            reason,
        )?;
        state.taken.insert(reason.var());
        state.model = None;
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// After a check: the bounds on forms that follow from what has been asserted since the last call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_implied_bounds(
    theory: *mut farkas_theory,
    bounds: Option<&mut MaybeUninit<*const farkas_implied_bound>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let outputs = Outputs::new(bounds, "bounds", count)?;
        let mut implied = Vec::new();
        for bound in call.limits.spend_on(|budget| state.theory.implied_bounds(budget))? {
            let reasons = summands(bound.reasons(), call);
            implied.push(farkas_implied_bound {
                form: state.forms.id_of(bound.form()),
                relation: code_of(bound.relation()),
                value: farkas_number::of(bound.value(), call),
                count: reasons.len(),
                reasons: call.lend(reasons),
            });
        }
        outputs.write(implied, call)
    };
    unsafe { Opaque::enter(theory, body) }
}
