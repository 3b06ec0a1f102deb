//! Finding, opening, writing and removing files, so that none is ever lost.

mod inputs;
mod interrupt;
mod mirror;
mod names;
mod sink;
mod source;

pub use inputs::{Input, gather};
pub use mirror::mirror;
pub use names::{compressed_name, decompressed_name, extension, is_compressed_name};
pub use sink::{Guard, Sink};
pub use source::{Source, read_blocking};
