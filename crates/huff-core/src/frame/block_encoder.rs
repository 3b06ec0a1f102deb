//! Plain bytes to one framed block: header, method and check together.

use std::fmt;

use super::block_header::{self, BlockHeader, Content};
use super::check;
use super::sequence::{Block, Sequence};
use crate::Options;
use crate::arch::prefetch;
use crate::block;
use crate::method::{self, Encode, Source, kept_table};

/// The buffer that [`BlockEncoder::encode`] needs for `plain_len` bytes.
pub(super) fn room_for(plain_len: usize) -> usize {
    block_header::MAX_LEN + plain_len + block::SLACK
}

/// Codes the blocks of frames with one header.
pub(super) struct BlockEncoder {
    method: Box<dyn Encode>,
    last_len: usize,
    /// Whether the decoder has a kept table.
    has_table: bool,
}

impl BlockEncoder {
    pub fn new(options: &Options) -> Self {
        Self { method: method::encoder(options), last_len: 0, has_table: false }
    }

    /// Writes the block that comes next in `sequence` at the start of `out`, which has
    /// [`room_for`] it. The block is the last `plain_len` of `bytes`, and its history lies before.
    pub fn encode(
        &mut self,
        bytes: &[u8],
        plain_len: usize,
        sequence: &Sequence,
        end_of_message: bool,
        out: &mut [u8],
    ) -> BlockHeader {
        let (frame, place) = (sequence.header, sequence.place(plain_len));
        let start = frame.history_len(place.span_offset);
        let bytes = &bytes[bytes.len() - plain_len - start..];
        let source = Source { bytes, start, position: place.span_offset };
        let len = BlockHeader::len_for(plain_len, frame.block_size);
        let (content, coded_len) = if plain_len == 0 {
            (Content::Empty, 0)
        } else {
            if place.independent {
                self.method.reset();
                self.has_table = false;
            }
            if sequence.starts_stretch(plain_len) {
                self.method.forget();
            }
            // The next block goes after this one, and both are likely as long as the last.
            let next = &out[self.last_len.min(out.len())..];
            prefetch::soon(prefetch::Stream::Coded, &next[..self.last_len.min(next.len())]);
            let body = &mut out[len..][..plain_len + block::SLACK];
            let full = plain_len == frame.block_size;
            let coded = self.method.encode(source, full, body);
            debug_assert!(coded.len <= BlockHeader::max_coded_len(plain_len, frame.block_size));
            let has_table = kept_table::after(self.has_table, coded.kind, full);
            debug_assert!(has_table.is_some(), "the decoder has no kept table here");
            self.has_table = has_table == Some(true);
            (Content::Data(coded.kind), coded.len)
        };
        let header = BlockHeader { content, end_of_message, plain_len, coded_len, len };
        self.last_len = coded_len;
        header.write(frame.block_size, out);
        let (body, rest) = out[len..].split_at_mut(coded_len);
        let block = Block { frame, header, place, offset: 0 };
        let check = block.checksum(body, source.block()) ^ place.position.stamp();
        rest[..check::LEN].copy_from_slice(&check.to_le_bytes());
        header
    }

    /// Frees scratch memory.
    pub fn shrink(&mut self) {
        self.method.shrink();
    }
}

impl fmt::Debug for BlockEncoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BlockEncoder").finish_non_exhaustive()
    }
}
