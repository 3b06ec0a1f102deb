//! Takes the first match that one hash finds, in the block or in the dictionary.
//!
//! A match grows backwards, even over earlier ones, which it then replaces. That makes up for most
//! of what a single candidate misses: a wrong start costs only time, once the right place is found.

use std::hint::select_unpredictable as select;

use crate::arch::matches::{cold_path, common_prefix};
use crate::block::preset::{Buffer, MAX_LEN, Match, PADDING};
use crate::dictionary::index::{self, SHORT_LEN, Table as Index, hash};

const TABLE_BITS: u32 = 12;
const CLOCK_BITS: u32 = 24;

/// The bytes that are hashed without a dictionary.
const HASH_LEN: usize = 5;
/// The shortest match that is taken.
const MIN_LEN: usize = 4;
/// An earlier match is replaced if no more than this many of its bytes would be left.
const MAX_SCRAP_LEN: usize = 1;
/// The step between look-ups grows by one for each so many misses in a row.
const MISSES_PER_STEP: usize = 64;

/// An entry of the table is eight bits of a hash above a clock that counts bytes. The clock runs on
/// from block to block, which puts older entries out of reach without clearing them.
pub(super) struct Finder {
    /// Where each hash was last seen.
    entries: [u32; 1 << TABLE_BITS],
    /// The clock at the start of the block.
    clock: u32,
}

impl Default for Finder {
    fn default() -> Self {
        Self { entries: [0; 1 << TABLE_BITS], clock: 0 }
    }
}

impl Finder {
    /// Starts on a block.
    #[inline(always)]
    fn advance(&mut self) -> u32 {
        self.clock += MAX_LEN as u32 + 1;
        if self.clock as usize + MAX_LEN >= 1 << CLOCK_BITS {
            self.entries.fill(0);
            self.clock = MAX_LEN as u32 + 1;
        }
        self.clock
    }

    /// Records that `hash` was seen at `time`. Returns how long ago it very likely was before, or
    /// else more than the bytes of the block so far.
    #[inline(always)]
    fn insert(&mut self, hash: u64, time: u32) -> usize {
        let entry = ((hash >> u32::BITS) as u32) << CLOCK_BITS | time;
        let slot = &mut self.entries[(hash >> (u64::BITS - TABLE_BITS)) as usize];
        entry.wrapping_sub(std::mem::replace(slot, entry)) as usize
    }

    /// Finds the matches in the first `end` bytes of `raw`. A dictionary is its padded content and
    /// its table.
    #[inline(always)]
    pub fn parse(
        &mut self,
        dictionary: Option<(&[u8], &Index<SHORT_LEN>)>,
        (raw, end): (&Buffer, usize),
        matches: &mut Vec<Match>,
    ) {
        let content = dictionary.map_or(&[0; PADDING][..], |dictionary| dictionary.0);
        let (content_len, clock) = (content.len() - PADDING, self.advance());
        let (mut at, mut anchor, mut misses) = (0, 0, 0);
        let (hash, step): (fn(u64) -> u64, _) = match dictionary {
            Some(_) => (hash::<SHORT_LEN>, index::STEP),
            None => (hash::<HASH_LEN>, 1),
        };
        while at + MIN_LEN <= end {
            let key = hash(raw.word(at));
            let offset = self.insert(key, clock + at as u32);
            let position = dictionary.map_or(usize::MAX, |dictionary| dictionary.1.find(key));
            if (offset > at) & (position >= content_len) {
                (at, misses) = (at + step + misses / MISSES_PER_STEP, misses + 1);
                continue;
            }
            let here = &raw.0[at..];
            let is_local = dictionary.is_none() | (offset <= at);
            let (buffer, from) = (
                select(is_local, &raw.0[..], content),
                select(is_local, at.wrapping_sub(offset), position),
            );
            let (before, after) = buffer.split_at(from);
            let distance = content_len.wrapping_sub(position);
            let len = common_prefix(after, here).min(end - at).min(select(is_local, end, distance));
            if len < MIN_LEN {
                cold_path();
                at += 1;
                continue;
            }
            let offset = select(is_local, offset, distance.wrapping_add(at)) as u32;
            let mut start = at - common_suffix(before, &raw.0[..at]);
            while matches.pop_if(|last| start <= last.start() + MAX_SCRAP_LEN).is_some() {
                anchor = matches.last().map_or(0, Match::end);
            }
            start = start.max(anchor);
            (at, anchor, misses) = (at + len, at + len, 0);
            matches.push(Match { start: start as u16, len: (at - start) as u16, offset });
            if dictionary.is_none() {
                self.insert(hash(raw.word(at - 2)), clock + at as u32 - 2);
            }
        }
    }
}

/// How many bytes at the end of `a` equal those at the end of `b`.
#[inline(always)]
fn common_suffix(mut a: &[u8], mut b: &[u8]) -> usize {
    let mut len = 0;
    while let (Some((a_rest, a_word)), Some((b_rest, b_word))) =
        (a.split_last_chunk(), b.split_last_chunk())
    {
        let unequal = u128::from_le_bytes(*a_word) ^ u128::from_le_bytes(*b_word);
        if unequal != 0 {
            return len + unequal.leading_zeros() as usize / 8;
        }
        (a, b, len) = (a_rest, b_rest, len + size_of::<u128>());
    }
    len + a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count()
}
