//! The search of one frame's index, from its last index block backwards.

use super::cache::{Cache, Halt};
use super::info::FrameInfo;
use crate::error::Damage;
use crate::frame::end;
use crate::frame::index::{self, IndexBlock, IndexEntry};

/// Finds an entry from which to skip to an uncompressed offset in a frame.
#[derive(Debug)]
pub(super) struct IndexLookup {
    frame: FrameInfo,
    target: u64,
    /// An upper bound on the offset in the frame where the target's block ends.
    bound: u64,
    /// The greatest uncompressed offset of a usable entry, or `None` if no entry is usable.
    latest: Option<u64>,
    /// The offset in the frame and the length of the index block to read next.
    block: Option<(u64, usize)>,
}

impl IndexLookup {
    pub fn new(frame: FrameInfo, target: u64) -> Self {
        // A block's position combines its offset with the number of empty blocks directly before
        // it, so the first block after a forged entry could pass its check. The second cannot, so
        // use only an entry that is at least one block before the target.
        let latest = target.checked_sub(frame.header.block_size as u64).filter(|&latest| {
            frame.header.indexed
                && latest.min(frame.end.uncompressed_len) >= frame.header.span_len() as u64
        });
        Self { frame, target, bound: frame.end.compressed_len, latest, block: None }
    }

    /// An upper bound on the offset in the stream where the target's block ends, from the index.
    pub fn bound(&self) -> u64 {
        self.frame.start + self.bound
    }

    /// Returns `None` if decoding must begin at the frame's start.
    pub fn run(&mut self, cache: &mut Cache) -> Result<Option<IndexEntry>, Halt> {
        let Some(latest) = self.latest else { return Ok(None) };
        let start = self.frame.start;
        let damaged = |offset| Halt::from(Damage("the seek index is damaged").at(start + offset));
        loop {
            let Some((offset, len)) = self.block else {
                let end = self.frame.end.compressed_len - end::LEN as u64;
                let tail = cache.get(start + end - index::TAIL_LEN as u64, index::TAIL_LEN, 0)?;
                let len = index::len_from_tail(tail).filter(|&len| (len as u64) < end);
                let len = len.ok_or_else(|| damaged(end))?;
                self.block = Some((end - len as u64, len));
                continue;
            };
            let block = IndexBlock::parse(cache.get(start + offset, len, 0)?);
            let block = block.ok_or_else(|| damaged(offset))?;
            if let Some(after) =
                block.entries().find(|entry| entry.uncompressed_offset > self.target)
            {
                self.bound = self.bound.min(after.compressed_offset);
            }
            if let Some(entry) = block.entries().rfind(|entry| entry.uncompressed_offset <= latest)
            {
                let inside =
                    (self.frame.header.len() as u64..offset).contains(&entry.compressed_offset);
                return if inside { Ok(Some(entry)) } else { Err(damaged(offset)) };
            }
            // Every index block but the last is full. Each link leads back, so the search ends.
            let full = index::block_len(index::MAX_ENTRIES);
            match block.previous_block {
                0 => return Ok(None),
                link if link.saturating_add(full as u64) <= offset => {
                    self.block = Some((link, full));
                }
                _ => return Err(damaged(offset)),
            }
        }
    }
}
