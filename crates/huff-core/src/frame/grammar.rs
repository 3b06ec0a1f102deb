//! The rules for a frame's blocks: where each one stands, and what it may use from earlier ones.
//!
//! The encoder, the parser, seeking and salvage all follow a frame with a [`Grammar`]. A *restart*
//! is a point from which decoding needs nothing earlier:
//!
//! | frame | restarts, besides its start |
//! | --- | --- |
//! | version 1, chained method | none |
//! | version 1, other methods | before and after each full block, and at each index entry |
//! | versions 2 to 4 | at each span's start. Far copies are put back afterwards. |

use super::block_header::{BlockHeader, Content};
use super::check::{self, Position};
use super::header::{Header, Version};
use crate::block::Kind;
use crate::error::Damage;
use crate::method::kept_table;
use crate::{Error, Method};

/// The length of a segment: the uncompressed bytes over which the level 1 encoder reuses its
/// decisions.
pub(super) const SEGMENT_LEN: usize = 256 << 10;

/// What encoding or decoding a block needs to know about the blocks before it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BlockContext {
    pub position: Position,
    /// The block follows a restart, so the method's state is dropped before it.
    pub independent: bool,
    /// The number of its span in the frame.
    pub span: u64,
    /// The uncompressed bytes before it in its span. Version 1 has no spans, and gives 0.
    pub span_offset: usize,
}

/// A data or empty block whose header has been read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub frame: Header,
    pub header: BlockHeader,
    pub context: BlockContext,
    /// Where it begins in the stream.
    pub offset: u64,
}

impl Block {
    /// How many of the uncompressed bytes before it the block may refer to.
    pub fn history_len(&self) -> usize {
        self.frame.history_len(self.context.span_offset)
    }

    /// Whether its body is that of a full block. A far block's always is, so that it cannot grow.
    pub fn is_full(&self) -> bool {
        self.header.uncompressed_len == self.frame.block_size || self.header.content == Content::Far
    }

    pub fn leaves_table(&self) -> bool {
        matches!(self.header.content, Content::Data(kind) if kept_table::is_left_by(kind, self.is_full()))
    }

    pub fn needs_table(&self) -> bool {
        matches!(self.header.content, Content::Data(kind) if kept_table::is_needed_by(kind))
    }

    /// The uncompressed bytes of its span up to its end, if the span goes on after it. Otherwise 0.
    pub fn open_span_len(&self) -> usize {
        self.frame.span_offset((self.context.span_offset + self.header.uncompressed_len) as u64)
    }

    /// The block's CRC, before any salt is applied. `data` leaves out far copies, whose own CRC is
    /// in the body.
    pub(super) fn checksum(&self, body: &[u8], data: &[u8]) -> u32 {
        // The CRC covers the body too if later blocks may reuse its tables, because this block's
        // data need not use every code in them.
        let covers_body = match self.header.content {
            Content::Far => true,
            Content::Data(Kind::Stored) => false,
            _ if self.frame.has_spans() => !self.is_full(),
            _ => self.leaves_table(),
        };
        if covers_body { check::crc32c_of_parts([body, data]) } else { check::crc32c(data) }
    }
}

/// The part of a frame's state that depends only on uncompressed lengths. So it can run ahead of
/// compression, or start at an index entry.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grammar {
    pub header: Header,
    pub uncompressed_offset: u64,
    last_entry: u64,
    empty_blocks: u64,
    at_restart: bool,
}

impl Grammar {
    /// The state at a frame's start (0), or at the index entry for `uncompressed_offset`.
    pub fn at(header: Header, uncompressed_offset: u64) -> Self {
        Self {
            header,
            uncompressed_offset,
            last_entry: uncompressed_offset,
            empty_blocks: 0,
            at_restart: true,
        }
    }

    /// The uncompressed bytes so far in the current span.
    pub fn span_offset(&self) -> usize {
        self.header.span_offset(self.uncompressed_offset)
    }

    /// The most uncompressed bytes that the next block may hold.
    pub fn max_block_len(&self) -> usize {
        let Header { block_size, .. } = self.header;
        if self.header.has_spans() { block_size.min(self.span_room()) } else { block_size }
    }

    /// The uncompressed bytes from here to the end of the span.
    pub fn span_room(&self) -> usize {
        self.header.span_len() - self.span_offset()
    }

    /// The number of the current span.
    pub fn span(&self) -> u64 {
        self.uncompressed_offset >> self.header.span_len().ilog2()
    }

    /// The context of the next block, if it holds `uncompressed_len` bytes.
    pub fn context(&self, uncompressed_len: usize) -> BlockContext {
        BlockContext {
            position: Position::new(self.uncompressed_offset, self.empty_blocks),
            independent: self.at_restart || self.is_self_contained(uncompressed_len),
            span: self.span(),
            span_offset: self.span_offset(),
        }
    }

    /// Whether the next block, if it holds `uncompressed_len` bytes, begins a segment, so that its
    /// compressed bytes do not depend on earlier blocks.
    ///
    /// That is true at every restart, except at level 1. There the encoder reuses decisions from
    /// blocks that the decoder does not need, and starts afresh only with the first full block in
    /// each [`SEGMENT_LEN`].
    pub fn starts_segment(&self, uncompressed_len: usize) -> bool {
        let Header { method, block_size, .. } = self.header;
        if self.header.has_spans() || method != Method::Blockwise {
            return self.context(uncompressed_len).independent;
        }
        self.uncompressed_offset == 0
            || uncompressed_len == block_size && self.segment_offset() < block_size
    }

    /// The uncompressed offset modulo [`SEGMENT_LEN`].
    pub fn segment_offset(&self) -> usize {
        (self.uncompressed_offset % SEGMENT_LEN as u64) as usize
    }

    /// The next block, which has `header` and begins at `offset` in the stream.
    pub fn block(&self, header: BlockHeader, offset: u64) -> Result<Block, Error> {
        if header.uncompressed_len > self.max_block_len() {
            return Err(Damage("the block crosses the end of its span").at(offset));
        }
        Ok(Block {
            frame: self.header,
            header,
            context: self.context(header.uncompressed_len),
            offset,
        })
    }

    fn is_self_contained(&self, uncompressed_len: usize) -> bool {
        let Header { version, method, block_size, .. } = self.header;
        version == Version::One && uncompressed_len == block_size && !method.chains_blocks()
    }

    /// Moves past a block of `uncompressed_len` bytes. Returns whether an index entry follows it.
    pub fn advance(&mut self, uncompressed_len: usize) -> bool {
        if uncompressed_len == 0 {
            self.empty_blocks += 1;
            return false;
        }
        self.uncompressed_offset = self.uncompressed_offset.saturating_add(uncompressed_len as u64);
        self.empty_blocks = 0;
        let entry = self.header.indexed
            && self.uncompressed_offset - self.last_entry >= self.header.span_len() as u64;
        if entry {
            self.last_entry = self.uncompressed_offset;
        }
        self.at_restart = match self.header.version {
            Version::One => entry || self.is_self_contained(uncompressed_len),
            _ => self.span_offset() == 0,
        };
        entry
    }
}
