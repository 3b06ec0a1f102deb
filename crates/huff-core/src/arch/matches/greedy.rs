//! The inner loop of the greedy parser, which is three quarters of the encoding time at levels 2 and 3.
//!
//! Each step looks a few `POSITIONS` up in the hash table and tries the latest offset, all under two
//! branches. As a rule the loop keeps clear of both ends of the source, and checks no bounds there,
//! which is worth 10%. Its careful form checks them, and so can parse what is left. That one also
//! weighs the latest offset against the other matches, and records more of each match.
//!
//! Its time goes with the number of matches. Each is a chain of three dependent loads (the word, its
//! entry and the candidate) and about one mispredicted branch, so leaving out all of the output would
//! gain only 7%. Prefetching gains nothing. A step without branches is slower, even if two or four
//! parts of the block are interleaved.

use std::hint::select_unpredictable as select;

use super::compare::{STEP, first_difference, last_bytes};
use super::{LITERAL_STEP, Parse, RawSink, cold_path, match_len, match_len_before, repeats};
use crate::sequence::{Match, token};

/// The shortest match that it takes, which one comparison confirms.
const MIN_GREEDY_LEN: usize = 4;

/// Where a step tries the latest offset. So it finds the match that resumes after one or two bytes have
/// changed, as in a number.
const REPEAT_POSITION: usize = 2;
/// The bytes that a step may read after its positions.
const AHEAD: usize = if STEP > LITERAL_STEP { STEP } else { LITERAL_STEP };
/// A careful step needs only its words.
const CAREFUL_AHEAD: usize = size_of::<u64>();
/// The bytes that it may read before a match.
const BEHIND: usize = 8;

/// What the loop's caller decides.
pub(crate) trait GreedyRules {
    /// Whether a step takes the match that saves most, and not the first.
    const WEIGHS: bool;
    /// Whether it records only the positions that it looks up.
    const IS_SPARSE: bool;
    /// Otherwise, the positions of a match that are recorded, counted back from its end. Each is at most 8.
    const RECORDED_ENDS: [usize; 2];

    /// Records the eight bytes at a position, and gives the offset of the last ones with their hash.
    fn insert(&mut self, word: u64, at: usize) -> u32;

    /// The bytes from a step without a match to the next, `run` bytes after the last match.
    fn stride(&self, run: usize) -> u16;

    /// What it saves to match `len` bytes.
    fn worth(len: usize) -> i32;

    /// What a new offset costs, whose match leaves so many of its step's `literals`.
    fn cost(offset: usize, literals: usize) -> i32;
}

/// The first of a step's `offsets` that is at most `reach`, or else the last, and its position.
#[inline(always)]
fn first_hit<const POSITIONS: usize>(
    at: usize,
    offsets: [u32; POSITIONS],
    reach: u32,
) -> (usize, usize) {
    let (mut offset, mut start) = (offsets[POSITIONS - 1], at + POSITIONS - 1);
    for index in (0..POSITIONS - 1).rev() {
        let is_hit = offsets[index] <= reach;
        (offset, start) =
            (select(is_hit, offsets[index], offset), select(is_hit, at + index, start));
    }
    (offset as usize, start)
}

/// The best of the matches that a step's `offsets` give from `at` on, unless the `repeat` is better.
///
/// # Safety
///
/// Unless `CHECKED`, [`AHEAD`] bytes follow the positions from `at`, which is at least 1 and at least `reach`.
#[inline(always)]
unsafe fn best_match<const POSITIONS: usize, const CHECKED: bool, R: GreedyRules>(
    bytes: Bytes<'_, CHECKED>,
    at: usize,
    offsets: [u32; POSITIONS],
    reach: u32,
    repeat: Match,
) -> Match {
    let (mut best, mut most, mut last) = (repeat, R::worth(repeat.len), repeat.offset as u32);
    for (index, offset) in offsets.into_iter().enumerate() {
        // Where there is nothing new to measure, a run of one byte is tried, and no branch is lost.
        let is_new = (offset.wrapping_sub(1) < reach) & (offset != last);
        let (start, tried) = (at + index, select(is_new, offset as usize, 1));
        // SAFETY: the caller's conditions.
        let len = unsafe { bytes.match_len(start, tried) };
        let gain = R::worth(len) - R::cost(tried, index);
        let better = gain > most;
        best = Match {
            start: select(better, start, best.start),
            len: select(better, len, best.len),
            offset: select(better, tried, best.offset),
        };
        (most, last) = (most.max(gain), offset);
    }
    best
}

