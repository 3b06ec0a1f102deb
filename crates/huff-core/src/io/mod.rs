//! Adapters for [`std::io`].
//!
//! [`read`] wraps a source and [`write`](mod@write) wraps a sink. [`seek`] reads any part of a
//! compressed file, and [`salvage`] recovers what it can from a damaged one.

pub mod read;
pub mod seek;
pub mod write;

pub use crate::salvage::{Loss, salvage};
