//! Error codes, their messages, and the wall that no panic passes.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use farkas::{Error, Stop};

/// How a call ended. Later releases may add errors.
pub type farkas_status = i32;
/// The call did its work.
pub const FARKAS_OK: farkas_status = 0;
/// A limit or an interrupt ended the call. The object remains usable.
pub const FARKAS_STOPPED: farkas_status = 1;
/// A null pointer, or a malformed number, literal, relation or name. Nothing has changed.
pub const FARKAS_INVALID_ARGUMENT: farkas_status = 2;
/// An id, atom or level does not exist, or no longer. Nothing has changed.
pub const FARKAS_NOT_FOUND: farkas_status = 3;
/// A variable or reason is in use. Nothing has changed.
pub const FARKAS_IN_USE: farkas_status = 4;
/// There is no such model, core, sum or proof at present.
pub const FARKAS_UNAVAILABLE: farkas_status = 5;
/// A callback has called into the object that is calling it. Nothing has changed.
pub const FARKAS_BUSY: farkas_status = 6;
/// A fault in the library. The object can only be freed.
pub const FARKAS_INTERNAL_ERROR: farkas_status = 7;

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

pub(crate) struct Failure(farkas_status, String);

impl Failure {
    pub fn new(status: farkas_status, message: impl Into<String>) -> Failure {
        Failure(status, message.into())
    }

    pub fn null(name: &str) -> Failure {
        Failure(FARKAS_INVALID_ARGUMENT, format!("`{name}` is a null pointer"))
    }

    pub fn unavailable(message: &str) -> Failure {
        Failure::new(FARKAS_UNAVAILABLE, message)
    }

    pub fn is_stop(&self) -> bool {
        self.0 == FARKAS_STOPPED
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        let status = match error {
            Error::Stopped(_) => FARKAS_STOPPED,
            Error::ForeignVariable
            | Error::ForeignHandle
            | Error::StaleCheckpoint
            | Error::NotAnAtom => FARKAS_NOT_FOUND,
            Error::AlreadyAnAtom | Error::VariableInUse | Error::ReasonInUse => FARKAS_IN_USE,
            Error::Satisfiable => FARKAS_UNAVAILABLE,
            _ => FARKAS_INVALID_ARGUMENT,
        };
        Failure(status, error.to_string())
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        Error::Stopped(stop).into()
    }
}

/// Runs the body of a function, and turns its failure or panic into a status and a message.
pub(crate) fn report(body: impl FnOnce() -> Result<(), Failure>) -> farkas_status {
    let result = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(Failure(FARKAS_INTERNAL_ERROR, format!("internal error: {text}")))
    });
    let Err(Failure(status, message)) = result else { return FARKAS_OK };
    // A thread that is ending has no message any more.
    _ = MESSAGE.try_with(|it| it.replace(CString::new(message).unwrap_or_default()));
    status
}

/// Why the last call on this thread that did not return `FARKAS_OK` failed. The text lasts until the
/// next such call.
#[unsafe(no_mangle)]
pub extern "C" fn farkas_last_error() -> *const c_char {
    MESSAGE.try_with(|it| it.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// The version of the library, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn farkas_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
