//! The periodic parser: long series of matches at a single offset.
//!
//! Counters, ids and timestamps differ from an earlier line in a byte or two. Matching every line at
//! the same offset repeats one token over and over, which costs next to nothing, and at the right
//! offset the literals hardly change either. The other parsers weigh one match at a time. They see
//! a longer match at a new offset, take it, and never find out how cheap the regular parse is.
//!
//! This parser weighs whole offsets instead. It finds the shortest period by trying them all. The
//! bytes that differ at that period are those that change fastest, so it then looks back for ever
//! longer strings that end in them. Each offset found so is priced on a sample, by the entropy of its
//! tokens and literals, and the cheapest is kept until it stops matching.
//!
//! It finds nothing in data without a short period, so its parse is only ever one candidate for a
//! block. It uses no hash table, and gives the same result at every level.

use std::ops::Range;

use crate::arch::matches::{Parse, RawSink, match_len, match_len_before};
use crate::arch::{CHUNK, vectorised};
use crate::code::entropy::{self, BIT};
use crate::lz::Source;
use crate::sequence::{MIN_MATCH, Match};

/// A shorter block would not repay the search.
pub(in crate::lz) const MIN_BLOCK_LEN: usize = 4 << 10;

/// Data that costs more than this at its shortest period is not regular enough.
const MAX_PRICE_PER_BYTE: u64 = 3 * BIT / 2;
/// The same for each sequence. One at a new offset would cost about twice as much.
const MAX_PRICE_PER_SEQUENCE: u64 = 10 * BIT;

/// A first test checks the period at this many points of a block.
const POINTS: usize = 16;
/// It looks for that period in a few samples, and this many may lack it.
const MAX_SAMPLES_WITHOUT: usize = 2;
/// In a block under this length none may, since each sample would take a tenth of the time of its parse.
const MIN_PATIENT_LEN: usize = 16 << 10;
/// It tries only the periods that the block has room for this many times.
const MIN_PERIODS: usize = 64;
/// Shorter periods are runs, which every parser finds.
const MIN_PERIOD: usize = 3;
/// Lines grow and shrink with their numbers, so the period at those points may differ by this much.
const PERIOD_DRIFT: usize = 3;

/// The longest that the shortest period may be, and the bytes on which each one is tried.
const MAX_PERIOD: usize = 224;
const TRIAL_LEN: usize = 2 * CHUNK;

/// An offset is of use only if it has at least this many bytes for each one that differs.
const MIN_BYTES_PER_MISMATCH: usize = 4;

/// Longer strings are looked for at every offset up to this one...
const MAX_SCAN_LEN: usize = 16 << 10;
/// ...and then at up to this many multiples of the latest offset found, since a counter's next digit
/// goes round after a whole number of turns of the one before.
const MAX_MULTIPLES: usize = 64;
/// The greatest length of such a string.
const MAX_STRING_LEN: usize = 24;
/// The most comparisons in one such scan, which bounds its time where many positions tie.
const MAX_COMPARISONS: usize = 128;
/// How many changing fields of a line get a scan.
const FIELDS: usize = 2;
/// How many bytes after a field a string includes. One marks the field's end, and more tell apart
/// lines whose later fields go round a short cycle.
const CONTEXT_LENS: [usize; 2] = [1, 4];

/// Offsets are priced on this many windows, spread over at most [`MAX_PRICED_LEN`].
const WINDOWS: usize = 8;
const WINDOW_LEN: usize = entropy::MAX_SAMPLE / WINDOWS;
const MAX_PRICED_LEN: usize = 64 << 10;
/// What a symbol costs even if it never varies. It makes fewer symbols win a tie.
const MIN_SYMBOL_PRICE: u64 = BIT / 16;

/// Whether an offset still matches is checked for this many bytes at a time.
const CELL_LEN: usize = 3 * CHUNK;
/// It has stopped once a cell has twice the mismatches of its first cell, and this many more.
const MISMATCH_NOISE: usize = CELL_LEN / 32;

