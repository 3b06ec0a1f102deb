//! The bookkeeping between blocks, which encoder and decoder do alike.

use super::end::{self, End};
use super::header::{self, Header};
use super::index::{self, Index};
use super::sequence::Sequence;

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
