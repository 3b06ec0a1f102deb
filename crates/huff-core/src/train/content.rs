//! Picks the pieces of the samples that make up a dictionary's content.
//!
//! It is a greedy set cover, after Liao, Petri, Moffat and Wirth (2016), as zstd's trainers are. A
//! substring is worth more the more samples hold it. The segment whose substrings are worth most
//! for its length is taken, and they are worth nothing from then on.
//!
//! Substrings of several lengths count. Short ones turn literals into matches. Long ones join two
//! matches into one, which is why a whole line can be worth having when all its words are there.

use std::collections::BinaryHeap;
use std::ops::Range;

use crate::arch::words::padded_word_at;
use crate::lz::hash;

/// The lengths of the substrings that are counted, and what one of each is worth.
const SCALES: [(usize, u32); 3] = [(6, 4), (12, 2), (24, 1)];
/// Those lengths are multiples of this.
const HASH_STEP: usize = 6;
/// A substring's own sample counts for this fraction of another one. It proves little, but breaks
/// ties in favour of variety.
const OWN_SAMPLE_DIVISOR: u32 = 8;
/// The most counters, as a power of two.
const MAX_COUNTER_BITS: u32 = 22;
/// How many candidate segments cover each byte.
const OVERLAP: usize = 2;
/// A segment is charged for this many bytes more than it has, so that scraps do not win.
const SEGMENT_PENALTY: usize = 8;

/// A segment is taken if no other can beat it by more than this fraction of its score.
const TOLERANCE_DIVISOR: u64 = 8;

/// A piece of a sample.
#[derive(Clone)]
pub(super) struct Segment {
    pub sample: usize,
    pub range: Range<usize>,
}

/// The substrings of some samples.
pub(super) struct Substrings {
    /// For each sample and position, the counter of the substring of each length that starts there.
    counters: Vec<Vec<[u32; SCALES.len()]>>,
    /// What each counter's substring is worth.
    values: Vec<u32>,
}

impl Substrings {
    /// Counts in all of `samples`. Segments will come from those that `sources` lists, in order.
    pub fn count(samples: &[&[u8]], sources: impl Iterator<Item = usize>) -> Self {
        let total: usize = samples.iter().map(|sample| sample.len()).sum();
        let bits = ((total * SCALES.len()).ilog2() + 2).min(MAX_COUNTER_BITS);
        // Each counter's value, and the last sample that added to it.
        let mut counts = vec![(0u32, 0u32); 1 << bits];
        let (mut counters, mut row) = (vec![Vec::new(); samples.len()], Vec::new());
        let mut sources = sources.peekable();
        for (number, sample) in (1..).zip(samples) {
            row.clear();
            row.extend((0..sample.len()).map(|at| counters_at(sample, at, bits)));
            for (scale, (len, weight)) in SCALES.into_iter().enumerate() {
                for found in &row[..(row.len() + 1).saturating_sub(len)] {
                    let (value, last) = &mut counts[found[scale] as usize];
                    let share = if *last == 0 { 1 } else { OWN_SAMPLE_DIVISOR };
                    *value += u32::from(*last != number) * weight * share;
                    *last = number;
                }
            }
            if let Some(source) = sources.next_if_eq(&(number as usize - 1)) {
                counters[source] = row.clone();
            }
        }
        // Numbered anew in the order of the samples, a segment's counters mostly lie together.
        let (mut values, mut numbers) = (Vec::new(), vec![u32::MAX; counts.len()]);
        for counter in counters.iter_mut().flatten().flatten() {
            let number = &mut numbers[*counter as usize];
            if *number == u32::MAX {
                *number = values.len() as u32;
                values.push(counts[*counter as usize].0);
            }
            *counter = *number;
        }
        Self { counters, values }
    }

    /// Segments of up to `segment_len` bytes, best first, that together have at most `room`.
    pub fn select(&self, segment_len: usize, mut room: usize) -> Vec<Segment> {
        let mut cover =
            Cover { counters: &self.counters, values: self.values.clone(), taken: vec![] };
        let mut candidates = Vec::new();
        for (sample, row) in self.counters.iter().enumerate().filter(|(_, row)| !row.is_empty()) {
            let step = segment_len / OVERLAP;
            for start in (0..row.len().saturating_sub(segment_len) + step).step_by(step) {
                candidates
                    .push(Segment { sample, range: start..row.len().min(start + segment_len) });
            }
        }
        // A score mostly falls as others are taken, so only the top one is brought up to date.
        let mut queue: BinaryHeap<(u64, usize)> = candidates
            .iter()
            .map(|candidate| cover.score(candidate).0)
            .zip(0..)
            .filter(|it| it.0 > 0)
            .collect();
        let mut chosen = Vec::new();
        while let Some((_, index)) = queue.pop().filter(|_| room > 0) {
            let (score, mut segment) = cover.score(&candidates[index]);
            if score == 0 {
                continue;
            }
            if queue.peek().is_some_and(|&(next, _)| score + score / TOLERANCE_DIVISOR < next) {
                queue.push((score, index));
                continue;
            }
            segment.range.end = segment.range.end.min(segment.range.start + room);
            room -= segment.range.len();
            cover.take(&segment);
            chosen.push(segment);
        }
        chosen
    }
}

/// The counters of the substrings at `at`, among 2^`bits`. Each hash builds on the one before.
#[inline(always)]
fn counters_at(sample: &[u8], at: usize, bits: u32) -> [u32; SCALES.len()] {
    let (mut counters, mut mixed, mut hashed) = ([0; SCALES.len()], 0u64, 0);
    for (counter, (len, _)) in counters.iter_mut().zip(SCALES) {
        while hashed < len {
            let word = padded_word_at(sample, at + hashed) << (u64::BITS as usize - 8 * HASH_STEP);
            mixed = hash((mixed ^ word ^ 1).rotate_left(u32::BITS), 8);
            hashed += HASH_STEP;
        }
        *counter = (mixed >> (u64::BITS - bits)) as u32;
    }
    counters
}

/// What the substrings are still worth, as segments are taken.
struct Cover<'a> {
    counters: &'a [Vec<[u32; SCALES.len()]>],
    values: Vec<u32>,
    /// The counters that the last segment emptied, and their values.
    taken: Vec<(u32, u32)>,
}

impl Cover<'_> {
    /// Empties the counters of `segment`. Returns their sum, and the part that had any value.
    fn take(&mut self, segment: &Segment) -> (u64, Range<usize>) {
        let row = &self.counters[segment.sample][segment.range.clone()];
        let (mut sum, mut start, mut end) = (0, row.len(), 0);
        self.taken.clear();
        for (scale, (len, _)) in SCALES.into_iter().enumerate() {
            for (at, found) in row[..(row.len() + 1).saturating_sub(len)].iter().enumerate() {
                let value = std::mem::take(&mut self.values[found[scale] as usize]);
                if value > 0 {
                    self.taken.push((found[scale], value));
                    (sum, start, end) = (sum + u64::from(value), start.min(at), end.max(at + len));
                }
            }
        }
        (sum, segment.range.start + start.min(end)..segment.range.start + end)
    }

    /// The value of `segment` for its length, once its worthless ends are cut off, and what is left.
    fn score(&mut self, segment: &Segment) -> (u64, Segment) {
        let (sum, range) = self.take(segment);
        for &(counter, value) in &self.taken {
            self.values[counter as usize] = value;
        }
        let score = (sum << u8::BITS) / (range.len() + SEGMENT_PENALTY) as u64;
        (score, Segment { sample: segment.sample, range })
    }
}
