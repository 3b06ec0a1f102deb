//! The bookkeeping between blocks, which encoder and decoder do alike.

use super::check::Position;
use super::end::{self, End};
use super::header::{self, Header};
use super::index::{self, Index};

/// What a block's coder must know of the blocks before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub position: Position,
    /// The block needs nothing from earlier blocks, and the method's state is dropped before it.
    pub afresh: bool,
}

/// The part of a frame's state that follows from plain lengths alone. It can run ahead of the
/// coding, or start at an index entry.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sequence {
    pub header: Header,
    pub plain_offset: u64,
    last_entry: u64,
    empty_blocks: u64,
    forgotten: bool,
}

impl Sequence {
    /// The state at a frame's start (0), or at the index entry for `plain_offset`.
    pub fn at(header: Header, plain_offset: u64) -> Self {
        Self { header, plain_offset, last_entry: plain_offset, empty_blocks: 0, forgotten: true }
    }

    /// The place of the next block, if it holds `plain_len` bytes.
    pub fn place(&self, plain_len: usize) -> Place {
        Place {
            position: Position::new(self.plain_offset, self.empty_blocks),
            afresh: self.forgotten || self.stands_alone(plain_len),
        }
    }

    fn stands_alone(&self, plain_len: usize) -> bool {
        plain_len == self.header.block_size && !self.header.method.chains_blocks()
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
        self.forgotten = entry || self.stands_alone(plain_len);
        entry
    }
}

/// A walk through a frame from its start. It knows every index block and the end block in advance.
#[derive(Debug)]
pub(super) struct Cursor {
    pub sequence: Sequence,
    coded_offset: u64,
    index: Index,
    /// An entry is due, and waits for the full index block to go out first.
    overflowing: bool,
}

impl Cursor {
    /// The cursor just after `header`.
    pub fn new(header: Header) -> Self {
        Self {
            sequence: Sequence::at(header, 0),
            coded_offset: header::LEN as u64,
            index: Index::default(),
            overflowing: false,
        }
    }

    /// As [`new`](Self::new), keeping the allocation.
    pub fn restart(&mut self, header: Header) {
        self.index.reset();
        *self = Self { index: std::mem::take(&mut self.index), ..Self::new(header) };
    }

    /// Moves past a data or empty block. If [`index_is_due`](Self::index_is_due) afterwards, the
    /// next thing in the frame is [`index_block`](Self::index_block).
    pub fn advance(&mut self, plain_len: usize, block_len: usize) {
        self.coded_offset += block_len as u64;
        if self.sequence.advance(plain_len) {
            self.overflowing = self.index.entries() == index::MAX_ENTRIES;
            if !self.overflowing {
                self.index.push(self.sequence.plain_offset, self.coded_offset);
            }
        }
    }

    pub fn index_is_due(&self) -> bool {
        self.overflowing
    }

    /// Whether an index block must still come before the end block.
    pub fn has_entries(&self) -> bool {
        self.index.entries() > 0
    }

    /// Moves past the index block for the entries so far, and shows it to `take`. There must be one.
    pub fn index_block<T>(&mut self, take: impl FnOnce(&[u8]) -> T) -> T {
        let block = self.index.seal(self.coded_offset);
        self.coded_offset += block.len() as u64;
        let taken = take(block);
        if std::mem::take(&mut self.overflowing) {
            self.index.push(self.sequence.plain_offset, self.coded_offset);
        }
        taken
    }

    /// The end block, if it comes next.
    pub fn end(&self) -> End {
        End {
            plain_len: self.sequence.plain_offset,
            coded_len: self.coded_offset + end::LEN as u64,
        }
    }
}
