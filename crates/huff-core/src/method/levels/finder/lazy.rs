//! Takes the best match of a row and of the recent offsets, unless a better one starts just after.

use std::hint::select_unpredictable as select;

use super::table::Rows;
use super::{Effort, Parse, Stride, padded_word_at};
use crate::arch::matches::{MIN_MATCH, match_len, near};

/// A match is valued in bits saved, roughly. This is what a matched byte would have cost.
const BITS_PER_BYTE: i32 = 4;
/// What a new offset costs beyond the bits of its value.
const NEW_OFFSET_BITS: i32 = 3;
/// What a later match must gain, for each literal that it leaves.
const LITERAL_BITS: i32 = 3;

#[derive(Clone, Copy, Default)]
struct Match {
    gain: i32,
    len: usize,
    offset: usize,
}

impl Match {
    #[inline(always)]
    fn or(self, len: usize, offset: usize, cost: i32) -> Self {
        let gain = BITS_PER_BYTE * len as i32 - cost;
        let better = (gain > self.gain) & (len >= MIN_MATCH as usize);
        Self {
            gain: select(better, gain, self.gain),
            len: select(better, len, self.len),
            offset: select(better, offset, self.offset),
        }
    }
}

/// The best match at `at`, which is added to the table.
#[inline(always)]
fn search<const WAYS: usize>(
    table: &mut Rows<'_, WAYS>,
    parse: &Parse<'_>,
    effort: &Effort,
    at: usize,
) -> Match {
    let (bytes, mut best) = (parse.bytes, Match::default());
    let word = padded_word_at(bytes, at);
    let (stamp, row) = table.insert(word, at);
    for (cost, &offset) in (0..).zip(&parse.recent.0[..effort.recent]) {
        let offset = offset as usize;
        if offset <= at && (padded_word_at(bytes, at - offset) ^ word) & 0xFF_FFFF == 0 {
            best = best.or(match_len(bytes, at, offset), offset, cost);
        }
    }
    let mut hits = near(&row, stamp, table.reach);
    while hits != 0 && best.len < effort.long_enough {
        let offset = stamp.wrapping_sub(row[hits.trailing_zeros() as usize % WAYS]);
        let cost = NEW_OFFSET_BITS + (offset | 1).ilog2() as i32;
        best = best.or(match_len(bytes, at, offset as usize), offset as usize, cost);
        hits &= hits - 1;
    }
    best
}

#[inline(always)]
pub(super) fn parse<const WAYS: usize>(
    mut table: Rows<'_, WAYS>,
    effort: &Effort,
    parse: &mut Parse<'_>,
) {
    let bytes = parse.bytes;
    let end = bytes.len().saturating_sub(MIN_MATCH as usize - 1);
    let insert = |table: &mut Rows<'_, WAYS>, places: std::ops::Range<usize>| {
        places.for_each(|at| _ = table.insert(padded_word_at(bytes, at), at));
    };
    let (mut at, mut stride) = (parse.anchor, Stride::new());
    // The last places of the block before had too few bytes after them for a hash.
    insert(&mut table, at.saturating_sub(effort.hash_len - 1)..at);
    while at < end {
        let mut best = search(&mut table, parse, effort, at);
        if best.len == 0 {
            at += stride.next();
            continue;
        }
        let mut searched = at;
        while searched - at < effort.lookahead
            && best.len < effort.long_enough
            && searched + 1 < end
        {
            searched += 1;
            let later = search(&mut table, parse, effort, searched);
            if later.gain > best.gain + LITERAL_BITS * (searched - at) as i32 {
                (best, at) = (later, searched);
            }
        }
        parse.push(at, best.len, best.offset);
        parse.recent.take(parse.recent.find(best.offset as u32), best.offset as u32);
        (at, stride) = (at + best.len, Stride::new());
        let head_end = (searched + 1 + effort.inserts[0]).min(at);
        insert(&mut table, searched + 1..head_end);
        insert(&mut table, at.saturating_sub(effort.inserts[1]).max(head_end)..at);
    }
}