/// A block starts with this many searches, and earns one more for each so many bytes parsed.
const MIN_SEARCHES: usize = 32;
const BYTES_PER_SEARCH: usize = 8 << 10;
/// A search that finds no period may have met the point where one changes, so the next follows soon.
const RETRY_LEN: usize = 2 * CELL_LEN;
/// Better offsets come into reach as a period goes on, so an offset serves for at most this many
/// times the age that its period had.
const AGES_PER_SEARCH: usize = 3;

/// How many of the `len` bytes at `at` differ from those `offset` before them. `len` is under 256.
#[inline(always)]
fn mismatches(bytes: &[u8], at: usize, len: usize, offset: usize) -> usize {
    let (here, there) = (&bytes[at..][..len], &bytes[at - offset..][..len]);
    let mut count = 0u8;
    for index in 0..len {
        count += u8::from(here[index] != there[index]);
    }
    count.into()
}

/// The shortest period at `at`, up to `longest`, that matches nearly as well as any.
#[inline(always)]
fn shortest_period(bytes: &[u8], at: usize, longest: usize) -> Option<usize> {
    let mut counts = [u8::MAX; MAX_PERIOD];
    for (period, count) in (1..=at.min(longest)).zip(&mut counts) {
        *count = mismatches(bytes, at, TRIAL_LEN, period) as u8;
    }
    let fewest = counts.iter().fold(u8::MAX, |fewest, &count| fewest.min(count));
    (usize::from(fewest) <= TRIAL_LEN / MIN_BYTES_PER_MISMATCH).then_some(())?;
    Some(1 + counts.iter().position(|&count| count <= fewest + fewest / 2 + 1)?)
}

/// Where `offset` stops matching as it does at the start of `range`, or the end of that.
#[inline(always)]
fn end_of_period(bytes: &[u8], range: Range<usize>, offset: usize) -> usize {
    let (mut at, mut most) = (range.start, None);
    while at + CELL_LEN <= range.end {
        let count = mismatches(bytes, at, CELL_LEN, offset);
        if count > *most.get_or_insert(2 * count + MISMATCH_NOISE) {
            return at;
        }
        at += CELL_LEN;
    }
    range.end
}

/// Gives `found` the nearest offset, up to `reach`, for each length of the string that ends at
/// `end`. The string's last changing byte is at `changing`.
#[inline(always)]
fn scan(bytes: &[u8], changing: usize, end: usize, reach: usize, found: &mut Vec<usize>) {
    let (mut len, mut comparisons) = (end - changing, 0);
    // The offsets from `nearest` on are tried a chunk at a time, on four bytes of the string.
    let mut nearest = 1;
    while nearest <= reach && len <= MAX_STRING_LEN && nearest + CHUNK + len <= end {
        let (first, farthest) = (end - len, nearest + CHUNK - 1);
        let tested = [first, first + 1, changing.max(first + 1) - 1, changing];
        let chunk = |index: usize| -> (&[u8; CHUNK], u8) {
            (
                bytes[tested[index] - farthest..].first_chunk().expect("a chunk"),
                bytes[tested[index]],
            )
        };
        let [a, b, c, d] = [chunk(0), chunk(1), chunk(2), chunk(3)];
        let unequal = |lane: usize| {
            (a.0[lane] ^ a.1) | (b.0[lane] ^ b.1) | (c.0[lane] ^ c.1) | (d.0[lane] ^ d.1)
        };
        nearest += CHUNK;
        let mut least = u8::MAX;
        for lane in 0..CHUNK {
            least = least.min(unequal(lane));
        }
        if least != 0 {
            continue;
        }
        for lane in (0..CHUNK).rev().filter(|&lane| unequal(lane) == 0) {
            let offset = farthest - lane;
            let matched = match_len_before(bytes, end, offset, MAX_STRING_LEN);
            if matched >= len && offset <= reach {
                found.push(offset);
                len = matched + 1;
            }
            comparisons += 1;
        }
        if comparisons >= MAX_COMPARISONS {
            return;
        }
    }
}

