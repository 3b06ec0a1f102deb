//! The CRCs that cover bulk data, by the fastest way that the target has.

#[cfg(not(target_arch = "wasm32"))]
mod native;
#[cfg(any(target_arch = "wasm32", test))]
mod sparse;
#[cfg(target_arch = "wasm32")]
mod wasm;

#[cfg(not(target_arch = "wasm32"))]
pub(crate) use native::{Digest, crc32_append, crc32c};
#[cfg(target_arch = "wasm32")]
pub(crate) use {
    sparse::crc32_append,
    wasm::{Digest, crc32c},
};
