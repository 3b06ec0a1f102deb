//! Error codes and their messages.

use std::ffi::{c_char, c_int};
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use huff_core::Error;

pub type Status = c_int;

pub const OK: c_int = 0;
pub const ERROR_ARGUMENT: c_int = 1;
pub const ERROR_STATE: c_int = 2;
pub const ERROR_TOO_SMALL: c_int = 3;
pub const ERROR_TRUNCATED: c_int = 4;
pub const ERROR_CORRUPT: c_int = 5;
pub const ERROR_NOT_HUFF: c_int = 6;
pub const ERROR_UNSUPPORTED: c_int = 7;
pub const ERROR_LIMIT: c_int = 8;
pub const ERROR_DICTIONARY: c_int = 9;
pub const ERROR_MEMORY: c_int = 10;
pub const ERROR_READ: c_int = 11;
pub const ERROR_INTERNAL: c_int = 12;

#[unsafe(no_mangle)]
extern "C" fn huff_status_string(status: Status) -> *const c_char {
    let text = match status {
        OK => c"no error",
        ERROR_ARGUMENT => c"an argument or an option is invalid",
        ERROR_STATE => c"the call is not allowed in the middle of a frame",
        ERROR_TOO_SMALL => c"the output is too small",
        ERROR_TRUNCATED => c"the input ends inside a frame",
        ERROR_CORRUPT => c"the input is corrupt",
        ERROR_NOT_HUFF => c"the input is not huff data",
        ERROR_UNSUPPORTED => c"the input needs a later version of huff",
        ERROR_LIMIT => c"the input is over a limit",
        ERROR_DICTIONARY => c"a dictionary is missing, wrong or damaged",
        ERROR_MEMORY => c"out of memory",
        ERROR_READ => c"the source could not be read",
        ERROR_INTERNAL => c"a fault in the library",
        _ => c"an unknown status",
    };
    text.as_ptr()
}

pub struct Failure {
    pub status: Status,
    pub message: String,
}

pub type Result<T = ()> = std::result::Result<T, Failure>;

impl Failure {
    pub fn new(status: Status, message: impl Into<String>) -> Self {
        Self { status, message: message.into() }
    }

    pub fn argument(message: impl Into<String>) -> Self {
        Self::new(ERROR_ARGUMENT, message)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Finished => ERROR_STATE,
            Error::BufferTooSmall { .. } => ERROR_TOO_SMALL,
            Error::UnexpectedEof { .. } => ERROR_TRUNCATED,
            Error::Corrupt { .. } => ERROR_CORRUPT,
            Error::NotHuff { .. } => ERROR_NOT_HUFF,
            Error::Unsupported { .. } => ERROR_UNSUPPORTED,
            Error::BlockLimit { .. } | Error::WindowLimit { .. } | Error::OutputLimit { .. } => {
                ERROR_LIMIT
            }
            Error::MissingDictionary { .. }
            | Error::DictionaryMismatch { .. }
            | Error::InvalidDictionary { .. } => ERROR_DICTIONARY,
            _ => match io::Error::from(error.clone()).kind() {
                io::ErrorKind::InvalidInput => ERROR_ARGUMENT,
                io::ErrorKind::OutOfMemory => ERROR_MEMORY,
                _ => ERROR_UNSUPPORTED,
            },
        };
        Self::new(status, error.to_string())
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        let unread = |error: io::Error| Self::new(ERROR_READ, error.to_string());
        error.downcast::<Error>().map_or_else(unread, Self::from)
    }
}

/// The value behind a pointer that may not be null.
pub fn required<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| Failure::argument(format!("{name} is NULL")))
}

/// Runs `work`, and turns a panic into a failure, since it must not unwind into C.
pub fn guarded(work: impl FnOnce() -> Result) -> Result {
    let panicked = |_| Err(Failure::new(ERROR_INTERNAL, "the library has panicked"));
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(panicked)
}

/// Runs the body of a function that has no handle to keep a message in.
pub fn status_of(work: impl FnOnce() -> Result) -> Status {
    guarded(work).map_or_else(|failure| failure.status, |()| OK)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(super::status_of(|| panic!("a fault")), super::ERROR_INTERNAL);
    }
}
