//! Adapters for tokio's I/O traits.

pub mod bufread;
mod duplex;
mod face;
#[cfg(feature = "fs")]
pub mod fs;
#[cfg(feature = "fs")]
pub mod log;
#[cfg(feature = "parallel")]
pub mod parallel;
pub mod seek;
pub mod write;

pub use duplex::{HuffStream, LingeringStream};
