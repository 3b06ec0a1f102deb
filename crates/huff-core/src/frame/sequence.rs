//! Where each block stands in its frame, and what it may take from the blocks before it.
//!
//! Every walk through a frame goes by a [`Sequence`]: the encoder's, the parser's, a seek's and
//! salvage's. A *restart* is a point from which decoding needs nothing earlier:
//!
//! | frame | restarts, besides its start |
//! | --- | --- |
//! | version 1, chained method | none |
//! | version 1, other methods | before and after each full block, and at each index entry |
//! | version 2 | at each span's start |

use super::block_header::{BlockHeader, Content};
use super::check::{self, Position};
use super::header::{Header, Version};
use super::index;
use crate::block::Kind;
use crate::error::Damage;
use crate::method::kept_table;
use crate::options::SPAN_LEN;
use crate::{Error, Method};

/// The plain bytes over which level 1's encoder learns.
pub(super) const STRETCH_LEN: usize = 256 << 10;

/// What a block's coder must know of the blocks before it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub position: Position,
    /// The block follows a restart, so the method's state is dropped before it.
    pub independent: bool,
    /// The plain bytes before it in its span. Version 1 has no spans, and gives 0.
    pub span_offset: usize,
}

/// A data or empty block whose header has been read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub frame: Header,
    pub header: BlockHeader,
    pub place: Place,
    /// Where it begins in the stream.
    pub offset: u64,
}

impl Block {
    /// How many of the plain bytes before it the block may refer to.
    pub fn history_len(&self) -> usize {
        self.frame.history_len(self.place.span_offset)
    }

    pub fn is_full(&self) -> bool {
        self.header.plain_len == self.frame.block_size
    }

    pub fn leaves_table(&self) -> bool {
        matches!(self.header.content, Content::Data(kind) if kept_table::is_left_by(kind, self.is_full()))
    }

    pub fn needs_table(&self) -> bool {
        matches!(self.header.content, Content::Data(kind) if kept_table::is_needed_by(kind))
    }

    /// The plain bytes of its span up to its end, if the span goes on after it. Otherwise 0.
    pub fn open_span_len(&self) -> usize {
        self.frame.span_offset((self.place.span_offset + self.header.plain_len) as u64)
    }
}

/// The part of a frame's state that follows from plain lengths alone. It can run ahead of the
/// coding, or start at an index entry.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sequence {
    pub header: Header,
    pub plain_offset: u64,
    last_entry: u64,
    empty_blocks: u64,
    at_restart: bool,
}

impl Sequence {
    /// The state at a frame's start (0), or at the index entry for `plain_offset`.
    pub fn at(header: Header, plain_offset: u64) -> Self {
        Self { header, plain_offset, last_entry: plain_offset, empty_blocks: 0, at_restart: true }
    }

    /// The plain bytes so far in the current span.
    pub fn span_offset(&self) -> usize {
        self.header.span_offset(self.plain_offset)
    }

    /// The most plain bytes that the next block may hold.
    pub fn max_block_len(&self) -> usize {
        match self.header.version {
            Version::One => self.header.block_size,
            Version::Two => self.header.block_size.min(SPAN_LEN - self.span_offset()),
        }
    }

    /// The place of the next block, if it holds `plain_len` bytes.
    pub fn place(&self, plain_len: usize) -> Place {
        Place {
            position: Position::new(self.plain_offset, self.empty_blocks),
            independent: self.at_restart || self.stands_alone(plain_len),
            span_offset: self.span_offset(),
        }
    }

    /// Whether the next block, if it holds `plain_len` bytes, begins a *stretch*: its bytes owe
    /// nothing to earlier blocks. That is so at every restart, but for level 1, whose encoder learns
    /// from blocks that the decoder does not need. It starts anew with the first full block in each
    /// [`STRETCH_LEN`].
    pub fn starts_stretch(&self, plain_len: usize) -> bool {
        let Header { version, method, block_size, .. } = self.header;
        if version == Version::Two || method != Method::Blockwise {
            return self.place(plain_len).independent;
        }
        self.plain_offset == 0 || plain_len == block_size && self.stretch_offset() < block_size
    }

    /// How far it is past a multiple of [`STRETCH_LEN`].
    pub fn stretch_offset(&self) -> usize {
        (self.plain_offset % STRETCH_LEN as u64) as usize
    }

    /// The next block, which has `header` and begins at `offset` in the stream.
    pub fn block(&self, header: BlockHeader, offset: u64) -> Result<Block, Error> {
        if header.plain_len > self.max_block_len() {
            return Err(Damage("the block crosses the end of its span").at(offset));
        }
        Ok(Block { frame: self.header, header, place: self.place(header.plain_len), offset })
    }

    fn stands_alone(&self, plain_len: usize) -> bool {
        let Header { version, method, block_size, .. } = self.header;
        version == Version::One && plain_len == block_size && !method.chains_blocks()
    }

    /// Moves past a block of `plain_len` bytes. Returns whether an index entry follows it.
    pub fn advance(&mut self, plain_len: usize) -> bool {
        if plain_len == 0 {
            self.empty_blocks += 1;
            return false;
        }
        self.plain_offset = self.plain_offset.saturating_add(plain_len as u64);
        self.empty_blocks = 0;
        let entry = self.header.indexed && self.plain_offset - self.last_entry >= index::SPACING;
        if entry {
            self.last_entry = self.plain_offset;
        }
        self.at_restart = match self.header.version {
            Version::One => entry || self.stands_alone(plain_len),
            Version::Two => self.span_offset() == 0,
        };
        entry
    }
}

impl Block {
    /// Its check, before its position is stamped on it.
    pub(super) fn checksum(&self, body: &[u8], plain: &[u8]) -> u32 {
        // Tables that later blocks may reuse have codes which this block's data does not exercise.
        let covers_body = match self.frame.version {
            Version::One => self.leaves_table(),
            Version::Two => !self.is_full() && self.header.content != Content::Data(Kind::Stored),
        };
        if covers_body { check::crc32c_of_both(body, plain) } else { check::crc32c(plain) }
    }
}
