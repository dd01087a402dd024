//! What every opaque object has: a lock against callbacks, limits, and the results that it lends.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::time::Duration;

use farkas::{Interrupt, Limits};

use crate::status::{FARKAS_BUSY, FARKAS_INTERNAL_ERROR, Failure, farkas_status, report};

pub(crate) struct Object<T> {
    state: RefCell<(T, Call)>,
    /// Set during a call, so that a panic leaves it set.
    is_broken: Cell<bool>,
    /// The only part that another thread touches.
    interrupt: Interrupt,
}

/// What a call has at hand besides the object's own state.
pub(crate) struct Call {
    pub limits: Limits,
    lent: Vec<Box<dyn Any>>,
    /// What the call before has lent, which may be among the arguments of this one.
    recalled: Vec<Box<dyn Any>>,
}

impl Call {
    /// Keeps `items` until the next call has ended.
    pub fn lend<E: 'static>(&mut self, items: Vec<E>) -> *const E {
        let pointer = items.as_ptr();
        self.lent.push(Box::new(items));
        pointer
    }

    pub fn lend_text(&mut self, text: String) -> *const c_char {
        self.lend(CString::new(text).unwrap_or_default().into_bytes_with_nul()).cast()
    }
}

/// Where a result goes.
pub(crate) fn output<'a, T>(
    pointer: Option<&'a mut MaybeUninit<T>>,
    name: &str,
) -> Result<&'a mut MaybeUninit<T>, Failure> {
    pointer.ok_or_else(|| Failure::null(name))
}

impl<T: Default> Default for Object<T> {
    fn default() -> Object<T> {
        let interrupt = Interrupt::new();
        let limits = Limits::new().interrupt(&interrupt);
        let call = Call { limits, lent: Vec::new(), recalled: Vec::new() };
        Object { state: RefCell::new((T::default(), call)), is_broken: Cell::new(false), interrupt }
    }
}

fn busy() -> Failure {
    Failure::new(FARKAS_BUSY, "a callback must not use the object that is calling it")
}

/// An opaque type of the header.
pub(crate) trait Opaque: Sized {
    type State;
    /// The name of the parameter, for messages.
    const NAME: &str;

    fn object(&self) -> &Object<Self::State>;

    /// Runs the body of a function on the object behind `pointer`.
    unsafe fn enter(
        pointer: *mut Self,
        body: impl FnOnce(&mut Self::State, &mut Call) -> Result<(), Failure>,
    ) -> farkas_status {
        report(|| {
            let object = unsafe { object_at(pointer) }?;
            let (state, call) = &mut *object.state.try_borrow_mut().map_err(|_| busy())?;
            if object.is_broken.replace(true) {
                return Err(Failure::new(
                    FARKAS_INTERNAL_ERROR,
                    "an earlier call broke the object",
                ));
            }
            std::mem::swap(&mut call.lent, &mut call.recalled);
            let result = body(state, call);
            call.recalled.clear();
            object.is_broken.set(false);
            result.inspect_err(|failure| {
                if failure.is_stop() {
                    object.interrupt.clear();
                }
            })
        })
    }

    unsafe fn set_limits(pointer: *mut Self, steps: u64, milliseconds: u64) -> farkas_status {
        let set = |_: &mut Self::State, call: &mut Call| {
            let mut limits = Limits::new().interrupt(&unsafe { object_at(pointer) }?.interrupt);
            if steps > 0 {
                limits = limits.steps(steps);
            }
            if milliseconds > 0 {
                limits = limits.timeout(Duration::from_millis(milliseconds));
            }
            call.limits = limits;
            Ok(())
        };
        unsafe { Self::enter(pointer, set) }
    }

    unsafe fn interrupt(pointer: *mut Self) -> farkas_status {
        report(|| unsafe { object_at(pointer) }.map(|object| object.interrupt.raise()))
    }

    unsafe fn free(pointer: *mut Self) -> farkas_status {
        report(|| {
            if let Ok(object) = unsafe { object_at(pointer) } {
                object.state.try_borrow_mut().map_err(|_| busy())?;
                drop(unsafe { Box::from_raw(pointer) });
            }
            Ok(())
        })
    }
}

unsafe fn object_at<'a, O: Opaque + 'a>(pointer: *mut O) -> Result<&'a Object<O::State>, Failure> {
    unsafe { pointer.as_ref() }.map(O::object).ok_or_else(|| Failure::null(O::NAME))
}
