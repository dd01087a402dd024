//! Minima and maxima, and the point from which a search sets out.

use std::mem::MaybeUninit;

use farkas::{Extremum, Optimum, Rational};

use crate::host::{farkas_lit, lit_codes};
use crate::ids::{Ids, farkas_id};
use crate::linear::farkas_sum;
use crate::number::farkas_number;
use crate::object::{Call, Opaque, Outputs, output, read_array};
use crate::solver::{self, farkas_solver};
use crate::status::{Failure, farkas_status};
use crate::theory::{self, farkas_theory};

/// How an optimisation has ended.
pub type farkas_extremum = i32;
/// The model has the value, and the core rules out a better one.
pub const FARKAS_ATTAINED: farkas_extremum = 0;
/// Solutions come arbitrarily close to the value. The core rules out that, and any better one. A solver
/// has no model then.
pub const FARKAS_APPROACHED: farkas_extremum = 1;
/// There are solutions better than any number. A solver has neither model nor core then.
pub const FARKAS_UNBOUNDED: farkas_extremum = 2;
/// There is no solution, as the core shows.
pub const FARKAS_INFEASIBLE: farkas_extremum = 3;

/// The extreme value of a sum.
#[repr(C)]
pub struct farkas_optimum {
    /// One of `FARKAS_ATTAINED` to `FARKAS_INFEASIBLE`.
    pub kind: farkas_extremum,
    /// 0 unless it is attained or approached.
    pub value: farkas_number,
}

/// The greatest or the least value of `objective` under the constraints in force. After
/// `FARKAS_STOPPED` the model is the best solution so far, if one was found.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_optimize(
    solver: *mut farkas_solver,
    objective: Option<&farkas_sum>,
    is_maximum: bool,
    optimum: Option<&mut MaybeUninit<farkas_optimum>>,
) -> farkas_status {
    let body = |state: &mut solver::State, call: &mut Call| {
        let optimum = output(optimum, "optimum")?;
        let (objective, solver) =
            (unsafe { farkas_sum::read(objective, &state.vars) }?, state.changing());
        let result =
            if is_maximum { solver.maximize(objective) } else { solver.minimize(objective) };
        state.evidence.model = solver.incumbent().map(|it| it.model.clone());
        let (kind, value, model, core) = match result? {
            Optimum::Attained { value, model, core, .. } => {
                (FARKAS_ATTAINED, value, Some(model), Some(core))
            }
            Optimum::Approached { value, core, .. } => (FARKAS_APPROACHED, value, None, Some(core)),
            Optimum::Unbounded { .. } => (FARKAS_UNBOUNDED, Rational::ZERO, None, None),
            Optimum::Unsat(core) => (FARKAS_INFEASIBLE, Rational::ZERO, None, Some(core)),
        };
        (state.evidence.model, state.evidence.core) = (model, core);
        optimum.write(farkas_optimum { kind, value: farkas_number::of(&value, call) });
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}

/// After a final check that accepted: the greatest or the least value of `objective` under the asserted
/// literals, and those of them that are its core. Splits do not confine it. There is still a model
/// afterwards, also after a stop.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_optimize(
    theory: *mut farkas_theory,
    objective: Option<&farkas_sum>,
    is_maximum: bool,
    optimum: Option<&mut MaybeUninit<farkas_optimum>>,
    core: Option<&mut MaybeUninit<*const farkas_lit>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> farkas_status {
    let body = |state: &mut theory::State, call: &mut Call| {
        let (optimum, core) = (output(optimum, "optimum")?, Outputs::new(core, "core", count)?);
        let objective = unsafe { farkas_sum::read(objective, &state.vars) }?;
        let theory = state.accepted()?;
        let result = call.limits.spend_on(|budget| match is_maximum {
            true => theory.maximize(objective, budget),
            false => theory.minimize(objective, budget),
        });
        let (kind, value, lits) = match result? {
            Extremum::Attained { value, core, .. } => (FARKAS_ATTAINED, value, core),
            Extremum::Approached { value, core, .. } => (FARKAS_APPROACHED, value, core),
            Extremum::Unbounded { .. } => (FARKAS_UNBOUNDED, Rational::ZERO, Vec::new()),
            Extremum::Unsat(core) => (FARKAS_INFEASIBLE, Rational::ZERO, core),
        };
        optimum.write(farkas_optimum { kind, value: farkas_number::of(&value, call) });
        core.write(lit_codes(&lits), call)
    };
    unsafe { Opaque::enter(theory, body) }
}

/// Moves the simplex to these values of these variables if the bounds of the last check allow it, so
/// that `farkas_theory_phase` leads there. This never changes a verdict, but ends the model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_prefer(
    theory: *mut farkas_theory,
    vars: *const farkas_id,
    values: *const farkas_number,
    count: usize,
    has_moved: Option<&mut MaybeUninit<bool>>,
) -> farkas_status {
    let body = |state: &mut theory::State, _: &mut Call| {
        let has_moved = output(has_moved, "has_moved")?;
        let (vars, values) =
            unsafe { (read_array(vars, count, "vars")?, read_array(values, count, "values")?) };
        let read = |(&var, value): (_, &farkas_number)| {
            Ok((state.vars.get("variable", var)?, unsafe { value.read() }?))
        };
        let point = vars.iter().zip(values).map(read).collect::<Result<Vec<_>, Failure>>()?;
        state.model = None;
        has_moved.write(state.theory.prefer(point)?);
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}
