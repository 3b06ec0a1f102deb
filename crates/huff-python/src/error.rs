//! Turns huff's errors into Python's exceptions.

use std::io;

use huff_core::Error as Failure;
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

pyo3::import_exception!(huff._error, Error);
pyo3::import_exception!(huff._error, TruncatedFileError);

/// Bad data becomes `huff.Error`, and a bad argument `ValueError`.
pub fn exception(failure: Failure) -> PyErr {
    let message = failure.to_string();
    let (cause, offset) = match failure {
        Failure::UnexpectedEof { offset, .. } => ("truncated", Some(offset)),
        Failure::NotHuff { offset, .. } => ("not_huff", Some(offset)),
        Failure::Unsupported { offset, .. } => ("unsupported", Some(offset)),
        Failure::Corrupt { offset, .. } => ("corrupt", Some(offset)),
        Failure::BlockLimit { offset, .. }
        | Failure::WindowLimit { offset, .. }
        | Failure::OutputLimit { offset, .. } => ("limit", Some(offset)),
        Failure::MissingDictionary { offset, .. } | Failure::DictionaryMismatch { offset, .. } => {
            ("dictionary", Some(offset))
        }
        Failure::InvalidDictionary { .. } => ("dictionary", None),
        Failure::MissingReference { offset, .. }
        | Failure::WrongReference { offset, .. }
        | Failure::ReferenceMismatch { offset, .. } => ("reference", Some(offset)),
        Failure::ReferenceChanged => ("reference", None),
        Failure::ReferenceUnreadable { kind, .. } => return io::Error::new(kind, message).into(),
        Failure::OutOfMemory { .. } | Failure::WindowMemory { .. } => {
            return PyMemoryError::new_err(message);
        }
        _ => return PyValueError::new_err(message),
    };
    Error::new_err((message, cause, offset))
}

/// An exception that a Python file object has raised comes back out unchanged.
pub fn io_exception(error: io::Error) -> PyErr {
    error.downcast().map_or_else(PyErr::from, exception)
}

/// As [`io_exception`], but a cut is an `EOFError` too, as for the standard library's files.
pub fn file_exception(error: io::Error) -> PyErr {
    match error.downcast() {
        Ok(Failure::UnexpectedEof { offset, .. }) => truncated_file(offset),
        Ok(failure) => exception(failure),
        Err(error) => error.into(),
    }
}

pub fn truncated_file(len: u64) -> PyErr {
    let message = format!("unexpected end of file at byte {len}: no complete frame ends there");
    TruncatedFileError::new_err((message, "truncated", len))
}
