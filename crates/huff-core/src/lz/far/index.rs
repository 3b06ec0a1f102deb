//! The anchors of a reference, which is read once from end to end for them.
//!
//! The table has a bound, so a larger reference has fewer anchors for its length. That only delays the
//! first copy after a move: a hit is extended backwards, and a copy resumes after a change with no anchor.

use super::anchors::{self, Anchor, HASH_LEN, SPACING, SPARSE_SPACING};
use crate::arch::{pages, prefetch};
use crate::{Error, Reference};

/// 128 MiB of entries.
const MAX_ENTRIES: u64 = 1 << 24;
const READ_LEN: usize = 256 << 10;
/// An entry holds this many low bits of a hash, below its offset plus one. The top bits are its index.
const TAG_BITS: u32 = 16;
const TAG_MASK: u64 = (1 << TAG_BITS) - 1;

pub(super) struct Index {
    entries: Vec<u64>,
}

impl Index {
    pub fn of(reference: &Reference) -> Result<Self, Error> {
        let len = reference.len();
        let is_dense = len / SPACING as u64 <= MAX_ENTRIES;
        let count = len / if is_dense { SPACING } else { SPARSE_SPACING } as u64;
        // Of the sparse anchors, one in this many is kept, by its hash.
        let thinning = count.div_ceil(MAX_ENTRIES).next_power_of_two();
        let (mut entries, size) = (Vec::new(), (2 * count).clamp(1, MAX_ENTRIES) as usize);
        let failure = Error::WindowMemory { size: size * size_of::<u64>() };
        entries.try_reserve_exact(size).map_err(|_| failure)?;
        pages::prefer_huge(&entries);
        entries.resize(size, 0);
        let (mut index, mut buffer, mut found) = (Self { entries }, Vec::new(), Vec::new());
        for start in (0..len).step_by(READ_LEN) {
            buffer.resize((len - start).min((READ_LEN + HASH_LEN) as u64) as usize, 0);
            reference.read(start, &mut buffer)?;
            let find =
                if is_dense { anchors::find::<SPACING> } else { anchors::find::<SPARSE_SPACING> };
            let mut scanned = 0;
            loop {
                found.clear();
                scanned = find(&buffer, scanned, &mut found);
                if found.is_empty() {
                    break;
                }
                found.retain(|anchor| u64::from(anchor.hash) & (thinning - 1) == 0);
                index.insert(start, &found);
            }
        }
        Ok(index)
    }

    /// Of equal anchors the first one stays, since in periodic data it has the longest copy.
    fn insert(&mut self, start: u64, anchors: &[Anchor]) {
        anchors.iter().for_each(|anchor| self.prefetch(anchor.hash));
        for &Anchor { at, hash } in anchors {
            if self.get(hash).is_none() {
                let place = self.place(hash);
                self.entries[place] =
                    (start + u64::from(at) + 1) << TAG_BITS | u64::from(hash) & TAG_MASK;
            }
        }
    }

    fn place(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.entries.len() as u64) >> 32) as usize
    }

    pub fn prefetch(&self, hash: u32) {
        prefetch::now(&self.entries[self.place(hash)]);
    }

    /// Where an anchor with this hash may lie.
    pub fn get(&self, hash: u32) -> Option<u64> {
        let entry = self.entries[self.place(hash)];
        (entry >> TAG_BITS).checked_sub(1).filter(|_| (entry ^ u64::from(hash)) & TAG_MASK == 0)
    }
}
