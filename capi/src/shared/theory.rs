//! The shared terms of a theory.

use std::mem::MaybeUninit;

use super::farkas_equality;
use crate::host::{farkas_lit, lit_codes, read_lit, read_var};
use crate::ids::{Ids, farkas_id};
use crate::linear::farkas_sum;
use crate::object::{Call, Opaque, Outputs, output};
use crate::status::farkas_status;
use crate::theory::{State, farkas_theory};

/// Marks a sum as a term that another theory also knows. Backtracking does not undo this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_share(
    theory: *mut farkas_theory,
    sum: Option<&farkas_sum>,
    term: Option<&mut MaybeUninit<farkas_id>>,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let term = output(term, "term")?;
        let new = state.theory.share(unsafe { farkas_sum::read(sum, &state.vars) }?)?;
        term.write(state.terms.insert(new, &mut state.counter));
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// Ends the sharing of a term. Equalities that were registered or asserted on it remain, and those
/// between other terms may be reported again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_release_shared(
    theory: *mut farkas_theory,
    term: farkas_id,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let term = state.terms.get("shared term", term)?;
        state.theory.release_shared(term)?;
        state.terms.remove(term);
        state.model = None;
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// Like `farkas_theory_register`, for the constraint that two shared terms are equal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_register_equality(
    theory: *mut farkas_theory,
    atom: farkas_lit,
    first: farkas_id,
    second: farkas_id,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let (atom, [a, b]) =
            (read_var(atom)?, [first, second].map(|it| state.terms.get("shared term", it)));
        state.theory.register_equality(atom, a?, b?)?;
        state.taken.insert(atom);
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// Asserts at the current level that two shared terms are equal, or that they differ. The `reason` is
/// as in `farkas_theory_assert_bound`; it is in no lemma.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_assert_equality(
    theory: *mut farkas_theory,
    first: farkas_id,
    second: farkas_id,
    is_equal: bool,
    reason: farkas_lit,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let (reason, [a, b]) =
            (read_lit(reason)?, [first, second].map(|it| state.terms.get("shared term", it)));
        match is_equal {
            true => state.theory.assert_equality(a?, b?, reason)?,
            false => state.theory.assert_disequality(a?, b?, reason)?,
        }
        state.taken.insert(reason.var());
        state.model = None;
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// After a check: new equalities between shared terms that follow from the asserted equations, at the
/// cost of what has been asserted since the last call. With `wants_all`, all that hold over the reals,
/// which reads everything and is for final checks. The ids last until the current level is closed,
/// after which what still holds is reported again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_implied_equalities(
    theory: *mut farkas_theory,
    wants_all: bool,
    equalities: Option<&mut MaybeUninit<*const farkas_equality>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let outputs = Outputs::new(equalities, "equalities", count)?;
        let State { theory, terms, equalities, counter, .. } = state;
        let new = call.limits.spend_on(|budget| match wants_all {
            true => theory.all_implied_equalities(budget),
            false => theory.implied_equalities(budget),
        });
        outputs.write(farkas_equality::implied(new?, terms, equalities, counter), call)
    };
    unsafe { Opaque::enter(theory, body) }
}

/// The literals and reasons from which an implied equality follows; none, if the terms are the same sum.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_explain_equality(
    theory: *mut farkas_theory,
    equality: farkas_id,
    antecedents: Option<&mut MaybeUninit<*const farkas_lit>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let outputs = Outputs::new(antecedents, "antecedents", count)?;
        outputs.write(lit_codes(&state.equalities.find("equality", equality)?.reasons()), call)
    };
    unsafe { Opaque::enter(theory, body) }
}

/// After a final check that accepted: moves the model so that shared terms differ where there is room,
/// and gives those that are still equal, each with the oldest of its value. No others are equal in it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_suggested_equalities(
    theory: *mut farkas_theory,
    equalities: Option<&mut MaybeUninit<*const farkas_equality>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let (outputs, theory) = (Outputs::new(equalities, "equalities", count)?, state.accepted()?);
        let pairs = call.limits.spend_on(|budget| theory.suggested_equalities(budget))?;
        outputs.write(farkas_equality::suggested(pairs.unwrap_or_default(), &state.terms), call)
    };
    unsafe { Opaque::enter(theory, body) }
}

/// After a final check that accepted: moves the model so that these sums differ where there is room.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_separate(
    theory: *mut farkas_theory,
    sums: *const farkas_sum,
    count: usize,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let sums = unsafe { farkas_sum::read_all(sums, count, &state.vars) }?;
        let theory = state.accepted()?;
        Ok(call.limits.spend_on(|budget| theory.separate(sums, budget))?)
    };
    unsafe { Opaque::enter(theory, body) }
}
