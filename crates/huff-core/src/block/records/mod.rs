//! Records of one length, cut into fields. Each field goes through the step that suits it, and its
//! byte planes are coded apart. `docs/format-records.md` specifies the body.
//!
//! ```text
//! 1 byte     1 if a model follows, or 0
//! a model    unless the last one still holds, with its palettes and its planes' tables
//! 1 byte     the head's length
//! the head   the bytes before the first record, as they are
//! stripes    for each field in turn: what its step needs, then its planes
//! the tail   the bytes after the last whole record, as they are
//! ```

mod decode;
mod encode;
mod layout;
mod model;
mod palette;
mod plane;
mod search;
mod steps;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use decode::{Decoder, describe};
pub(crate) use encode::Encoder;
pub use layout::{Layout, ParseLayoutError};

use crate::arch::{self, CHUNK, Transform, whole_chunks};

/// The longest record of the format.
const MAX_RECORD_LEN: usize = 256;

/// The values of a body's first byte.
const SAME_MODEL: u8 = 0;
const NEW_MODEL: u8 = 1;

/// The records in a stripe. Each of its planes is one tile of a pivot payload.
const STRIPE: usize = 32 << 10;

/// The room that a plane or a column has for `count` values. The extra chunk is slack for kernels,
/// and keeps the planes of a round stripe out of one cache set.
fn stride(count: usize) -> usize {
    whole_chunks(count) + CHUNK
}

/// How a column of `count` lanes lies in planes.
fn planes_of(lane: usize, transform: Transform, count: usize) -> arch::PlaneLayout {
    arch::PlaneLayout { width: lane, transform, stride: stride(count) }
}
