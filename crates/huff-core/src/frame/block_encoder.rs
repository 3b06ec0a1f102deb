//! Compresses one block, and adds its header and check.

use std::fmt;

use super::block_header::{self, BlockHeader, Content};
use super::check;
use super::grammar::{Block, Grammar};
use crate::Options;
use crate::arch::prefetch;
use crate::block;
use crate::method::{self, Encode, Source, kept_table};

/// The output length that [`BlockEncoder::encode`] needs for `uncompressed_len` bytes.
pub(super) fn room_for(uncompressed_len: usize) -> usize {
    block_header::MAX_LEN + uncompressed_len + block::SLACK
}

/// Compresses the blocks of frames that share one frame header.
pub(super) struct BlockEncoder {
    method: Box<dyn Encode>,
    last_len: usize,
    /// Whether the decoder holds a table that the next block may reuse.
    has_table: bool,
    /// Whether the method has been prepared for the next block, by a search ahead of it.
    begun: bool,
}

impl BlockEncoder {
    pub fn new(options: &Options) -> Self {
        Self { method: method::encoder(options, None), last_len: 0, has_table: false, begun: false }
    }

    /// As [`Encode::search_ahead`], for the block that [`encode`](Self::encode) will be given next,
    /// which is not empty.
    pub fn search_ahead(
        &mut self,
        bytes: &[u8],
        uncompressed_len: usize,
        grammar: &Grammar,
        max_steps: usize,
    ) -> bool {
        self.begin(uncompressed_len, grammar);
        self.method.search_ahead(source_of(bytes, uncompressed_len, grammar), max_steps)
    }

    /// Drops a block that was searched ahead and will not be encoded.
    pub fn abandon(&mut self) {
        self.begun = false;
    }

    /// Makes the method forget what the next block must not depend on, once for each block.
    fn begin(&mut self, uncompressed_len: usize, grammar: &Grammar) {
        if std::mem::replace(&mut self.begun, true) {
            return;
        }
        if grammar.context(uncompressed_len).independent {
            self.method.reset();
            self.has_table = false;
        }
        if grammar.starts_segment(uncompressed_len) {
            self.method.forget();
        }
    }

    /// Writes the block that comes next in `grammar` to the start of `out`, which must be at least
    /// [`room_for`] it long. Its data is the last `uncompressed_len` bytes of `bytes`, after its
    /// history.
    pub fn encode(
        &mut self,
        bytes: &[u8],
        uncompressed_len: usize,
        grammar: &Grammar,
        end_of_message: bool,
        out: &mut [u8],
    ) -> BlockHeader {
        let (frame, context) = (grammar.header, grammar.context(uncompressed_len));
        let source = source_of(bytes, uncompressed_len, grammar);
        let len = BlockHeader::len_for(uncompressed_len, frame.block_size);
        let (content, body_len) = if uncompressed_len == 0 {
            (Content::Empty, 0)
        } else {
            self.begin(uncompressed_len, grammar);
            self.begun = false;
            // The next block goes after this one, and both are likely as long as the last.
            let next = &out[self.last_len.min(out.len())..];
            prefetch::soon(prefetch::Stream::Coded, &next[..self.last_len.min(next.len())]);
            let body = &mut out[len..][..uncompressed_len + block::SLACK];
            let full = uncompressed_len == frame.block_size;
            let encoded = self.method.encode(source, full, body);
            debug_assert!(
                encoded.len <= BlockHeader::max_body_len(uncompressed_len, frame.block_size)
            );
            let has_table = kept_table::after(self.has_table, encoded.kind, full);
            debug_assert!(has_table.is_some(), "the decoder has no kept table here");
            self.has_table = has_table == Some(true);
            (Content::Data(encoded.kind), encoded.len)
        };
        let header = BlockHeader { content, end_of_message, uncompressed_len, body_len, len };
        self.last_len = body_len;
        header.write(frame.block_size, out);
        let (body, rest) = out[len..].split_at_mut(body_len);
        let block = Block { frame, header, context, offset: 0 };
        let check = block.checksum(body, source.block()) ^ context.position.salt();
        rest[..check::LEN].copy_from_slice(&check.to_le_bytes());
        header
    }

    /// Frees scratch memory.
    pub fn shrink(&mut self) {
        self.method.shrink();
    }
}

/// The last `uncompressed_len` bytes of `bytes`, with the history that they may refer to.
fn source_of<'a>(bytes: &'a [u8], uncompressed_len: usize, grammar: &Grammar) -> Source<'a> {
    let position = grammar.context(uncompressed_len).span_offset;
    let start = grammar.header.history_len(position);
    Source { bytes: &bytes[bytes.len() - uncompressed_len - start..], start, position }
}

impl fmt::Debug for BlockEncoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BlockEncoder").finish_non_exhaustive()
    }
}
