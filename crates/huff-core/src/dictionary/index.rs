//! The hash tables that find strings in a dictionary's content. They are built once and only read.

use crate::arch::words::padded_word_at;

/// The bytes that the short hash covers. The long one covers eight.
pub(crate) const SHORT_LEN: usize = 6;

/// A finder may look up only one position in this many, so a preferred string has as many entries.
pub(crate) const STEP: usize = 2;

/// An entry is eight bits of its hash above a position, so most misses never touch the content.
const POSITION_BITS: u32 = 24;
/// The fewest and the most entries in a table, as powers of two.
const TABLE_BITS: [u32; 2] = [8, 22];
/// 2^64 over the golden ratio.
const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

/// Hashes the first `LEN` bytes of `word` into the top bits.
#[inline(always)]
pub(crate) fn hash<const LEN: usize>(word: u64) -> u64 {
    word.wrapping_mul(MULTIPLIER << (64 - 8 * LEN))
}

/// One position for each hash of `LEN` bytes.
pub(crate) struct Table<const LEN: usize> {
    entries: Box<[u32]>,
    shift: u32,
}

impl<const LEN: usize> Table<LEN> {
    fn new(content: &[u8], preferred: &[usize]) -> Self {
        let bits = content.len().next_power_of_two().ilog2().clamp(TABLE_BITS[0], TABLE_BITS[1]);
        let mut table = Self { entries: vec![u32::MAX; 1 << bits].into(), shift: u64::BITS - bits };
        let all = 0..(content.len() + 1).saturating_sub(LEN);
        let preferred = preferred.iter().flat_map(|&at| (at..content.len().min(at + STEP)).rev());
        for position in all.chain(preferred) {
            let (slot, tag) = table.locate(hash::<LEN>(padded_word_at(content, position)));
            table.entries[slot] = tag | position as u32;
        }
        table
    }

    #[inline(always)]
    fn locate(&self, hash: u64) -> (usize, u32) {
        ((hash >> self.shift) as usize, ((hash >> u32::BITS) as u32) << POSITION_BITS)
    }

    /// A position that very likely has this [`hash`], or else a number past the end of any content.
    #[inline(always)]
    pub fn find(&self, hash: u64) -> usize {
        let (slot, tag) = self.locate(hash);
        (self.entries[slot] ^ tag) as usize
    }
}

pub(crate) struct Index {
    pub short: Table<SHORT_LEN>,
    pub long: Table<8>,
}

impl Index {
    /// Where hashes collide, a later position wins, and one of `preferred` over any other.
    pub fn new(content: &[u8], preferred: &[usize]) -> Self {
        Self { short: Table::new(content, preferred), long: Table::new(content, preferred) }
    }
}
