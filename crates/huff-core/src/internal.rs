//! What `huff-stream` and `huff-cli` need of this crate. It is outside the compatibility promise:
//! the crates pin each other's exact version.

pub use crate::frame::{batch, seek};
