//! The container: headers, checks and the index, and the state machines that write and read it.
//!
//! A frame is a header, then blocks, then an end block. `docs/format.md` gives the bytes.

pub mod batch;
pub(crate) mod block_decoder;
mod block_encoder;
pub(crate) mod block_header;
mod burst;
pub(crate) mod check;
mod cursor;
mod decoder;
mod encoder;
pub(crate) mod end;
pub(crate) mod header;
mod history;
pub(crate) mod index;
pub(crate) mod outline;
mod parser;
mod queue;
pub(crate) mod sequence;
mod trace;

pub use decoder::Decoder;
pub(crate) use decoder::Destination;
pub use encoder::Encoder;
pub(crate) use parser::plain_len;

use crate::arch::words::read_le;
use crate::block::MAX_GROWTH;
use crate::options::{MIN_BLOCK_SIZE, SPAN_LEN};

/// How far one call to [`Encoder::encode`] or [`Decoder::decode`] got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Bytes taken from the start of the input.
    pub read: usize,
    /// Bytes put at the start of the output.
    pub written: usize,
}

/// The longest an unflushed frame of `plain_len` bytes can be, with room to code its last block in
/// place.
pub(crate) fn max_len(plain_len: usize) -> usize {
    let blocks = plain_len / MIN_BLOCK_SIZE * (block_header::BASE_LEN + check::LEN);
    // Each span has an index entry, and may end with a short block.
    let per_span = index::MAX_LEN_PER_ENTRY + block_header::MAX_LEN + MAX_GROWTH + check::LEN;
    let spans = plain_len / SPAN_LEN * per_span;
    plain_len.saturating_add(blocks + spans + header::LEN + block_encoder::room_for(0) + end::LEN)
}
