//! Formulas, as SMT-LIB text.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use farkas::smtlib::{Runner, Session};

use crate::object::{Call, Object, Opaque, output, read_text};
use crate::status::{FARKAS_INVALID_ARGUMENT, Failure, farkas_status};

/// An SMT-LIB script that goes on from one call to the next.
pub struct farkas_script(Object<State>);

pub(crate) struct State(Session);

impl Opaque for farkas_script {
    type State = State;
    const NAME: &str = "script";

    fn object(&self) -> &Object<State> {
        &self.0
    }
}

/// A script that has had no command.
#[unsafe(no_mangle)]
pub extern "C" fn farkas_script_new() -> *mut farkas_script {
    let object = Object::new(|limits| State(Runner::new().limits(limits.of_one_call()).session()));
    Box::into_raw(Box::new(farkas_script(object)))
}

/// Frees the script, if it is not null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_script_free(script: *mut farkas_script) -> farkas_status {
    unsafe { Opaque::free(script) }
}

/// Limits each later check to so many deterministic steps, and so much time. 0 is no limit. A check
/// that is stopped replies `unknown`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_script_set_limits(
    script: *mut farkas_script,
    steps: u64,
    milliseconds: u64,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        call.limits.set_for_each_call(steps, milliseconds);
        state.0.set_limits(call.limits.of_one_call());
        Ok(())
    };
    unsafe { Opaque::enter(script, body) }
}

/// From any thread: stops the checks of the running call of `farkas_script_run`, or else of the next.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_script_interrupt(script: *mut farkas_script) -> farkas_status {
    unsafe { Opaque::interrupt(script) }
}

/// Runs whole commands, and gives their replies, each ended by a newline. A bad command is no failure
/// of this call: its reply is `(error "...")`, it counts among the `errors`, and the others go on.
/// Its line is counted within `commands`. After `(exit)` no command is run any more.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_script_run(
    script: *mut farkas_script,
    commands: *const c_char,
    replies: Option<&mut MaybeUninit<*const c_char>>,
    errors: Option<&mut MaybeUninit<usize>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let (replies, errors) = (output(replies, "replies")?, output(errors, "errors")?);
        let (commands, mut text) = (unsafe { read_text(commands, "commands") }?, Vec::new());
        let summary = state.0.run(commands.to_bytes(), &mut text);
        call.limits.clear_interrupt();
        errors.write(
            summary.map_err(|it| Failure::new(FARKAS_INVALID_ARGUMENT, it.to_string()))?.errors,
        );
        replies.write(call.lend_text(text));
        Ok(())
    };
    unsafe { Opaque::enter(script, body) }
}
