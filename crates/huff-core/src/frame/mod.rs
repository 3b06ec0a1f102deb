//! The container: headers, checks and the index, and the state machines that write and read it.
//!
//! A frame is a header, then blocks, then an end block, or else one short block. `docs/format/frames.md` gives the bytes.

pub mod batch;
pub(crate) mod block_decoder;
mod block_encoder;
pub(crate) mod block_header;
mod blocks;
mod body_decoder;
mod burst;
pub(crate) mod check;
mod cursor;
mod decoder;
mod displaced;
mod encoder;
pub(crate) mod end;
mod extractor;
pub(crate) mod grammar;
pub(crate) mod header;
pub(crate) mod history;
pub(crate) mod index;
pub(crate) mod opening;
pub(crate) mod outline;
pub(crate) mod parser;
mod progress;
mod queue;
mod setup;
pub(crate) mod short;
pub mod sliced;
mod trace;
mod writer;

pub use decoder::Decoder;
pub(crate) use decoder::OutputBuffer;
pub use encoder::Encoder;
pub(crate) use parser::uncompressed_len;
pub use progress::Progress;

use crate::block::MAX_GROWTH;
use crate::options::{MIN_BLOCK_SIZE, SPAN_LEN};

/// An upper bound on the length of a frame that holds `uncompressed_len` bytes and was never
/// flushed. It includes the slack needed to encode the last block directly into the output.
pub(crate) fn max_len(uncompressed_len: usize) -> usize {
    let per_block = (block_header::BASE_LEN + check::LEN).max(crate::deflate::MAX_FRAMING);
    let blocks = uncompressed_len / MIN_BLOCK_SIZE * per_block;
    // Each span has an index entry, and may end with a short block.
    let per_span = index::MAX_LEN_PER_ENTRY + block_header::MAX_LEN + MAX_GROWTH + check::LEN;
    let spans = uncompressed_len / SPAN_LEN * per_span;
    uncompressed_len
        .saturating_add(blocks + spans + header::MAX_LEN + block_encoder::room_for(0) + end::LEN)
}
