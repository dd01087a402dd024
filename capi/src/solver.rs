//! `Solver`, for conjunctions.

use std::collections::BTreeMap;
use std::ffi::c_char;
use std::mem::MaybeUninit;

use farkas::certificate::{Fact, Step};
use farkas::{Checkpoint, Core, Handle, Outcome, Rational, Solver, Var};

use crate::ids::{Counter, Ids, farkas_id, not_found};
use crate::linear::farkas_constraint;
use crate::number::farkas_number;
use crate::object::{Call, Object, Opaque, output};
use crate::status::{FARKAS_UNAVAILABLE, Failure, farkas_status};

/// An incremental solver for conjunctions of constraints.
pub struct farkas_solver(Object<State>);

#[derive(Default)]
pub(crate) struct State {
    solver: Solver,
    counter: Counter,
    vars: Ids<Var>,
    constraints: Ids<Handle>,
    checkpoints: BTreeMap<farkas_id, Checkpoint>,
    /// That of the last check, until something changes.
    outcome: Option<Outcome>,
}

/// A constraint of an unsat core.
#[repr(C)]
pub struct farkas_core_member {
    /// What `farkas_solver_assert` gave for it.
    pub constraint: farkas_id,
    /// Its Farkas coefficient, for the constraint turned to read `e <= 0`, `e < 0` or `e == 0`. All
    /// are 0 if the proof needs a case split.
    pub multiplier: farkas_number,
}

impl State {
    fn core(&self) -> Result<&Core, Failure> {
        let Some(Outcome::Unsat(core)) = &self.outcome else {
            return Err(Failure::new(FARKAS_UNAVAILABLE, "no check has just answered unsat"));
        };
        Ok(core)
    }
}

/// The coefficient of each constraint of a core whose proof is one sum; otherwise zeros.
fn multipliers(core: &Core) -> Vec<Rational> {
    let mut multipliers = vec![Rational::ZERO; core.handles().len()];
    if let [Step::Sum(terms)] = core.certificate().steps() {
        for (fact, multiplier) in terms {
            let Fact::Premise(index) = fact else {
                unreachable!("without a split there is no case")
            };
            multipliers[*index] += multiplier;
        }
    }
    multipliers
}

impl Opaque for farkas_solver {
    type State = State;
    const NAME: &str = "solver";

    fn object(&self) -> &Object<State> {
        &self.0
    }
}

/// A solver without variables or constraints.
#[unsafe(no_mangle)]
pub extern "C" fn farkas_solver_new() -> *mut farkas_solver {
    Box::into_raw(Box::new(farkas_solver(Object::default())))
}

/// Frees the solver, if it is not null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_free(solver: *mut farkas_solver) -> farkas_status {
    unsafe { Opaque::free(solver) }
}

/// Limits each later check to so many deterministic steps, and so much time. 0 is no limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_set_limits(
    solver: *mut farkas_solver,
    steps: u64,
    milliseconds: u64,
) -> farkas_status {
    unsafe { Opaque::set_limits(solver, steps, milliseconds) }
}

/// From any thread: stops the running check, or else the next one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_interrupt(solver: *mut farkas_solver) -> farkas_status {
    unsafe { Opaque::interrupt(solver) }
}

/// Creates an integer or a real variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_new_var(
    solver: *mut farkas_solver,
    is_integer: bool,
    var: Option<&mut MaybeUninit<farkas_id>>,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let var = output(var, "var")?;
        let name = format!("x{}", state.counter.peek());
        let new = if is_integer { state.solver.int(&name) } else { state.solver.real(&name) };
        state.outcome = None;
        var.write(state.vars.insert(new, &mut state.counter));
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}

/// Adds a constraint, and gives the id by which a core names it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_assert(
    solver: *mut farkas_solver,
    constraint: Option<&farkas_constraint>,
    id: Option<&mut MaybeUninit<farkas_id>>,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let id = output(id, "id")?;
        let handle =
            state.solver.assert(unsafe { farkas_constraint::read(constraint, &state.vars) }?)?;
        state.outcome = None;
        id.write(state.constraints.insert(handle, &mut state.counter));
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}

/// Marks the present state. A checkpoint can be used any number of times.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_checkpoint(
    solver: *mut farkas_solver,
    checkpoint: Option<&mut MaybeUninit<farkas_id>>,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let checkpoint = output(checkpoint, "checkpoint")?;
        let id = *checkpoint.write(state.counter.issue());
        state.checkpoints.insert(id, state.solver.checkpoint());
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}

/// Returns to a checkpoint. The variables, constraints and checkpoints made since then are gone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_backtrack(
    solver: *mut farkas_solver,
    checkpoint: farkas_id,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let known = state.checkpoints.get(&checkpoint);
        state.solver.backtrack(*known.ok_or_else(|| not_found("checkpoint", checkpoint))?)?;
        state.checkpoints.split_off(&(checkpoint + 1));
        state.vars.remove_after(checkpoint);
        state.constraints.remove_after(checkpoint);
        state.outcome = None;
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}

/// Decides the constraints. Their model or core can be read until something is added or taken back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_check(
    solver: *mut farkas_solver,
    is_sat: Option<&mut MaybeUninit<bool>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let is_sat = output(is_sat, "is_sat")?;
        state.solver.set_limits(call.limits.clone());
        match state.outcome.insert(state.solver.check()) {
            Outcome::Unknown(stop) => return Err(Failure::from(*stop)),
            outcome => is_sat.write(matches!(outcome, Outcome::Sat(_))),
        };
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}

/// The value of a variable in the model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_value(
    solver: *mut farkas_solver,
    var: farkas_id,
    value: Option<&mut MaybeUninit<farkas_number>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let value = output(value, "value")?;
        let var = state.vars.get("variable", var)?;
        let Some(Outcome::Sat(model)) = &state.outcome else {
            return Err(Failure::new(FARKAS_UNAVAILABLE, "no check has just answered sat"));
        };
        value.write(farkas_number::of(&model[var], call));
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}

/// Constraints that contradict each other, oldest first, with their coefficients.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_core(
    solver: *mut farkas_solver,
    members: Option<&mut MaybeUninit<*const farkas_core_member>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let members = output(members, "members")?;
        let count = output(count, "count")?;
        let core = state.core()?;
        let member = |(&handle, multiplier)| farkas_core_member {
            constraint: state.constraints.id_of(handle),
            multiplier: farkas_number::of(&multiplier, call),
        };
        let all = core.handles().iter().zip(multipliers(core)).map(member).collect();
        count.write(core.handles().len());
        members.write(call.lend(all));
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}

/// The proof of the core for a human reader, case splits included. The variable with the id 7 is `x7`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_proof(
    solver: *mut farkas_solver,
    text: Option<&mut MaybeUninit<*const c_char>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let text = output(text, "text")?;
        text.write(call.lend_text(state.core()?.certificate().to_string()));
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}
