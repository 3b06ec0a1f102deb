//! Adapters for the I/O traits of `futures-io`, which work on any executor.

pub mod bufread;
mod face;
pub mod write;
