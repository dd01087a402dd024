//! The shared terms of a solver.

use std::mem::MaybeUninit;

use super::farkas_equality;
use crate::ids::{Ids, farkas_id};
use crate::linear::farkas_sum;
use crate::object::{Call, Opaque, Outputs, output};
use crate::solver::{State, farkas_solver};
use crate::status::farkas_status;

/// Marks a sum as a term that another theory also knows, until a backtrack to an earlier checkpoint.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_share(
    solver: *mut farkas_solver,
    sum: Option<&farkas_sum>,
    term: Option<&mut MaybeUninit<farkas_id>>,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let term = output(term, "term")?;
        let new = state.solver.share(unsafe { farkas_sum::read(sum, &state.vars) }?)?;
        term.write(state.terms.push(new, &mut state.counter));
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}

/// Like `farkas_theory_implied_equalities`, for the constraints in force; it needs no check. The ids
/// last until a backtrack to an earlier checkpoint, after which what still holds is reported again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_implied_equalities(
    solver: *mut farkas_solver,
    wants_all: bool,
    equalities: Option<&mut MaybeUninit<*const farkas_equality>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let outputs = Outputs::new(equalities, "equalities", count)?;
        let State { solver, terms, equalities, counter, .. } = state;
        let new =
            if wants_all { solver.all_implied_equalities() } else { solver.implied_equalities() };
        outputs.write(farkas_equality::implied(new?, terms, equalities, counter), call)
    };
    unsafe { Opaque::enter(solver, body) }
}

/// The constraints from which an implied equality follows, oldest first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_explain_equality(
    solver: *mut farkas_solver,
    equality: farkas_id,
    constraints: Option<&mut MaybeUninit<*const farkas_id>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let outputs = Outputs::new(constraints, "constraints", count)?;
        let reasons = state.equalities.find("equality", equality)?.reasons();
        outputs.write(reasons.into_iter().map(|it| state.constraints.id_of(it)).collect(), call)
    };
    unsafe { Opaque::enter(solver, body) }
}

/// Like `farkas_theory_suggested_equalities`, after a check without assumptions that answered sat.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_suggested_equalities(
    solver: *mut farkas_solver,
    equalities: Option<&mut MaybeUninit<*const farkas_equality>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let outputs = Outputs::new(equalities, "equalities", count)?;
        let pairs = state.satisfied()?.suggested_equalities()?.unwrap_or_default();
        outputs.write(farkas_equality::suggested(pairs, &state.terms), call)
    };
    unsafe { Opaque::enter(solver, body) }
}

/// Like `farkas_theory_separate`, after a check without assumptions that answered sat.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_separate(
    solver: *mut farkas_solver,
    sums: *const farkas_sum,
    count: usize,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let sums = unsafe { farkas_sum::read_all(sums, count, &state.vars) }?;
        Ok(state.satisfied()?.separate(sums)?)
    };
    unsafe { Opaque::enter(solver, body) }
}
