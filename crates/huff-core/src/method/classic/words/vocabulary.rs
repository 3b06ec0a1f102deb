//! The distinct tokens of a block, and how often each occurs.

use std::ops::Range;

use super::MAX_ENTRIES;

/// A token that finds no slot in this many tries goes uncounted. That bounds the work on any input,
/// including one made to collide, with a hash that is the same on every run.
const MAX_PROBES: usize = 8;

/// The bits of a slot that hold its entry's index plus one. The others hold some of the entry's
/// hash, so that a probe seldom reads an entry that is not the token's.
const INDEX: u32 = 2 * MAX_ENTRIES as u32 - 1;

pub(super) struct Entry {
    /// The first eight bytes, big-endian and padded with zeros. Most tokens are no longer.
    head: u64,
    start: u32,
    len: u32,
    pub count: u32,
    /// The token's symbol, once the dictionary is chosen.
    pub symbol: u32,
}

impl Entry {
    pub fn text<'a>(&self, raw: &'a [u8]) -> &'a [u8] {
        &raw[self.start as usize..][..self.len as usize]
    }

    /// A key that orders entries as their text does, and seldom needs to read it.
    pub fn sort_key<'a>(&self, raw: &'a [u8]) -> (u64, &'a [u8]) {
        (self.head, self.text(raw))
    }
}

#[derive(Default)]
pub(super) struct Vocabulary {
    /// An open-addressed table. An empty slot is 0.
    slots: Vec<u32>,
    pub entries: Vec<Entry>,
}

impl Vocabulary {
    /// Empties the table, and sizes it for a block of `raw_len` bytes.
    pub fn clear(&mut self, raw_len: usize) {
        self.entries.clear();
        self.slots.clear();
        self.slots.resize(raw_len.next_power_of_two().min(MAX_ENTRIES), 0);
    }

    /// Counts `raw[token]`, and returns the index of its entry if there is room for one.
    #[inline]
    pub fn count(&mut self, raw: &[u8], token: Range<usize>) -> Option<u32> {
        let (start, len) = (token.start as u32, token.len() as u32);
        let head = head(&raw[token.start..], token.len());
        let tail = &raw[token.end.min(token.start + 8)..token.end];
        let mix = |hash: u64| (hash ^ hash >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let hash = tail.chunks(8).fold(mix(head ^ u64::from(len)), |hash, more| {
            mix(hash ^ self::head(more, more.len()))
        });
        let mask = self.slots.len() - 1;
        let home = (hash >> (64 - MAX_ENTRIES.ilog2())) as usize;
        let tag = (hash >> 14) as u32 & !INDEX;
        for probe in 0..MAX_PROBES {
            let slot = &mut self.slots[(home + probe) & mask];
            if *slot == 0 {
                self.entries.push(Entry { head, start, len, count: 1, symbol: super::ESCAPE });
                *slot = tag | self.entries.len() as u32;
                return Some((*slot & INDEX) - 1);
            }
            if *slot & !INDEX != tag {
                continue;
            }
            let index = (*slot & INDEX) - 1;
            let entry = &mut self.entries[index as usize];
            if (entry.head, entry.len) == (head, len)
                && (tail.is_empty() || entry.text(raw).ends_with(tail))
            {
                entry.count += 1;
                return Some(index);
            }
        }
        None
    }
}

/// Up to eight of the first `len` of `bytes`, where `len` is not 0.
#[inline]
fn head(bytes: &[u8], len: usize) -> u64 {
    let word = match bytes.first_chunk() {
        Some(&eight) => u64::from_be_bytes(eight),
        None => bytes.iter().rev().fold(0, |word, &byte| word >> 8 | u64::from(byte) << 56),
    };
    word & u64::MAX << (64 - 8 * len.min(8))
}
