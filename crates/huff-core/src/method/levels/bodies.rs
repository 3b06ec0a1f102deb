//! What every form of a block is given, and what it writes: one body, or several if it splits the block.

use crate::block::{Encoded, Kind};
use crate::method::{Part, Source};

/// A block of this length repays its own tables, and is coded as a full one is.
pub(super) const MIN_LONG_LEN: usize = 16 << 10;

/// A block to be coded.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub source: Source<'a>,
    /// Whether it has the frame's block size.
    pub full: bool,
    /// Whether it is one of a stream of flushed blocks, so that more like it are likely to follow.
    pub in_stream: bool,
    /// Whether it may go out as several of the frame's blocks.
    pub may_split: bool,
    /// Whether its frame is of version 4, as no short frame is.
    pub is_version_4: bool,
}

impl Block<'_> {
    pub fn len(&self) -> usize {
        self.source.block().len()
    }

    pub fn is_long(&self) -> bool {
        self.full || self.len() >= MIN_LONG_LEN
    }
}

/// Bodies end to end, in a buffer that is [`SLACK`](crate::block::SLACK) longer than their block.
pub(super) struct Bodies<'a> {
    bytes: &'a mut [u8],
    len: usize,
    parts: &'a mut Vec<Part>,
}

impl<'a> Bodies<'a> {
    pub fn new(bytes: &'a mut [u8], parts: &'a mut Vec<Part>) -> Self {
        parts.clear();
        Self { bytes, len: 0, parts }
    }

    pub fn clear(&mut self) {
        self.parts.clear();
        self.len = 0;
    }

    /// Where the next body goes.
    pub fn room(&mut self) -> &mut [u8] {
        &mut self.bytes[self.len..]
    }

    /// Adds the body that is at the start of [`room`](Self::room).
    pub fn push(&mut self, raw_len: usize, encoded: Encoded) {
        self.parts.push(Part { raw_len, encoded });
        self.len += encoded.len;
    }

    /// The bodies' length, with the framing that splitting adds.
    pub fn framed_len(&self) -> usize {
        self.len + Part::MAX_FRAMING * self.parts.len().saturating_sub(1)
    }

    /// Whether the bodies and all their framing take less than `block` does uncompressed.
    pub fn shrinks(&self, block: Block<'_>) -> bool {
        self.framed_len() + Part::MAX_FRAMING < block.len()
    }

    /// The kind of the first body.
    pub fn kind(&self) -> Option<Kind> {
        self.parts.first().map(|part| part.encoded.kind)
    }

    pub fn copy_from(&mut self, other: &Bodies<'_>) {
        self.bytes[..other.len].copy_from_slice(&other.bytes[..other.len]);
        self.parts.clone_from(other.parts);
        self.len = other.len;
    }
}
