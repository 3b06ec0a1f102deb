//! Adapters for tokio's I/O traits.

pub mod bufread;
mod face;
pub mod seek;
pub mod write;
