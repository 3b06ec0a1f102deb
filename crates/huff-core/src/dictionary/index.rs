//! The hash tables that find strings in a dictionary's content. They are built once and only read.

use crate::arch::words::padded_word_at;

/// The bytes that the short hash covers. The long one covers eight.
pub(crate) const SHORT_LEN: usize = 4;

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
    fn new(content: &[u8]) -> Self {
        let bits = content.len().next_power_of_two().ilog2().clamp(TABLE_BITS[0], TABLE_BITS[1]);
        let mut table = Self { entries: vec![u32::MAX; 1 << bits].into(), shift: u64::BITS - bits };
        for position in 0..(content.len() + 1).saturating_sub(LEN) {
            let (slot, tag) = table.locate(padded_word_at(content, position));
            table.entries[slot] = tag | position as u32;
        }
        table
    }

    #[inline(always)]
    fn locate(&self, word: u64) -> (usize, u32) {
        let hash = hash::<LEN>(word);
        ((hash >> self.shift) as usize, ((hash >> u32::BITS) as u32) << POSITION_BITS)
    }

    /// A position where `word` very likely starts, or else a number past the end of any content.
    #[inline(always)]
    pub fn find(&self, word: u64) -> usize {
        let (slot, tag) = self.locate(word);
        (self.entries[slot] ^ tag) as usize
    }
}

pub(crate) struct Index {
    pub short: Table<SHORT_LEN>,
    pub long: Table<8>,
}

impl Index {
    pub fn new(content: &[u8]) -> Self {
        Self { short: Table::new(content), long: Table::new(content) }
    }
}
