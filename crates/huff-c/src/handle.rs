//! What every context has: its state, and the message of its latest failure.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::ptr;

use crate::status::{ERROR_ARGUMENT, OK, Result, Status, guarded, required, status_of};

#[derive(Default)]
pub struct Handle<T> {
    pub state: T,
    message: Option<CString>,
}

impl<T> Handle<T> {
    pub fn new(state: T) -> Self {
        Self { state, message: None }
    }

    /// Runs the body of a function that takes `handle`.
    pub fn call(handle: Option<&mut Self>, work: impl FnOnce(&mut T) -> Result) -> Status {
        let Some(Self { state, message }) = handle else { return ERROR_ARGUMENT };
        let failure = guarded(|| work(state)).err();
        let status = failure.as_ref().map_or(OK, |failure| failure.status);
        *message = failure.and_then(|failure| CString::new(failure.message).ok());
        status
    }

    pub fn message(handle: Option<&Self>) -> *const c_char {
        let message = handle.map(|handle| handle.message.as_deref().unwrap_or_default());
        message.unwrap_or(c"the handle is NULL").as_ptr()
    }
}

/// Where a function leaves a handle that it has created. What was there is not freed.
pub type Slot<T> = MaybeUninit<*mut T>;

/// Leaves the result of `make` in `slot`, or null if it fails.
pub fn create<T>(slot: Option<&mut Slot<T>>, make: impl FnOnce() -> Result<T>) -> Status {
    status_of(|| {
        let slot = required(slot, "the place for the handle")?.write(ptr::null_mut());
        *slot = Box::into_raw(Box::new(make()?));
        Ok(())
    })
}