/// The source. If it is `CHECKED`, its comparisons have no conditions.
#[derive(Clone, Copy)]
struct Bytes<'a, const CHECKED: bool>(&'a [u8]);

impl<const CHECKED: bool> Bytes<'_, CHECKED> {
    /// # Safety
    ///
    /// The source has `LEN` bytes at `at`.
    #[inline(always)]
    unsafe fn get<const LEN: usize>(self, at: usize) -> [u8; LEN] {
        debug_assert!(at + LEN <= self.0.len());
        // SAFETY: the caller's condition.
        unsafe { self.0.as_ptr().add(at).cast::<[u8; LEN]>().read() }
    }

    /// # Safety
    ///
    /// The source has eight bytes at `at`.
    #[inline(always)]
    unsafe fn word(self, at: usize) -> u64 {
        // SAFETY: the caller's condition.
        u64::from_le_bytes(unsafe { self.get(at) })
    }

    /// # Safety
    ///
    /// The source has [`MIN_GREEDY_LEN`] bytes at `at`, and `offset` is at most `at`.
    #[inline(always)]
    unsafe fn repeats(self, at: usize, offset: usize) -> bool {
        if CHECKED {
            return repeats::<MIN_GREEDY_LEN>(self.0, at, offset);
        }
        // SAFETY: the caller's conditions.
        unsafe { self.get::<MIN_GREEDY_LEN>(at) == self.get(at - offset) }
    }

    /// # Safety
    ///
    /// As for [`match_len`](Self::match_len).
    #[inline(always)]
    unsafe fn match_at(self, start: usize, offset: usize) -> Match {
        // SAFETY: the caller's conditions.
        Match { start, len: unsafe { self.match_len(start, offset) }, offset }
    }

    /// # Safety
    ///
    /// The source has [`STEP`] bytes at `at`, and `offset` is at most `at`.
    #[inline(always)]
    unsafe fn match_len(self, at: usize, offset: usize) -> usize {
        if CHECKED {
            return match_len(self.0, at, offset);
        }
        // SAFETY: the caller's conditions.
        let (earlier, later) = unsafe { (self.get(at - offset), self.get(at)) };
        match first_difference(&earlier, &later) {
            Some(len) => len,
            None => {
                cold_path();
                let mut end = at + STEP;
                while end + STEP <= self.0.len() {
                    // SAFETY: the caller's conditions, and the test above.
                    let (earlier, later) = unsafe { (self.get(end - offset), self.get(end)) };
                    if let Some(equal) = first_difference(&earlier, &later) {
                        return end - at + equal;
                    }
                    end += STEP;
                }
                end - at + last_bytes(self.0, end, offset)
            }
        }
    }
}

/// Adds a match, with as many of the literals before it as match too.
///
/// # Safety
///
/// Unless `CHECKED`, as for [`Parse::push_unchecked`], and the offset is at most the start less
/// [`BEHIND`].
#[inline(always)]
unsafe fn push_extended<const CHECKED: bool>(
    parse: &mut Parse<'_, impl RawSink>,
    found: Match,
    choice: Option<u8>,
) {
    let Match { start, len, offset } = found;
    let (bytes, run) = (Bytes::<CHECKED>(parse.source), start - parse.anchor);
    let mut more;
    if CHECKED {
        more = match_len_before(bytes.0, start, offset, run);
    } else {
        // SAFETY: the caller's conditions.
        let unequal = unsafe { bytes.word(start - BEHIND) ^ bytes.word(start - BEHIND - offset) };
        more = run.min(unequal.leading_zeros() as usize / 8);
        if more == BEHIND {
            cold_path();
            more = match_len_before(bytes.0, start, offset, run);
        }
    }
    // SAFETY: the caller's conditions, and the match has grown no further than the anchor.
    unsafe {
        push::<CHECKED>(parse, Match { start: start - more, len: len + more, offset }, choice)
    };
}

/// # Safety
///
/// Unless `CHECKED`, as for [`Parse::push_unchecked`].
#[inline(always)]
unsafe fn push<const CHECKED: bool>(
    parse: &mut Parse<'_, impl RawSink>,
    found: Match,
    choice: Option<u8>,
) {
    match CHECKED {
        true => parse.push(found),
        // SAFETY: the caller's conditions.
        false => unsafe { parse.push_unchecked(found, choice) },
    }
}

