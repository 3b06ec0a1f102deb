//! Anchors: the few positions that the far finder remembers and looks up.
//!
//! Two copies of the same bytes must pick the same positions, wherever they lie. Each chunk of the
//! input picks the position whose four bytes hash lowest, as winnowing does (Schleimer, Wilkerson
//! and Aiken). Where chunks cut two copies differently, about two picks in three still agree. The
//! pass has no branch and vectorises, and no data gives more or fewer anchors than any other.

use crate::arch::words::word_at;
use crate::arch::{prefetch, vectorised};

/// The bytes that give one anchor.
pub(super) const SPACING: usize = 64;
/// The bytes from an anchor on that its hash covers.
pub(super) const HASH_LEN: usize = 32;

/// Odd, with well-mixed bits: 2^64 over the golden ratio.
const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
/// The fewest entries in a table.
const MIN_ENTRIES: usize = 1 << 10;

#[derive(Clone, Copy, Default)]
pub(super) struct Anchor {
    /// Its offset in the block, and later its address in the window.
    pub at: u32,
    pub hash: u32,
}

/// Appends an anchor for each whole chunk of `block` from `start`, up to `count` of them.
pub(super) fn find(block: &[u8], start: usize, count: usize, anchors: &mut Vec<Anchor>) {
    let chunks = block[start..].windows(SPACING + HASH_LEN).step_by(SPACING).take(count);
    vectorised(
        #[inline(always)]
        || {
            for (index, chunk) in chunks.enumerate() {
                let chunk = chunk.first_chunk::<{ SPACING + HASH_LEN }>().expect("its length");
                let at = lowest(chunk) % SPACING;
                let hash = (0..HASH_LEN).step_by(8).fold(0, |hash: u64, word| {
                    (hash.rotate_left(29) ^ word_at(chunk, at + word)).wrapping_mul(MULTIPLIER)
                });
                let at = (start + index * SPACING + at) as u32;
                anchors.push(Anchor { at, hash: (hash >> 32) as u32 });
            }
        },
    );
}

/// The lowest hash of four bytes that start in `chunk`, with their offset in its low bits.
#[inline(always)]
fn lowest(chunk: &[u8; SPACING + HASH_LEN]) -> usize {
    const LANES: usize = SPACING / 4;
    let mut least = [u32::MAX; LANES];
    for phase in 0..4 {
        let words = chunk[phase..].as_chunks::<4>().0;
        for lane in 0..LANES {
            // Inverted, a run of zeros is not always the lowest.
            let hash = (!u32::from_le_bytes(words[lane])).wrapping_mul((MULTIPLIER >> 32) as u32);
            let key = hash & !(SPACING as u32 - 1) | (4 * lane + phase) as u32;
            least[lane] = least[lane].min(key);
        }
    }
    least.into_iter().fold(u32::MAX, u32::min) as usize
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
    pub fn grow(&mut self, window: usize) {
        // Growing fourfold, it copies few entries, and stays sparse until it has its full size.
        let len = (4 * self.inserted).min(window / SPACING).max(MIN_ENTRIES).next_power_of_two();
        if self.inserted * 2 < self.entries.len() || len <= self.entries.len() {
            return;
        }
        for entry in std::mem::replace(&mut self.entries, vec![[0; 2]; len]) {
            let index = self.index(entry[0]);
            self.entries[index] = entry;
        }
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
