//! Context for I/O errors.

use std::fmt::Display;
use std::io;

/// An error of the same kind as `cause`, whose message begins with `what` failed.
pub(super) fn with_context(what: impl Display, cause: &io::Error) -> io::Error {
    io::Error::new(cause.kind(), format!("{what}: {cause}"))
}
