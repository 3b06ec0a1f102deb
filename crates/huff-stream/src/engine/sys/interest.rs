//! The two kinds of readiness.

/// What a file is waited on for.
#[derive(Clone, Copy)]
pub enum Interest {
    Read,
    Write,
}
