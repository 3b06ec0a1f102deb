//! Where each hash was last seen.
//!
//! An entry is eight bits of the hash above a 24-bit clock, which counts uncompressed bytes. So
//! one subtraction gives a candidate's offset, and one comparison tells that it is in reach and very
//! likely a match, without a look at the data.
//!
//! The clock jumps between spans, which puts every older entry out of reach. The table is cleared
//! only when the clock would wrap.

use std::ops::Range;

use crate::arch::matches::{Slots, cold_path, shifted_in};
use crate::arch::prefetch;
use crate::arch::words::padded_word_at;
use crate::lz::common::MULTIPLIER;
use crate::lz::{Parameters, Source, hash};

const CLOCK_BITS: u32 = 24;
/// The longest span and window. The clock has room for one of each.
const MAX_SPAN_LEN: usize = 1 << (CLOCK_BITS - 1);
/// The fewest entries: a few of the widest rows.
const MIN_LEN: usize = 256;
/// Until a span has this many bytes, the table has only about an entry for each.
const GROWING_LEN: usize = 64 << 10;
/// Log2 of the most rows. An entry takes the bits of a hash below these.
const MAX_BITS: u32 = 20;

pub(in crate::lz) struct Table {
    min_len: usize,
    max_len: usize,
    pub window: usize,
    /// Its entries start on a cache line.
    storage: Vec<u32>,
    /// How many entries this span uses. It depends on the span alone.
    len: usize,
    /// The clock at the start of this span, less the [`gap`](Self::gap).
    epoch: u32,
    /// The bytes of this span so far.
    seen: usize,
}

const ENTRIES_PER_LINE: usize = 16;

fn aligned(storage: &mut [u32]) -> &mut [u32] {
    let start = storage.as_ptr().addr().wrapping_neg() / size_of::<u32>() % ENTRIES_PER_LINE;
    storage.get_mut(start..).unwrap_or_default()
}

impl Table {
    /// A table that grows to `max_len` entries, a power of two.
    pub fn new(max_len: usize, window: usize) -> Self {
        Self {
            min_len: MIN_LEN,
            max_len: max_len.max(MIN_LEN),
            window,
            storage: Vec::new(),
            len: 0,
            epoch: 0,
            seen: 0,
        }
    }

    /// Gives even the shortest span `min_len` entries, a power of two.
    pub fn with_min_len(self, min_len: usize) -> Self {
        Self { min_len, ..self }
    }

    pub fn set_max_len(&mut self, max_len: usize) {
        self.max_len = max_len.max(MIN_LEN);
        self.len = self.len.min(self.max_len);
    }

    /// The largest offset.
    pub fn reach(&self) -> usize {
        self.gap() - 1
    }

    /// How far the clock jumps between spans: one more than the largest offset.
    fn gap(&self) -> usize {
        MAX_SPAN_LEN.min(self.window + 1)
    }

    /// Puts every entry out of reach.
    #[inline]
    pub fn reset(&mut self) {
        if self.len > 0 {
            self.epoch += (self.seen + self.gap()) as u32;
        }
        if self.epoch as usize + self.gap() + MAX_SPAN_LEN > 1 << CLOCK_BITS {
            self.storage.fill(0);
            self.epoch = 0;
        }
        (self.len, self.seen) = (0, 0);
    }

