//! The container: headers, checks and the index, and the state machines that write and read it.
//!
//! A frame is a header, then blocks, then an end block. `docs/format.md` gives the bytes.

pub mod batch;
mod block_coder;
mod block_header;
mod check;
mod cursor;
mod decoder;
mod encoder;
mod end;
mod header;
mod index;
mod parser;
mod queue;
pub(crate) mod salvage;
pub mod seek;
mod trace;

pub use decoder::Decoder;
pub use encoder::Encoder;

use crate::options::MIN_BLOCK_SIZE;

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
    let index = plain_len / index::SPACING as usize * index::MAX_LEN_PER_ENTRY;
    plain_len.saturating_add(blocks + index + header::LEN + block_coder::room_for(0) + end::LEN)
}

/// Reads a little-endian integer of up to eight bytes.
fn read_le(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte))
}