/// Goes on with a [`scan`] that found `offset` last, at its multiples alone.
#[inline(always)]
fn scan_multiples(
    bytes: &[u8],
    end: usize,
    mut offset: usize,
    reach: usize,
    found: &mut Vec<usize>,
) {
    let matched = |offset: usize| match_len_before(bytes, end, offset, MAX_STRING_LEN);
    loop {
        let len = matched(offset);
        let mut multiples =
            (2..=MAX_MULTIPLES).map(|times| times * offset).take_while(|&it| it <= reach);
        let Some(next) = multiples.find(|&multiple| matched(multiple) > len) else { return };
        found.push(next);
        offset = next;
    }
}

/// Calls `found` with the position and length of each match at `offset` that starts in `range`.
/// Returns the position to go on from.
#[inline(always)]
fn each_match(
    bytes: &[u8],
    range: Range<usize>,
    offset: usize,
    mut found: impl FnMut(usize, usize),
) -> usize {
    let mut at = range.start;
    while at < range.end {
        let len = match_len(bytes, at, offset);
        if len >= MIN_MATCH as usize {
            found(at, len);
        }
        at += len + 1;
    }
    at
}

/// What matching `range` at `offset` would cost for each [`entropy::MAX_SAMPLE`] bytes, and the
/// number of sequences in as many.
#[inline(always)]
fn price(bytes: &[u8], range: Range<usize>, offset: usize) -> (u64, u64) {
    let (mut literals, mut tokens) = ([0; entropy::MAX_SAMPLE], [0; entropy::MAX_SAMPLE]);
    let (mut literal_count, mut token_count, mut sequences) = (0, 0, 0);
    for window in 0..WINDOWS {
        let start = range.start + (range.len() - WINDOW_LEN) * window / (WINDOWS - 1);
        let (end, mut anchor) = (start + WINDOW_LEN, start);
        let mut add_literals = |run: &[u8]| {
            for &byte in run {
                literals[literal_count] = byte;
                literal_count += 1;
            }
        };
        // Only a match that starts and ends inside the window has its true length.
        let visible = &bytes[..bytes.len().min(end + CHUNK)];
        each_match(visible, start..end, offset, |at, len| {
            add_literals(&bytes[anchor..at]);
            if anchor > start && at + len < end {
                // Any symbol will do that mostly differs for different lengths.
                tokens[token_count] = (len + (at - anchor) * 67) as u8;
                token_count += 1;
            }
            sequences += u64::from(at > start);
            anchor = end.min(at + len);
        });
        add_literals(&bytes[anchor..end]);
    }
    let price =
        |symbols: &[u8]| entropy::of_sample(symbols) + MIN_SYMBOL_PRICE * symbols.len() as u64;
    (price(&literals[..literal_count]) + price(&tokens[..token_count]), sequences)
}

/// The cheapest offset up to `reach` for the start of `range`. The `latest` one competes too.
/// `offsets` is working memory.
#[inline(always)]
fn search(
    bytes: &[u8],
    range: Range<usize>,
    reach: usize,
    latest: usize,
    offsets: &mut Vec<usize>,
) -> Option<usize> {
    let at = range.start;
    let period = shortest_period(bytes, at, MAX_PERIOD)?;
    let differs = |at: usize| bytes[at] != bytes[at - period];
    offsets.clear();
    offsets.extend([period, latest.min(at)]);
    // The fields of a whole line are looked at, where the block has room for their contexts.
    let line = at..(at + TRIAL_LEN.max(period)).min(bytes.len() - MAX_STRING_LEN);
    let ends_field = |&at: &usize| differs(at) && !differs(at + 1);
    for changing in line.filter(ends_field).take(FIELDS) {
        for context_len in CONTEXT_LENS {
            let (end, reach, before) = (changing + 1 + context_len, reach.min(at), offsets.len());
            scan(bytes, changing, end, reach.min(MAX_SCAN_LEN), offsets);
            if let Some(&farthest) = offsets[before..].last() {
                scan_multiples(bytes, end, farthest, reach, offsets);
            }
        }
    }
    offsets.sort_unstable();
    offsets.dedup();
    let most = 2 * mismatches(bytes, at, CELL_LEN, period) + MISMATCH_NOISE;
    let priced = at..range.end.min(at + MAX_PRICED_LEN);
    // Lines of uneven length lose their shortest period soon, but may have a longer one that lasts.
    let mut best = (u64::MAX, period);
    for &offset in &*offsets {
        if mismatches(bytes, at, CELL_LEN, offset) <= most {
            let (price, _) = price(bytes, priced.clone(), offset);
            // The farther of two equal offsets has the literals that stay the same for longer.
            if price <= best.0 {
                best = (price, offset);
            }
        }
    }
    Some(best.1)
}

