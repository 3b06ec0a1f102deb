//! Anchors: the few positions that the far finder remembers and looks up.
//!
//! Two copies of the same bytes must pick the same positions, wherever they lie. Each chunk of the
//! input picks the position whose four bytes hash lowest, as winnowing does (Schleimer, Wilkerson
//! and Aiken). Where chunks cut two copies differently, about two picks in three still agree. The
//! pass has no branch and vectorises, and no data gives more or fewer anchors than any other.
//!
//! The pick of a long chunk is also that of a short one around it, so anchors of either spacing find
//! those of the other.

use std::collections::TryReserveError;

use crate::arch::{pages, prefetch, vectorised};
use crate::lz::common::MULTIPLIER;

/// The bytes that give one anchor, as a rule and in data that has had no far copies for a while.
pub(super) const SPACING: usize = 64;
pub(super) const SPARSE_SPACING: usize = 512;
/// The bytes from an anchor on that its hash covers.
pub(super) const HASH_LEN: usize = 32;
/// Anchors are found and looked up for this many bytes at a time, so that their cache misses overlap.
pub(super) const BATCH_LEN: usize = 4096;

/// The fewest entries in a table.
const MIN_ENTRIES: usize = 1 << 10;

#[derive(Clone, Copy, Default)]
pub(super) struct Anchor {
    /// Its offset in the block, and later its address in the window.
    pub at: u32,
    pub hash: u32,
}

/// Appends an anchor for each whole chunk of `block` in the batch from `start`, and returns where
/// those chunks end.
pub(super) fn find<const CHUNK_LEN: usize>(
    block: &[u8],
    start: usize,
    anchors: &mut Vec<Anchor>,
) -> usize {
    let bytes = &block[start..];
    let len = bytes.len().saturating_sub(HASH_LEN).min(BATCH_LEN) / CHUNK_LEN * CHUNK_LEN;
    if len == 0 {
        return start;
    }
    vectorised(
        #[inline(always)]
        || {
            let mut keys = [0; BATCH_LEN / 4];
            let keys = &mut keys[..len / 4];
            lowest_keys::<CHUNK_LEN>(bytes, keys);
            for (chunk, keys) in keys.chunks_exact(CHUNK_LEN / 4).enumerate() {
                let lowest = keys.iter().copied().fold(u32::MAX, u32::min);
                let at = chunk * CHUNK_LEN + lowest as usize % CHUNK_LEN;
                let hash = hash(&bytes[at..at + HASH_LEN]);
                anchors.push(Anchor { at: (start + at) as u32, hash });
            }
        },
    );
    start + len
}

/// For each word of `bytes`, the lowest key of the four positions in it. A key is the hash of the
/// four bytes from its position on, with the offset in their chunk as its low bits.
#[inline(always)]
fn lowest_keys<const CHUNK_LEN: usize>(bytes: &[u8], keys: &mut [u32]) {
    let [a, b, c, d] = [0, 1, 2, 3].map(|phase| &bytes[phase..].as_chunks().0[..keys.len()]);
    // Inverted, a run of zeros is not always the lowest.
    let key = |word: [u8; 4], phase: u32| {
        (!u32::from_le_bytes(word)).wrapping_mul((MULTIPLIER >> 32) as u32)
            & !(CHUNK_LEN as u32 - 1)
            | phase
    };
    for (at, lowest) in keys.iter_mut().enumerate() {
        *lowest = key(a[at], 0).min(key(b[at], 1)).min(key(c[at], 2).min(key(d[at], 3)));
        *lowest |= (4 * at % CHUNK_LEN) as u32;
    }
}

#[inline(always)]
fn hash(bytes: &[u8]) -> u32 {
    let words = bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
    let hash =
        words.fold(0, |hash: u64, word| (hash.rotate_left(29) ^ word).wrapping_mul(MULTIPLIER));
    (hash >> 32) as u32
}

/// Where each hash was last seen. It grows with the data, up to an entry for each anchor in the
/// window. An entry is only a hint: the finder compares the bytes.
#[derive(Default)]
pub(super) struct Table {
    /// A hash and an address, at the index that the hash's top bits give.
    entries: Vec<[u32; 2]>,
    inserted: usize,
}

impl Table {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.inserted = 0;
    }

    /// Makes room for more anchors, for a window of `window` bytes.
    pub fn grow(&mut self, window: usize) -> Result<(), TryReserveError> {
        // Growing fourfold, it copies few entries, and stays sparse until it has its full size.
        let len = (4 * self.inserted).min(window / SPACING).max(MIN_ENTRIES).next_power_of_two();
        if self.inserted * 2 < self.entries.len() || len <= self.entries.len() {
            return Ok(());
        }
        let mut larger = Vec::new();
        larger.try_reserve_exact(len)?;
        pages::prefer_huge(&larger);
        larger.resize(len, [0; 2]);
        for entry in std::mem::replace(&mut self.entries, larger) {
            let index = self.index(entry[0]);
            self.entries[index] = entry;
        }
        Ok(())
    }

    fn index(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.entries.len() as u64) >> 32) as usize
    }

    pub fn prefetch(&self, hash: u32) {
        prefetch::now(&self.entries[self.index(hash)]);
    }

    pub fn get(&self, hash: u32) -> Option<u32> {
        let [seen, address] = self.entries[self.index(hash)];
        (seen == hash).then_some(address)
    }

    pub fn insert(&mut self, hash: u32, address: u32) {
        let index = self.index(hash);
        self.entries[index] = [hash, address];
        self.inserted = self.inserted.saturating_add(1).min(usize::MAX / 4);
    }
}
