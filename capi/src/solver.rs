//! `Solver`, for conjunctions.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use farkas::certificate::{Fact, Step};
use farkas::{
    Checkpoint, Core, Expr, Handle, ImpliedEquality, Model, Options, Outcome, Rational, Shared,
    Solver, Var, Verdict,
};

use crate::ids::{Counter, Ids, IndexedStack, Stack, farkas_id};
use crate::linear::{farkas_constraint, farkas_sum};
use crate::number::farkas_number;
use crate::object::{Call, Object, Opaque, Outputs, output};
use crate::status::{Failure, farkas_status};

/// An incremental solver for conjunctions of constraints.
pub struct farkas_solver(Object<State>);

#[derive(Default)]
pub(crate) struct State {
    pub solver: Solver,
    pub options: Options,
    pub counter: Counter,
    pub vars: IndexedStack<Var>,
    pub constraints: Stack<Handle>,
    pub terms: Stack<Shared>,
    pub equalities: Stack<ImpliedEquality<Handle>>,
    checkpoints: Stack<Checkpoint>,
    pub evidence: Evidence,
}

/// That of the last check or query, until something is added or taken back.
#[derive(Default)]
pub(crate) struct Evidence {
    pub model: Option<Model>,
    pub core: Option<Core>,
    /// Whether the model is the solver's own, which can be moved, and fetched when it is first read.
    pub is_in_solver: bool,
}

/// A constraint of an unsat core.
#[repr(C)]
pub struct farkas_core_member {
    /// What `farkas_solver_assert` or `farkas_solver_declare` gave for it.
    pub constraint: farkas_id,
    /// Its Farkas coefficient, for the constraint turned to read `e <= 0`, `e < 0` or `e == 0`. All
    /// are 0 if the proof needs a case split.
    pub multiplier: farkas_number,
}

fn no_model() -> Failure {
    Failure::unavailable("no check or query has just answered sat with a model")
}

impl State {
    pub fn set_options(&mut self, options: Options) -> Result<(), Failure> {
        self.options = options;
        Ok(self.solver.set_options(options)?)
    }

    /// The solver, for a call that ends the evidence. That goes first, or the solver would copy the tables
    /// that they share.
    pub fn changing(&mut self) -> &mut Solver {
        self.evidence = Evidence::default();
        &mut self.solver
    }

    /// With no evidence held: keeps that of an outcome, and returns whether it is sat.
    pub fn keep(&mut self, outcome: Outcome) -> Result<bool, Failure> {
        match outcome {
            Outcome::Sat(model) => self.evidence.model = Some(model),
            Outcome::Unsat(core) => self.evidence.core = Some(core),
            Outcome::Unknown(stop) => return Err(stop.into()),
        }
        Ok(self.evidence.model.is_some())
    }

    pub fn core(&self) -> Result<&Core, Failure> {
        self.evidence
            .core
            .as_ref()
            .ok_or_else(|| Failure::unavailable("no check has just answered unsat with a core"))
    }

    fn model(&mut self) -> Result<&Model, Failure> {
        let Evidence { model, is_in_solver, .. } = &mut self.evidence;
        if model.is_none() && *is_in_solver {
            *model = self.solver.model();
        }
        model.as_ref().ok_or_else(no_model)
    }

    /// The solver, for a call that needs a model and may move it.
    pub fn satisfied(&mut self) -> Result<&mut Solver, Failure> {
        if !self.evidence.is_in_solver {
            return Err(no_model());
        }
        self.evidence.model = None;
        Ok(&mut self.solver)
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
            // The premise after the core's denies a conclusion.
            if let Some(sum) = multipliers.get_mut(*index) {
                *sum += multiplier;
            }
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
    let object = Object::new(|limits| {
        let mut state = State::default();
        state.solver.set_limits(limits.of_one_call());
        state
    });
    Box::into_raw(Box::new(farkas_solver(object)))
}

/// Frees the solver, if it is not null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_free(solver: *mut farkas_solver) -> farkas_status {
    unsafe { Opaque::free(solver) }
}

/// Limits each later check or query to so many deterministic steps, and so much time. 0 is no limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_set_limits(
    solver: *mut farkas_solver,
    steps: u64,
    milliseconds: u64,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        call.limits.set_for_each_call(steps, milliseconds);
        state.solver.set_limits(call.limits.of_one_call());
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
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
        let solver = state.changing();
        let new = if is_integer { solver.int(&name) } else { solver.real(&name) };
        var.write(state.vars.push(new, &mut state.counter));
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
        let constraint = unsafe { farkas_constraint::read(constraint, &state.vars) }?;
        let handle = state.changing().assert(constraint)?;
        id.write(state.constraints.push(handle, &mut state.counter));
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
        checkpoint.write(state.checkpoints.push(state.solver.checkpoint(), &mut state.counter));
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}

/// Returns to a checkpoint. All that has got an id since then is gone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_backtrack(
    solver: *mut farkas_solver,
    checkpoint: farkas_id,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let known = *state.checkpoints.find("checkpoint", checkpoint)?;
        state.changing().backtrack(known)?;
        state.checkpoints.remove_after(checkpoint);
        state.terms.remove_after(checkpoint);
        state.equalities.remove_after(checkpoint);
        state.vars.remove_after(checkpoint);
        state.constraints.remove_after(checkpoint);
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
    let body = |state: &mut State, _: &mut Call| {
        let is_sat = output(is_sat, "is_sat")?;
        let outcome = state.changing().check();
        state.evidence.is_in_solver = *is_sat.write(state.keep(outcome)?);
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}

/// Like `farkas_solver_check`, but it makes no core, and no model until a value is read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_verdict(
    solver: *mut farkas_solver,
    is_sat: Option<&mut MaybeUninit<bool>>,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let is_sat = output(is_sat, "is_sat")?;
        state.evidence.is_in_solver = match state.changing().verdict() {
            Verdict::Unknown(stop) => return Err(stop.into()),
            verdict => *is_sat.write(verdict == Verdict::Sat),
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
        let var = Expr::from(state.vars.get("variable", var)?);
        value.write(farkas_number::of_value(&var, state.model()?, call)?);
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}

/// The value of a sum in the model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_evaluate(
    solver: *mut farkas_solver,
    sum: Option<&farkas_sum>,
    value: Option<&mut MaybeUninit<farkas_number>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let (value, sum) =
            (output(value, "value")?, unsafe { farkas_sum::read(sum, &state.vars) }?);
        value.write(farkas_number::of_value(&sum, state.model()?, call)?);
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}

/// Constraints that contradict each other, or that imply the goal or the optimum of the last query,
/// oldest first, with their coefficients. Only the certificate has that of the denied conclusion.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_core(
    solver: *mut farkas_solver,
    members: Option<&mut MaybeUninit<*const farkas_core_member>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let outputs = Outputs::new(members, "members", count)?;
        let core = state.core()?;
        let member = |(&handle, multiplier)| farkas_core_member {
            constraint: state.constraints.id_of(handle),
            multiplier: farkas_number::of(&multiplier, call),
        };
        let all = core.handles().iter().zip(multipliers(core)).map(member).collect();
        outputs.write(all, call)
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