/// Whether the block of `source` has about that `period` throughout, with at most `most` mismatches
/// in an average trial.
#[inline(always)]
fn has_period(source: Source<'_>, period: usize, most: usize) -> bool {
    let (bytes, longest) = (source.bytes, period + PERIOD_DRIFT);
    let first = source.start.max(longest);
    let mut total = 0;
    for point in 0..POINTS {
        let at = first + (bytes.len() - TRIAL_LEN - first) * point / (POINTS - 1);
        let mut fewest = TRIAL_LEN;
        for period in period.saturating_sub(PERIOD_DRIFT).max(MIN_PERIOD)..=longest {
            fewest = fewest.min(mismatches(bytes, at, TRIAL_LEN, period));
        }
        total += fewest;
    }
    total <= POINTS * most
}

/// Whether the block looks regular enough for [`parse`]. It has at least [`MIN_BLOCK_LEN`] bytes.
/// This rules most data out in a microsecond or two.
pub(in crate::lz) fn looks_periodic(source: Source<'_>) -> bool {
    const SAMPLE_LEN: usize = entropy::MAX_SAMPLE;
    let (bytes, len) = (source.bytes, source.block().len());
    vectorised(
        #[inline(always)]
        || {
            // The later samples allow for a change of period in the first.
            let mut misses = 0;
            for sixteenths in [8, 4, 13, 6, 11, 15] {
                let at = bytes.len() - len * sixteenths / 16;
                if let Some(period @ MIN_PERIOD..) = shortest_period(bytes, at, len / MIN_PERIODS)
                    && let most = 2 * mismatches(bytes, at, TRIAL_LEN, period) + MISMATCH_NOISE
                    && has_period(source, period, most.min(TRIAL_LEN / MIN_BYTES_PER_MISMATCH))
                {
                    let (price, sequences) = price(bytes, at..at + SAMPLE_LEN, period);
                    if price <= MAX_PRICE_PER_BYTE * SAMPLE_LEN as u64
                        && price < MAX_PRICE_PER_SEQUENCE * sequences
                    {
                        return true;
                    }
                } else if misses == MAX_SAMPLES_WITHOUT || len < MIN_PATIENT_LEN {
                    break;
                } else {
                    misses += 1;
                }
            }
            false
        },
    )
}

/// Parses the block of `parse` with offsets of up to `reach`. `candidates` is working memory.
#[inline(always)]
pub(in crate::lz) fn parse(
    reach: usize,
    candidates: &mut Vec<usize>,
    parse: &mut Parse<'_, impl RawSink>,
) {
    let (bytes, mut at) = (parse.source(), parse.anchor());
    let (start, mut searches) = (at, 0);
    let (mut period_start, mut offset) = (at.saturating_sub(MAX_PRICED_LEN), 1);
    while at < bytes.len() {
        let due = at + AGES_PER_SEARCH * (at - period_start).max(CELL_LEN);
        let mut end = bytes.len().min(at + BYTES_PER_SEARCH);
        if searches < MIN_SEARCHES + (at - start) / BYTES_PER_SEARCH && at + CELL_LEN <= end {
            searches += 1;
            let range = at..due.min(bytes.len());
            (offset, end) = match search(bytes, range.clone(), reach, offset, candidates) {
                Some(found) => (found, end_of_period(bytes, range.clone(), found)),
                None => (offset, range.end.min(at + RETRY_LEN)),
            };
            if end < range.end {
                period_start = end;
            }
        }
        at = each_match(bytes, at..end, offset, |start, len| {
            parse.push(Match { start, len, offset })
        });
    }
}
