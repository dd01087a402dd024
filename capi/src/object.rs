//! What every opaque object has: a lock against callbacks, limits, and the results that it lends.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::ffi::{CStr, CString, c_char};
use std::mem::MaybeUninit;

use farkas::Interrupt;

use crate::limits::Allowance;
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
    pub limits: Allowance,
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

    pub fn lend_text(&mut self, text: impl Into<Vec<u8>>) -> *const c_char {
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

/// Where an array and its length go.
pub(crate) struct Outputs<'a, T>(&'a mut MaybeUninit<*const T>, &'a mut MaybeUninit<usize>);

impl<'a, T: 'static> Outputs<'a, T> {
    pub fn new(
        items: Option<&'a mut MaybeUninit<*const T>>,
        name: &str,
        count: Option<&'a mut MaybeUninit<usize>>,
    ) -> Result<Self, Failure> {
        Ok(Outputs(output(items, name)?, output(count, "count")?))
    }

    /// Ends a call well.
    pub fn write(self, items: Vec<T>, call: &mut Call) -> Result<(), Failure> {
        self.1.write(items.len());
        self.0.write(call.lend(items));
        Ok(())
    }
}

/// The pointer may be null if there are no items.
pub(crate) unsafe fn read_array<'a, T>(
    items: *const T,
    count: usize,
    name: &str,
) -> Result<&'a [T], Failure> {
    match count {
        0 => Ok(&[]),
        _ if items.is_null() => Err(Failure::null(name)),
        _ => Ok(unsafe { std::slice::from_raw_parts(items, count) }),
    }
}

pub(crate) unsafe fn read_text<'a>(text: *const c_char, name: &str) -> Result<&'a CStr, Failure> {
    if text.is_null() { Err(Failure::null(name)) } else { Ok(unsafe { CStr::from_ptr(text) }) }
}

impl<T> Object<T> {
    /// The `state` is made with the limits that there are at first.
    pub fn new(state: impl FnOnce(&Allowance) -> T) -> Object<T> {
        let interrupt = Interrupt::new();
        let call =
            Call { limits: Allowance::new(&interrupt), lent: Vec::new(), recalled: Vec::new() };
        Object {
            state: RefCell::new((state(&call.limits), call)),
            is_broken: Cell::new(false),
            interrupt,
        }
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
