//! The search of one frame's index, from its last index block backwards.

use super::cache::{Cache, Halt};
use super::frames::FrameInfo;
use crate::error::Damage;
use crate::frame::index::{self, Entry, IndexBlock};
use crate::frame::{end, header};

/// Finds an entry from which to skip to a plain offset in a frame.
#[derive(Debug)]
pub(super) struct Lookup {
    frame: FrameInfo,
    target: u64,
    /// An offset in the frame by which the target's block has ended.
    bound: u64,
    /// The last plain offset that an entry may have, if any entry will do.
    latest: Option<u64>,
    /// The offset in the frame and the length of the index block to read next.
    block: Option<(u64, usize)>,
}

impl Lookup {
    pub fn new(frame: FrameInfo, target: u64) -> Self {
        // A check mixes the plain offset with the count of empty blocks straight before it, so the
        // first block after a false entry could pass. No later one can: keep a block's distance.
        let latest = target.checked_sub(frame.header.block_size as u64).filter(|&latest| {
            frame.header.indexed && latest.min(frame.end.plain_len) >= index::SPACING
        });
        Self { frame, target, bound: frame.end.coded_len, latest, block: None }
    }

    /// An offset in the stream by which the target's block has ended, as far as the index says.
    pub fn bound(&self) -> u64 {
        self.frame.start + self.bound
    }

    /// Gives `None` where the frame's start is the place.
    pub fn run(&mut self, cache: &mut Cache) -> Result<Option<Entry>, Halt> {
        let Some(latest) = self.latest else { return Ok(None) };
        let start = self.frame.start;
        let lie = |offset| Halt::from(Damage("the seek index is damaged").at(start + offset));
        loop {
            let Some((offset, len)) = self.block else {
                let end = self.frame.end.coded_len - end::LEN as u64;
                let tail = cache.get(start + end - index::TAIL_LEN as u64, index::TAIL_LEN, 0)?;
                let len = index::len_from_tail(tail).filter(|&len| (len as u64) < end);
                let len = len.ok_or_else(|| lie(end))?;
                self.block = Some((end - len as u64, len));
                continue;
            };
            let block = IndexBlock::parse(cache.get(start + offset, len, 0)?);
            let block = block.ok_or_else(|| lie(offset))?;
            if let Some(after) = block.entries().find(|entry| entry.plain_offset > self.target) {
                self.bound = self.bound.min(after.coded_offset);
            }
            if let Some(entry) = block.entries().rfind(|entry| entry.plain_offset <= latest) {
                let inside = (header::LEN as u64..offset).contains(&entry.coded_offset);
                return if inside { Ok(Some(entry)) } else { Err(lie(offset)) };
            }
            // Every index block but the last is full. Each link leads back, so the search ends.
            let full = index::block_len(index::MAX_ENTRIES);
            match block.previous_block {
                0 => return Ok(None),
                link if link.saturating_add(full as u64) <= offset => {
                    self.block = Some((link, full));
                }
                _ => return Err(lie(offset)),
            }
        }
    }
}
