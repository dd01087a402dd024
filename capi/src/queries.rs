//! What a solver answers besides a plain check: assumptions, entailment and minimal cores.

use std::mem::MaybeUninit;

use farkas::{Entailment, Handle};

use crate::ids::{Ids, farkas_id};
use crate::linear::farkas_constraint;
use crate::object::{Call, Opaque, output, read_array};
use crate::solver::{State, farkas_solver};
use crate::status::{Failure, farkas_status};

unsafe fn read_handles(
    state: &State,
    ids: *const farkas_id,
    count: usize,
) -> Result<Vec<Handle>, Failure> {
    let ids = unsafe { read_array(ids, count, "constraints") }?;
    ids.iter().map(|&id| state.constraints.get("constraint", id)).collect()
}

/// Prepares a constraint without putting it in force, and gives its id.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_declare(
    solver: *mut farkas_solver,
    constraint: Option<&farkas_constraint>,
    id: Option<&mut MaybeUninit<farkas_id>>,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let id = output(id, "id")?;
        let handle =
            state.solver.declare(unsafe { farkas_constraint::read(constraint, &state.vars) }?)?;
        id.write(state.constraints.push(handle, &mut state.counter));
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}

/// Puts a declared constraint in force, until a backtrack to an earlier checkpoint.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_activate(
    solver: *mut farkas_solver,
    constraint: farkas_id,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let handle = state.constraints.get("constraint", constraint)?;
        Ok(state.changing().activate(handle)?)
    };
    unsafe { Opaque::enter(solver, body) }
}

/// Like `farkas_solver_check`, with these declared constraints in force for this check only.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_check_assuming(
    solver: *mut farkas_solver,
    constraints: *const farkas_id,
    count: usize,
    is_sat: Option<&mut MaybeUninit<bool>>,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let is_sat = output(is_sat, "is_sat")?;
        let assumptions = unsafe { read_handles(state, constraints, count) }?;
        let outcome = state.changing().check_assuming(&assumptions)?;
        is_sat.write(state.keep(outcome)?);
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}

/// Whether the constraints in force imply `goal`. If so the core is those that do; if not the model
/// violates it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_entails(
    solver: *mut farkas_solver,
    goal: Option<&farkas_constraint>,
    holds: Option<&mut MaybeUninit<bool>>,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let holds = output(holds, "holds")?;
        let goal = unsafe { farkas_constraint::read(goal, &state.vars) }?;
        match state.changing().entails(goal)? {
            Entailment::Holds(core) => state.evidence.core = Some(core),
            Entailment::Fails(model) => state.evidence.model = Some(model),
        }
        holds.write(state.evidence.core.is_some());
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}

/// Makes the core a part of these constraints from which none can be dropped. Only they count, in force
/// or not. `FARKAS_UNAVAILABLE` if they do not contradict each other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_minimize_core(
    solver: *mut farkas_solver,
    constraints: *const farkas_id,
    count: usize,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let handles = unsafe { read_handles(state, constraints, count) }?;
        state.evidence.core = Some(state.changing().minimal_core(&handles)?);
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}
