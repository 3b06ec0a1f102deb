//! The bookkeeping between blocks that the encoder and the decoder share.

use super::end::{self, End};
use super::grammar::Grammar;
use super::header::Header;
use super::index::{self, Index};

/// Follows a frame from its start, and computes the index blocks and the end block that it must
/// contain.
#[derive(Clone, Debug)]
pub(super) struct Cursor {
    pub grammar: Grammar,
    compressed_offset: u64,
    index: Index,
    /// The index block is full, and must be written before the next entry can be added.
    index_is_due: bool,
}

impl Cursor {
    /// The cursor just after `header`.
    pub fn new(header: Header) -> Self {
        Self {
            grammar: Grammar::at(header, 0),
            compressed_offset: header.len() as u64,
            index: Index::default(),
            index_is_due: false,
        }
    }

    /// As [`new`](Self::new), keeping the allocation.
    pub fn restart(&mut self, header: Header) {
        self.index.reset();
        *self = Self { index: std::mem::take(&mut self.index), ..Self::new(header) };
    }

    /// Moves past a data or empty block. If [`index_is_due`](Self::index_is_due) afterwards, the
    /// next thing in the frame is [`index_block`](Self::index_block).
    pub fn advance(&mut self, uncompressed_len: usize, block_len: usize) {
        self.compressed_offset += block_len as u64;
        if self.grammar.advance(uncompressed_len) {
            self.index_is_due = self.index.entries() == index::MAX_ENTRIES;
            if !self.index_is_due {
                self.index.push(self.grammar.uncompressed_offset, self.compressed_offset);
            }
        }
    }

    pub fn index_is_due(&self) -> bool {
        self.index_is_due
    }

    /// Whether an index block must still come before the end block.
    pub fn has_entries(&self) -> bool {
        self.index.entries() > 0
    }

    /// Passes the index block for the entries so far to `take`, and moves past it. There must be at
    /// least one entry.
    pub fn index_block<T>(&mut self, take: impl FnOnce(&[u8]) -> T) -> T {
        let block = self.index.seal(self.compressed_offset);
        self.compressed_offset += block.len() as u64;
        let taken = take(block);
        if std::mem::take(&mut self.index_is_due) {
            self.index.push(self.grammar.uncompressed_offset, self.compressed_offset);
        }
        taken
    }

    /// The end block, if it comes next.
    pub fn end(&self) -> End {
        End {
            uncompressed_len: self.grammar.uncompressed_offset,
            compressed_len: self.compressed_offset + end::LEN as u64,
        }
    }
}
