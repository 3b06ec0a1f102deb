//! The inner loop of the greedy parsers, which is three quarters of the encoding time at levels 2 and 3.
//!
//! Each step looks three positions up in the hash table and tries the latest offset, all under two
//! branches. The loop keeps clear of both ends of the source, and checks no bounds there, which is
//! worth 10%. The caller parses what is left.
//!
//! Its time goes with the number of matches. Each is a chain of three dependent loads (the word, its
//! entry and the candidate) and about one mispredicted branch, so leaving out all of the output would
//! gain only 7%. Prefetching gains nothing. A step without branches is slower, even if two or four
//! parts of the block are interleaved.

use std::hint::select_unpredictable as select;

use super::compare::{STEP, first_difference, last_bytes};
use super::{LITERAL_STEP, Sink, cold_path, match_len_before, token};

/// The shortest match that a greedy parser takes.
pub(crate) const MIN_GREEDY_LEN: usize = 4;

/// The positions that a step looks up.
pub(crate) const POSITIONS: usize = 3;
/// Where a step tries the latest offset. So it finds the match that resumes after one or two bytes have
/// changed, as in a number.
pub(crate) const REPEAT_POSITION: usize = 2;
/// The positions of a match that are recorded, counted back from its end.
const RECORDED_ENDS: [usize; 2] = [5, 2];
/// The bytes that a step may read from its position on.
const AHEAD: usize = POSITIONS + if STEP > LITERAL_STEP { STEP } else { LITERAL_STEP };
/// The bytes that it may read before a match.
const BEHIND: usize = 8;

/// The positions that a greedy parser skips after a step, when it has gone `run` bytes without a
/// match. So it speeds up through data without repeats.
#[inline(always)]
pub(crate) fn skip(run: usize) -> usize {
    const BYTES_PER_INCREASE: usize = 128;
    // At its largest it swings between this and twice as much, to meet a long repeat in any phase.
    const SWING: usize = 256;
    if run < BYTES_PER_INCREASE {
        return 0;
    }
    cold_path();
    let skip = run / BYTES_PER_INCREASE;
    skip.min(SWING + skip % SWING)
}

/// A match: its start, its length and its offset.
pub(crate) type Found = (usize, usize, usize);

/// A match is valued in bits saved, roughly. This is what a matched byte would have cost.
const BITS_PER_BYTE: i32 = 4;

/// What a new offset costs: the bits of its value, and about five for its code.
#[inline(always)]
pub(crate) fn offset_bits(offset: usize) -> i32 {
    5 + (offset as u32 | 1).ilog2() as i32
}

/// The first of a step's `offsets` that is at most `reach`, or else the last, and its position.
#[inline(always)]
fn first_hit(at: usize, offsets: [u32; POSITIONS], reach: u32) -> (usize, usize) {
    let (mut offset, mut start) = (offsets[POSITIONS - 1], at + POSITIONS - 1);
    for index in (0..POSITIONS - 1).rev() {
        let is_hit = offsets[index] <= reach;
        (offset, start) =
            (select(is_hit, offsets[index], offset), select(is_hit, at + index, start));
    }
    (offset as usize, start)
}

/// The best of the matches that a step's `offsets` may give from `at` on, unless `found` is better.
/// `match_len` is asked about the step's positions, with an offset of 1 or of at most `reach`.
#[inline(always)]
pub(crate) fn best_match(
    at: usize,
    offsets: [u32; POSITIONS],
    reach: u32,
    mut found: Found,
    match_len: impl Fn(usize, usize) -> usize,
) -> Found {
    let (mut most, mut last) = (BITS_PER_BYTE * found.1 as i32, found.2 as u32);
    for (index, offset) in offsets.into_iter().enumerate() {
        // Where there is nothing new to measure, a run of one byte is tried, and no branch is lost.
        let is_new = (offset.wrapping_sub(1) < reach) & (offset != last);
        let tried = select(is_new, offset as usize, 1);
        let len = match_len(at + index, tried);
        let gain = BITS_PER_BYTE * len as i32 - offset_bits(tried) - index as i32;
        let better = gain > most;
        found = (
            select(better, at + index, found.0),
            select(better, len, found.1),
            select(better, tried, found.2),
        );
        (most, last) = (most.max(gain), offset);
    }
    found
}

/// The source, read without checks.
#[derive(Clone, Copy)]
struct Unchecked<'a>(&'a [u8]);

