//! The seek index.
//!
//! An index block's body is the offset of the previous index block (8; 0 if there is none), its
//! entries (uncompressed offset 8, compressed offset 8), and their count (2). Offsets count from
//! the frame's start. The format fixes where entries and index blocks fall, so a sequential decoder
//! builds the same blocks and compares.

use super::block_header::{BASE_LEN, BlockHeader, Content, MAX_INDEX_BODY_LEN};
use super::check;
use crate::arch::words::read_le;

/// A full index block is written out, so memory stays bounded on an endless stream.
pub(crate) const MAX_ENTRIES: usize = 512;
pub(crate) const ENTRY_LEN: usize = 16;
const _: () = assert!(body_len(MAX_ENTRIES) == MAX_INDEX_BODY_LEN);
pub(crate) const MAX_LEN_PER_ENTRY: usize = block_len(1);

const fn body_len(entries: usize) -> usize {
    8 + entries * ENTRY_LEN + 2
}

pub(crate) const fn block_len(entries: usize) -> usize {
    BASE_LEN + body_len(entries) + check::LEN
}

/// The count and the check, which end an index block.
pub(crate) const TAIL_LEN: usize = 2 + check::LEN;

/// The length of the index block that ends with `tail`, if its count is a possible one.
pub(crate) fn len_from_tail(tail: &[u8]) -> Option<usize> {
    let entries = read_le(tail.get(..2)?) as usize;
    (1..=MAX_ENTRIES).contains(&entries).then(|| block_len(entries))
}

/// A point where decoding can start.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct IndexEntry {
    pub uncompressed_offset: u64,
    pub compressed_offset: u64,
}

/// An index block that has been read. Its offsets are not verified against the frame.
#[derive(Debug)]
pub(crate) struct IndexBlock<'a> {
    pub previous_block: u64,
    entries: &'a [u8],
}

impl<'a> IndexBlock<'a> {
    /// Reads `block`, if it is exactly one intact index block.
    pub fn parse(block: &'a [u8]) -> Option<Self> {
        let header = BlockHeader::recognise(block, usize::MAX)?;
        if header.content != Content::Index || header.block_len() != block.len() {
            return None;
        }
        let (body, check) = block[BASE_LEN..].split_at(header.body_len);
        let intact = len_from_tail(&block[block.len() - TAIL_LEN..]) == Some(block.len())
            && check::holds(read_le(check) as u32, check::crc32c(body));
        intact.then(|| Self {
            previous_block: read_le(&body[..8]),
            entries: &body[8..body.len() - 2],
        })
    }

    pub fn entries(&self) -> impl DoubleEndedIterator<Item = IndexEntry> {
        self.entries.chunks_exact(ENTRY_LEN).map(|entry| IndexEntry {
            uncompressed_offset: read_le(&entry[..8]),
            compressed_offset: read_le(&entry[8..]),
        })
    }
}

/// The index block that is being filled.
#[derive(Clone, Debug, Default)]
pub(crate) struct Index {
    /// Room for a header and the link, then the entries.
    block: Vec<u8>,
    entries: usize,
    previous_block: u64,
}

impl Index {
    pub fn reset(&mut self) {
        (self.entries, self.previous_block) = (0, 0);
    }

    pub fn entries(&self) -> usize {
        self.entries
    }

    pub fn push(&mut self, uncompressed_offset: u64, compressed_offset: u64) {
        self.block.resize(BASE_LEN + 8 + self.entries * ENTRY_LEN, 0);
        self.block.extend(uncompressed_offset.to_le_bytes());
        self.block.extend(compressed_offset.to_le_bytes());
        self.entries += 1;
    }

    /// Completes the block, which goes at `compressed_offset`, and starts the next. The block must
    /// have an entry.
    pub fn seal(&mut self, compressed_offset: u64) -> &[u8] {
        self.block[BASE_LEN..][..8].copy_from_slice(&self.previous_block.to_le_bytes());
        self.block.extend((self.entries as u16).to_le_bytes());
        self.block.extend([0; check::LEN]);
        BlockHeader::seal_control(Content::Index, &mut self.block);
        (self.entries, self.previous_block) = (0, compressed_offset);
        &self.block
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_data_block_where_the_index_should_be_is_not_one() {
        // A full stored block with a body of one byte.
        let word = (1u32 | 1 << 6 | 1 << 7).to_le_bytes();
        assert!(IndexBlock::parse(&[&word[..], &[check::crc8(&word)], &[0; 5]].concat()).is_none());
    }
}
