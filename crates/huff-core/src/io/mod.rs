//! Adapters for [`std::io`].
//!
//! [`read`] wraps a source and [`write`](mod@write) wraps a sink. [`bufread`] wraps a source that
//! has a buffer, and can stop at the end of a frame. [`seek`] reads any part of a compressed file,
//! and [`salvage`] recovers what it can from a damaged one. [`log`] appends to a file after a crash,
//! and follows one as it grows.

pub mod bufread;
pub mod log;
pub mod read;
pub mod seek;
pub mod write;

pub use crate::salvage::{Loss, salvage, salvage_with_dictionaries, salvage_with_reference};