impl Unchecked<'_> {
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
        // SAFETY: the caller's conditions.
        unsafe { self.get::<MIN_GREEDY_LEN>(at) == self.get(at - offset) }
    }

    /// # Safety
    ///
    /// The source has [`STEP`] bytes at `at`, and `offset` is at most `at`.
    #[inline(always)]
    unsafe fn match_len(self, at: usize, offset: usize) -> usize {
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
/// As for [`Sink::push_unchecked`], and the offset is at most the start less [`BEHIND`].
#[inline(always)]
unsafe fn push_extended(sink: &mut Sink<'_>, (start, len, offset): Found, choice: Option<u8>) {
    let (bytes, run) = (Unchecked(sink.source()), start - sink.anchor());
    // SAFETY: the caller's conditions.
    let unequal = unsafe { bytes.word(start - BEHIND) ^ bytes.word(start - BEHIND - offset) };
    let mut more = run.min(unequal.leading_zeros() as usize / 8);
    if more == BEHIND {
        cold_path();
        more = match_len_before(bytes.0, start, offset, run);
    }
    // SAFETY: the caller's conditions, and the match has grown no further than the anchor.
    unsafe { sink.push_unchecked(start - more, len + more, offset, choice) };
}

/// Parses from the anchor to near the end of the source, and returns where it stopped. It stops at once
/// if a repeat offset reaches far before the source, as those of a dictionary may.
///
/// A step takes the latest offset if that matches, and otherwise its first match or its best one. Steps
/// are `stride` bytes apart. `insert` records the eight bytes at a position, and gives the offset of the
/// last ones with their hash. Only an offset of at most `reach` is tried.
#[inline(always)]
pub(crate) fn parse_greedily<const PICK_BEST: bool>(
    sink: &mut Sink<'_>,
    stride: u8,
    reach: u32,
    mut insert: impl FnMut(u64, usize) -> u32,
) -> usize {
    let farthest = sink.repeat_offsets().0.into_iter().fold(1, u32::max) as usize;
    let (bytes, mut at) = (Unchecked(sink.source()), sink.anchor().max(farthest + BEHIND));
    let last = bytes.0.len().saturating_sub(AHEAD);
    if at > last || at > sink.anchor() + 2 * BEHIND {
        return sink.anchor();
    }
    // SAFETY: at each step, `at` is from the anchor to `last`, so `AHEAD` bytes follow. It only
    // grows. The repeat offsets are at most `at - BEHIND` from the start, and a new offset by its own
    // test. A match has been measured within the source.
    unsafe {
        loop {
            let latest = sink.repeat_offsets().0[0] as usize;
            loop {
                // A load that follows a store to the table may have to wait for it.
                let words: [u64; POSITIONS] = std::array::from_fn(|index| bytes.word(at + index));
                let repeats = bytes.repeats(at + REPEAT_POSITION, latest);
                let offsets: [u32; POSITIONS] =
                    std::array::from_fn(|index| insert(words[index], at + index));
                if repeats {
                    let len = bytes.match_len(at + REPEAT_POSITION, latest);
                    push_extended(sink, (at + REPEAT_POSITION, len, latest), Some(0));
                    break;
                }
                let (offset, start) = first_hit(at, offsets, reach);
                if offset <= reach as usize {
                    let room = at - BEHIND;
                    let found = if PICK_BEST {
                        let reach = room.min(reach as usize) as u32;
                        best_match(
                            at,
                            offsets,
                            reach,
                            (at, 0, 0),
                            #[inline(always)]
                            |start, offset| bytes.match_len(start, offset),
                        )
                    } else if offset.wrapping_sub(1) < room {
                        (start, bytes.match_len(start, offset), offset)
                    } else {
                        (at, 0, 0)
                    };
                    if found.1 >= MIN_GREEDY_LEN {
                        push_extended(
                            sink,
                            found,
                            if PICK_BEST { None } else { Some(token::NEW_OFFSET) },
                        );
                        break;
                    }
                    cold_path();
                }
                at += usize::from(stride) + skip(at - sink.anchor());
                if at > last {
                    return at;
                }
                // One more position out of the gap costs next to no time, and saves up to 1%.
                insert(bytes.word(at - 1), at - 1);
            }
            at = sink.anchor();
            if at > last {
                return at;
            }
            // Records often go straight back to the offset before.
            let mut returns = bytes.repeats(at, sink.repeat_offsets().0[1] as usize);
            let words = [bytes.word(at - RECORDED_ENDS[0]), bytes.word(at - RECORDED_ENDS[1])];
            insert(words[0], at - RECORDED_ENDS[0]);
            insert(words[1], at - RECORDED_ENDS[1]);
            while returns {
                let previous = sink.repeat_offsets().0[1] as usize;
                insert(bytes.word(at), at);
                sink.push_unchecked(at, bytes.match_len(at, previous), previous, Some(1));
                at = sink.anchor();
                if at > last {
                    return at;
                }
                returns = bytes.repeats(at, sink.repeat_offsets().0[1] as usize);
            }
        }
    }
}
