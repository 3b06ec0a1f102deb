//! The lazy parser: it takes the best match of a row, of the repeat offsets and of a dictionary,
//! unless a better one starts just after.

use std::hint::select_unpredictable as select;

use super::Slice;
use crate::arch::matches::{Parse, RawSink, cold_path, longer, near, repeats};
use crate::arch::words::padded_word_at;
use crate::lz::Parameters;
use crate::lz::common::{Text, offset_bits, skip};
use crate::lz::finder::{LONG_LEN, Rows};
use crate::sequence::{MIN_MATCH, Match};

/// What a match counts for in a [`Slice`], since it takes up to three searches.
const STEPS_PER_MATCH: usize = 3;

/// What a later match must gain, for each literal that it leaves.
const LITERAL_BITS: i32 = 2;

/// The fraction bits of a reciprocal, which stands in for a division by the bits of a literal.
const RECIPROCAL_BITS: u32 = 16;

/// The best match so far at one position, and the bits that it saves.
#[derive(Clone, Copy)]
struct Best {
    gain: i32,
    len: usize,
    offset: usize,
}

impl Best {
    #[inline(always)]
    fn or<S: RawSink>(
        self,
        Match { len, offset, .. }: Match,
        cost: i32,
        literal_bits: i32,
    ) -> Self {
        let gain = literal_bits * len as i32 - cost;
        let better = (gain > self.gain) & (len >= MIN_MATCH as usize);
        // Where a poor match can be taken back, a candidate seldom has a rival. A branch then spares the
        // next search the wait for this sum.
        if S::CAN_RETRACT {
            if !better {
                cold_path();
                return self;
            }
            return Self { gain, len, offset };
        }
        Self {
            gain: select(better, gain, self.gain),
            len: select(better, len, self.len),
            offset: select(better, offset, self.offset),
        }
    }
}

struct Search<'a, const WAYS: usize> {
    table: Rows<'a, WAYS>,
    text: Text<'a>,
    parameters: Parameters,
    /// That of the bits of a literal.
    reciprocal: u64,
}

impl<const WAYS: usize> Search<'_, WAYS> {
    /// The best match at `at` that gains more than `least`, or one of no length. A search that
    /// `IS_LATER` than a match in hand leaves out the oldest repeat offset, and so does one in
    /// single entries. Adds `at` to the table.
    #[inline(always)]
    fn at<const IS_LATER: bool, S: RawSink>(
        &mut self,
        parse: &Parse<'_, S>,
        at: usize,
        least: i32,
    ) -> Best {
        let Self { table, text, parameters, reciprocal } = self;
        let (bytes, literal_bits) = (text.bytes, parameters.literal_bits);
        let mut best = Best { gain: least, len: 0, offset: 0 };
        let (entry, row) = table.insert(table.key(bytes, at), at);
        table.prefetch(bytes, at + 2);
        let ages =
            0..if S::HAS_REPEATS { 3 - usize::from(IS_LATER) - usize::from(WAYS == 1) } else { 0 };
        for age in ages.clone() {
            let offset = parse.repeat_offsets().0[age] as usize;
            if repeats::<{ MIN_MATCH as usize }>(bytes, at, offset) {
                best = best.or::<S>(text.match_at(at, offset), age as i32, literal_bits);
            }
        }

        let mut hits = near(&row, entry, table.reach);
        let first =
            |hits: u64| entry.wrapping_sub(row[hits.trailing_zeros() as usize % WAYS]) as usize;
        let len_to_beat = |gain: i32| ((gain as u64 * *reciprocal) >> RECIPROCAL_BITS) as usize;
        // A long row is mostly matches that end before the byte that would make them better. With a
        // match to beat from the start, they are all ruled out at once.
        if WAYS > 4 && IS_LATER && hits != 0 {
            let len = len_to_beat(best.gain + offset_bits(first(hits)));
            hits = longer(bytes, (at, len), (&row, entry), hits);
        }
        while hits != 0 {
            let offset = first(hits);
            hits &= hits - 1;
            let cost = offset_bits(offset);
            let last = at + len_to_beat(best.gain + cost);
            if WAYS <= 4 || IS_LATER || bytes.get(last) == bytes.get(last - offset) {
                best = best.or::<S>(text.match_at(at, offset), cost, literal_bits);
            }
        }

        let Some(prefix) = text.prefix else { return best };
        let word = padded_word_at(bytes, at);
        for age in ages {
            let earlier = prefix.at_offset(at, parse.repeat_offsets().0[age] as usize);
            if let Some(earlier) =
                earlier.filter(|it| it.starts_with(&word.to_le_bytes()[..MIN_MATCH as usize]))
            {
                best = best.or::<S>(text.match_with(at, earlier), age as i32, literal_bits);
            }
        }
        if parameters.prefix_depth > 0
            && let Some(earlier) = prefix.index.long.first(prefix.content, word)
        {
            best = self.or_in_prefix::<S>(best, at, earlier);
        }
        if best.len < LONG_LEN
            && let Some(earlier) = prefix.index.short.first(prefix.content, word)
        {
            best = self.or_in_prefix::<S>(best, at, earlier);
        }
        best
    }

    #[inline(always)]
    fn or_in_prefix<S: RawSink>(&self, best: Best, at: usize, earlier: &[u8]) -> Best {
        let Parameters { literal_bits, prefix_bits, .. } = self.parameters;
        let found = self.text.match_with(at, earlier);
        best.or::<S>(found, offset_bits(found.offset) + prefix_bits, literal_bits)
    }
}

/// Returns the position where it paused, if it did.
#[inline(always)]
pub(in crate::lz) fn parse<const WAYS: usize, S: RawSink>(
    mut table: Rows<'_, WAYS>,
    text: Text<'_>,
    parameters: Parameters,
    slice: Slice,
    parse: &mut Parse<'_, S>,
) -> Option<usize> {
    let (bytes, end) = (text.bytes, text.end.saturating_sub(MIN_MATCH as usize - 1));
    let mut at = slice.start(&mut table, bytes, parameters, parse.anchor());
    let mut matches_left = slice.max_steps.div_ceil(STEPS_PER_MATCH);
    let reciprocal = (1 << RECIPROCAL_BITS) / parameters.literal_bits as u64;
    let mut search = Search { table, text, parameters, reciprocal };
    while at < end {
        let mut best = search.at::<false, S>(parse, at, parameters.min_gain);
        if best.len == 0 {
            at += usize::from(parameters.stride) + skip(at - parse.anchor(), parameters.max_skip);
            continue;
        }
        let mut searched = at;
        while searched - at < parameters.lookahead
            && best.len < parameters.nice_length
            && searched + 1 < end
        {
            searched += 1;
            let least = best.gain + LITERAL_BITS * (searched - at) as i32;
            let later = search.at::<true, S>(parse, searched, least);
            if later.len > 0 {
                (best, at) = (later, searched);
            }
        }
        search.table.prefetch(bytes, at + best.len);
        search.table.prefetch(bytes, at + best.len + 1);
        let found =
            text.extend_backwards(parse, Match { start: at, len: best.len, offset: best.offset });
        parse.push(found);
        at += best.len;
        search.table.insert_ends(bytes, searched + 1..at, parameters);
        matches_left -= 1;
        if matches_left == 0 {
            return Some(at);
        }
    }
    None
}
