//! What the standard library does not offer alike on every system.

#[cfg(unix)]
mod access;
#[cfg(not(unix))]
mod portable;
#[cfg(unix)]
mod unix;

#[cfg(not(unix))]
pub(super) use portable::*;
#[cfg(unix)]
pub(super) use {access::Access, unix::*};

/// What a file is waited on for.
#[derive(Clone, Copy)]
pub(super) enum Interest {
    Read,
    Write,
}
