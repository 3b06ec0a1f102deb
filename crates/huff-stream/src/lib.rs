//! Streaming Huffman compression for async Rust.

#[cfg(feature = "tokio")]
mod generic;
#[cfg(feature = "tokio")]
pub mod tokio;

pub use huff_core::{DecodeOptions, Error, Filter, Method, Options};
