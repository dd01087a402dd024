//! Seeds, switches, counters, and limits that span calls.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use farkas::{Statistics, Switches};

use crate::object::{Call, Opaque, Outputs, output, read_array, read_text};
use crate::solver::{self, farkas_solver};
use crate::status::{Failure, farkas_status};
use crate::theory::{self, farkas_theory};

/// A count of work done since the object was made.
#[repr(C)]
pub struct farkas_counter {
    /// "pivots", "splits", or for a technique that has run its name and ".calls", ".steps" or
    /// ".successes". Later releases may have others.
    pub name: *const c_char,
    /// The same calls give the same count.
    pub value: u64,
}

fn counters_of(statistics: &Statistics, call: &mut Call) -> Vec<farkas_counter> {
    let mut all = vec![("pivots".into(), statistics.pivots), ("splits".into(), statistics.splits)];
    for (name, usage) in statistics.techniques() {
        let counts =
            [("calls", usage.calls), ("steps", usage.steps), ("successes", usage.successes)];
        all.extend(counts.map(|(kind, value)| (format!("{name}.{kind}"), value)));
    }
    all.into_iter()
        .map(|(name, value)| farkas_counter { name: call.lend_text(name), value })
        .collect()
}

unsafe fn read_switches(names: *const *const c_char, count: usize) -> Result<Switches, Failure> {
    let disable = |switches: Switches, &name| {
        Ok(switches.disable(&unsafe { read_text(name, "name") }?.to_string_lossy())?)
    };
    unsafe { read_array(names, count, "names") }?.iter().try_fold(Switches::new(), disable)
}

/// Seeds the choices that are made at random. It is 0 at first, and never changes a verdict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_set_seed(
    solver: *mut farkas_solver,
    seed: u64,
) -> farkas_status {
    let body =
        |state: &mut solver::State, _: &mut Call| state.set_options(state.options.seed(seed));
    unsafe { Opaque::enter(solver, body) }
}

/// Switches off the techniques with these names, such as "cubes", and all others on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_set_disabled(
    solver: *mut farkas_solver,
    names: *const *const c_char,
    count: usize,
) -> farkas_status {
    let body = |state: &mut solver::State, _: &mut Call| {
        state.set_options(state.options.switches(unsafe { read_switches(names, count) }?))
    };
    unsafe { Opaque::enter(solver, body) }
}

/// The work done so far.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_statistics(
    solver: *mut farkas_solver,
    counters: Option<&mut MaybeUninit<*const farkas_counter>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> farkas_status {
    let body = |state: &mut solver::State, call: &mut Call| {
        Outputs::new(counters, "counters", count)?
            .write(counters_of(&state.solver.statistics(), call), call)
    };
    unsafe { Opaque::enter(solver, body) }
}

/// Stops every check and query from so many milliseconds after this call on, whatever the limits of
/// each. 0 is no deadline.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_set_deadline(
    solver: *mut farkas_solver,
    milliseconds: u64,
) -> farkas_status {
    let body = |state: &mut solver::State, call: &mut Call| {
        call.limits.set_deadline(milliseconds);
        state.solver.set_limits(call.limits.of_one_call());
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}

/// Seeds the choices that are made at random. It is 0 at first, and never changes a verdict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_set_seed(
    theory: *mut farkas_theory,
    seed: u64,
) -> farkas_status {
    let body = |state: &mut theory::State, _: &mut Call| {
        state.theory.set_seed(seed);
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// Switches off the techniques with these names, such as "cubes", and all others on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_set_disabled(
    theory: *mut farkas_theory,
    names: *const *const c_char,
    count: usize,
) -> farkas_status {
    let body = |state: &mut theory::State, _: &mut Call| {
        state.theory.set_switches(unsafe { read_switches(names, count) }?);
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// The work done so far.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_statistics(
    theory: *mut farkas_theory,
    counters: Option<&mut MaybeUninit<*const farkas_counter>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> farkas_status {
    let body = |state: &mut theory::State, call: &mut Call| {
        Outputs::new(counters, "counters", count)?
            .write(counters_of(&state.theory.statistics(), call), call)
    };
    unsafe { Opaque::enter(theory, body) }
}

/// Limits all later calls together to so many deterministic steps, and so much time from now. 0 is no
/// limit. Call it before each search. It replaces `farkas_theory_set_limits`, and the other way round.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_set_budget(
    theory: *mut farkas_theory,
    steps: u64,
    milliseconds: u64,
) -> farkas_status {
    let body = |_: &mut theory::State, call: &mut Call| {
        call.limits.set_for_all_calls(steps, milliseconds);
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// Charges the host's own steps to the budget, and gives the steps spent from it so far.
/// `FARKAS_STOPPED` tells the host to stop, and `FARKAS_UNAVAILABLE` that no budget is set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_spend(
    theory: *mut farkas_theory,
    steps: usize,
    spent: Option<&mut MaybeUninit<u64>>,
) -> farkas_status {
    let body = |_: &mut theory::State, call: &mut Call| {
        let spent = output(spent, "spent")?;
        if !call.limits.is_shared() {
            return Err(Failure::unavailable("no budget is set"));
        }
        spent.write(call.limits.spend_on(|it| it.spend(steps).map(|()| it.spent()))?);
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}
