//! A records body: fixed-length numeric records, compressed a field at a time.
//!
//! Matches do badly on numbers, because the fields of a record have little in common, while one
//! field changes slowly from record to record. A *model* lists the fields, and gives each a *step*:
//! a reversible transform such as a delta or a palette of its distinct values. Each field's results
//! are split into byte planes with a Huffman table each. Records go through this in *stripes* that
//! fit in cache. `docs/format/records.md` specifies the body.
//!
//! ```text
//! 1 byte     1 if a model follows, or 0
//! a model    without one, the last model carries over, with its palettes and its planes' tables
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
pub(crate) use encode::{Encoder, Limits};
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
/// and keeps planes whose length is a power of two out of the same cache set.
fn stride(count: usize) -> usize {
    whole_chunks(count) + CHUNK
}

/// How a column of `count` lanes lies in planes.
fn planes_of(lane: usize, transform: Transform, count: usize) -> arch::PlaneLayout {
    arch::PlaneLayout { width: lane, transform, stride: stride(count) }
}