/// Parses from `from`, or from the anchor if that is later, to near the end of the source. Returns where
/// it stopped. Unless it is `CAREFUL`, it stops at once if a repeat offset reaches far before the source,
/// as those of a dictionary may.
///
/// A step takes the latest offset if that matches, and otherwise its first match or its best one. Only
/// an offset of at most `reach` is tried.
#[inline(always)]
pub(crate) fn parse_greedily<
    const POSITIONS: usize,
    const CAREFUL: bool,
    S: RawSink,
    R: GreedyRules,
>(
    parse: &mut Parse<'_, S>,
    from: usize,
    reach: u32,
    mut rules: R,
) -> usize {
    const { assert!(POSITIONS > REPEAT_POSITION) };
    const { assert!(R::RECORDED_ENDS[0] <= BEHIND && R::RECORDED_ENDS[1] <= BEHIND) };
    let (bytes, from) = (Bytes::<CAREFUL>(parse.source), from.max(parse.anchor));
    let farthest = parse.repeat_offsets.0.into_iter().fold(1, u32::max) as usize;
    let mut at = if CAREFUL { from } else { from.max(farthest + BEHIND) };
    let last = bytes.0.len().checked_sub(POSITIONS + if CAREFUL { CAREFUL_AHEAD } else { AHEAD });
    let Some(last) = last.filter(|&last| at <= last && at <= from + 2 * BEHIND) else {
        return from;
    };
    // SAFETY: at each step, `at` is from the anchor to `last`, so `AHEAD` bytes follow, or in the careful
    // form the words, which is all that it reads unchecked. `at` only grows. In the other form, the repeat
    // offsets are at most `at - BEHIND` from the start, and a new offset by its own test. A match has
    // been measured within the source.
    unsafe {
        loop {
            let latest = parse.repeat_offsets.0[0] as usize;
            loop {
                // A load that follows a store to the table may have to wait for it.
                let words: [u64; POSITIONS] = std::array::from_fn(|index| bytes.word(at + index));
                let repeats = S::HAS_REPEATS && bytes.repeats(at + REPEAT_POSITION, latest);
                let offsets: [u32; POSITIONS] =
                    std::array::from_fn(|index| rules.insert(words[index], at + index));
                let mut found = Match::default();
                if repeats {
                    found = bytes.match_at(at + REPEAT_POSITION, latest);
                    if !CAREFUL {
                        push_extended::<CAREFUL>(parse, found, Some(0));
                        break;
                    }
                }
                let (offset, start) = first_hit(at, offsets, reach);
                if repeats || offset <= reach as usize {
                    let room = if CAREFUL { usize::MAX } else { at - BEHIND };
                    if R::WEIGHS {
                        let reach = room.min(reach as usize) as u32;
                        found =
                            best_match::<POSITIONS, CAREFUL, R>(bytes, at, offsets, reach, found);
                    } else if !repeats && offset.wrapping_sub(1) < room {
                        found = bytes.match_at(start, offset);
                    }
                    if found.len >= MIN_GREEDY_LEN {
                        push_extended::<CAREFUL>(
                            parse,
                            found,
                            (!R::WEIGHS).then_some(token::NEW_OFFSET),
                        );
                        break;
                    }
                    cold_path();
                }
                at += usize::from(rules.stride(at - parse.anchor));
                if at > last {
                    return at;
                }
                if !CAREFUL && !R::IS_SPARSE {
                    // One more position out of the gap costs next to no time, and saves up to 1%.
                    rules.insert(bytes.word(at - 1), at - 1);
                }
            }
            if CAREFUL {
                rules.insert(bytes.word(at + POSITIONS), at + POSITIONS);
            }
            at = parse.anchor;
            if at > last {
                return at;
            }
            // Records often go straight back to the offset before.
            let mut returns =
                S::HAS_REPEATS && bytes.repeats(at, parse.repeat_offsets.0[1] as usize);
            let ends = R::RECORDED_ENDS
                .map(|back| if CAREFUL { at.saturating_sub(back) } else { at - back });
            let words = [bytes.word(ends[0]), bytes.word(ends[1])];
            if !R::IS_SPARSE {
                rules.insert(words[0], ends[0]);
                rules.insert(words[1], ends[1]);
            }
            while returns {
                rules.insert(bytes.word(at), at);
                push::<CAREFUL>(
                    parse,
                    bytes.match_at(at, parse.repeat_offsets.0[1] as usize),
                    Some(1),
                );
                at = parse.anchor;
                if at > last {
                    return at;
                }
                returns = bytes.repeats(at, parse.repeat_offsets.0[1] as usize);
            }
        }
    }
}