    /// The table as rows of `WAYS` entries, for hashes of `hash_len` bytes of `source`.
    #[inline(always)]
    pub fn rows<const WAYS: usize>(
        &mut self,
        source: Source<'_>,
        hash_len: usize,
    ) -> Rows<'_, WAYS> {
        self.seen = self.seen.max(source.position + source.block().len());
        let len =
            if self.seen < GROWING_LEN { self.seen.next_power_of_two() } else { self.max_len };
        let len = len.max(self.min_len).min(self.max_len);
        if self.len == 0 && len + ENTRIES_PER_LINE <= self.storage.len() {
            self.len = len;
        } else if len > self.len {
            self.grow::<WAYS>(len);
        }
        let gap = self.gap();
        let rows = aligned(&mut self.storage)[..self.len].as_chunks_mut().0;
        Rows {
            rows: Slots::new(rows),
            multiplier: hash(1, hash_len.min(8)),
            hash_len,
            clock: self.epoch + (gap + source.position - source.start) as u32,
            reach: gap as u32 - 1,
        }
    }

    /// A row's number is the top bits of a hash, so each doubling turns a row into two copies of itself.
    #[inline(never)]
    fn grow<const WAYS: usize>(&mut self, len: usize) {
        if self.storage.len() < len + ENTRIES_PER_LINE {
            let mut old = std::mem::replace(&mut self.storage, vec![0; len + ENTRIES_PER_LINE]);
            aligned(&mut self.storage)[..self.len].copy_from_slice(&aligned(&mut old)[..self.len]);
        }
        let rows = aligned(&mut self.storage)[..len].as_chunks_mut::<WAYS>().0;
        let mut used = std::mem::replace(&mut self.len, len) / WAYS;
        while (1..rows.len()).contains(&used) {
            // The upper half of the rows moves first, into room that is free, and then likewise the rest.
            let mut end = used;
            while end > 1 {
                let (from, to) = rows[end / 2..2 * end].split_at_mut(end / 2);
                to.as_chunks_mut().0.iter_mut().zip(from).for_each(|(to, from)| *to = [*from; 2]);
                end /= 2;
            }
            (rows[1], used) = (rows[0], 2 * used);
        }
    }
}

/// A table in use. Each row holds the latest entries of its hashes, newest first.
pub(in crate::lz) struct Rows<'a, const WAYS: usize> {
    rows: Slots<'a, [u32; WAYS]>,
    multiplier: u64,
    hash_len: usize,
    /// The clock at the source's first byte.
    clock: u32,
    /// The largest offset.
    pub reach: u32,
}

impl<const WAYS: usize> Rows<'_, WAYS> {
    /// The word to hash for position `at`. A hash of more than eight bytes folds them into one.
    #[inline(always)]
    pub fn key(&self, bytes: &[u8], at: usize) -> u64 {
        let mut key = padded_word_at(bytes, at);
        if self.hash_len > 8 {
            cold_path();
            for at in [at + (self.hash_len - 8) / 2, at + self.hash_len - 8] {
                key = key.wrapping_mul(MULTIPLIER).rotate_left(32) ^ padded_word_at(bytes, at);
            }
        }
        key
    }

    /// Records that `word` lies at `at`. Returns its entry, and its row as it was.
    #[inline(always)]
    pub fn insert(&mut self, word: u64, at: usize) -> (u32, [u32; WAYS]) {
        let hash = word.wrapping_mul(self.multiplier);
        let tag =
            ((hash >> (u64::BITS - MAX_BITS - (u32::BITS - CLOCK_BITS))) as u32) << CLOCK_BITS;
        let entry = tag | (self.clock + at as u32);
        let row = self.rows.of(hash);
        let old = *row;
        *row = shifted_in(&old, entry);
        (entry, old)
    }

    /// Records the first and the last few of `positions`.
    #[inline(always)]
    pub fn insert_ends(&mut self, bytes: &[u8], positions: Range<usize>, parameters: Parameters) {
        let middle = (positions.start + parameters.insert_head).min(positions.end);
        for at in positions.start..middle {
            self.insert(self.key(bytes, at), at);
        }
        for at in positions.end.saturating_sub(parameters.insert_tail).max(middle)..positions.end {
            self.insert(self.key(bytes, at), at);
        }
    }

    /// Starts to fetch the row for position `at`. A table of single entries is small enough without.
    #[inline(always)]
    pub fn prefetch(&mut self, bytes: &[u8], at: usize) {
        if WAYS > 1 {
            prefetch::now(self.rows.of(self.key(bytes, at).wrapping_mul(self.multiplier)));
        }
    }
}
