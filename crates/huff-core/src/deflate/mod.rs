//! Writes sequences as DEFLATE blocks (RFC 1951), for gzip, zlib and raw DEFLATE.
//!
//! The parser fills a list of items, [`split`] counts and cuts it, and [`block`] writes each part.
//! What one call writes ends on a byte boundary, so the output of several threads is simply joined.

mod block;
mod code;
pub(crate) mod container;
mod encoder;
mod items;
mod prices;
mod split;
mod table;

pub(crate) use encoder::{Block, Encoder};

/// What a call to [`Encoder::encode`] adds to its data, at most, if that is one DEFLATE block: the
/// framing of a stored one, and the marker after it.
pub(crate) const MAX_FRAMING: usize = 2 * block::STORED_FRAMING;

/// The output length that [`Encoder::encode`] needs for `len` bytes. Each further block may be
/// stored, after a byte of padding, and the bits are written a word at a time.
pub(crate) fn room_for(len: usize) -> usize {
    let blocks = 2 * len / split::MIN_CELL_LEN;
    len + blocks * (block::STORED_FRAMING + 1) + MAX_FRAMING + size_of::<u64>()
}
