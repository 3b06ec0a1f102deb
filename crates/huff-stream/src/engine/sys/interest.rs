//! The two kinds of readiness.

/// What a file is waited on for.
#[derive(Clone, Copy, Debug)]
pub enum Interest {
    /// Data to read.
    Read,
    /// Room to write.
    Write,
}
