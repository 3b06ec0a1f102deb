//! What the counts by position modulo 8 say of elements: their width, and where they start.

use super::collisions::{self, Collisions};
use crate::arch::{Lanes, vectorised};
use crate::block::filter::Shape;
use crate::code::entropy;
use crate::code::histogram::{CLUSTER, sample_starts};

/// Lanes differ if bytes of one lane collide more often than any two, by one part in this many. That
/// is a third of a bit per byte. Text stays within a few parts in a hundred.
const LANES_DIFFER_PARTS: u64 = 4;

/// They also differ if one has this many times the collisions of another, which is three bits. The
/// sum misses that where most lanes hold nothing but signs.
const LANE_CONTRAST: u64 = 8;

/// A narrower width will do if it loses under one part in this many of what the lanes tell apart.
const WIDTH_LOSS_PARTS: u64 = 8;

/// Signs and exponents collide more often than this many equally likely values.
const MAX_EXPONENT_VALUES: u32 = 64;

/// With random signs, a value meets its negative as often as itself. This much of that will do.
const MIN_MIRRORED_PERCENT: u64 = 75;

/// Top bytes that equal the next element's this often are a slow signal's, which differences suit.
const SIGNAL_REPEATS_THIRDS: u32 = 2;

/// The pairs of elements that are compared for that, which gives the share to about 6%.
const REPEAT_PROBES: usize = 64;

/// The collisions in each lane. They are many where the bytes are predictable.
pub(super) struct Scores([u64; 8]);

impl Scores {
    pub fn of(lanes: &Lanes) -> Self {
        Self(lanes.0.each_ref().map(collisions::among))
    }

    /// Where elements of `width` bytes start.
    pub fn head(&self, width: usize) -> usize {
        steepest_fall(&self.0, width, |sum| entropy::log2(1 + sum) as i64)
    }
}

/// An element starts where predictability falls most: from one's top byte to the next one's lowest.
/// `level` gives the predictability of a position from the sum of its lanes in `by_lane`.
pub(super) fn steepest_fall(by_lane: &[u64; 8], width: usize, level: impl Fn(u64) -> i64) -> usize {
    let at = |lane: usize| level(by_lane[lane % width..].iter().step_by(width).sum());
    (0..width).min_by_key(|&lane| at(lane) - at(lane + width - 1)).unwrap_or(0)
}

/// The narrowest width that keeps most of what the lanes tell apart, if they differ at all.
pub(super) fn width(lanes: &Lanes, scores: &Scores, bytes: &Collisions) -> Option<usize> {
    // A lane has an eighth of the bytes, so the eight have an eighth of the pairs.
    let by_lane = 8 * scores.0.iter().sum::<u64>();
    let of_mode = |width: usize| {
        let count = |first| {
            lanes.0[first..]
                .iter()
                .step_by(width)
                .map(|lane| u64::from(lane[usize::from(bytes.mode)]))
                .sum()
        };
        (0..width).map(count).map(collisions::pairs).sum::<u64>() * width as u64
    };
    let differ = |by_lane, pooled| by_lane > pooled + pooled / LANES_DIFFER_PARTS;
    let (least, most) = (scores.0.iter().min()?, scores.0.iter().max()?);
    let plainly = differ(by_lane, bytes.all.equal)
        || (*most > LANE_CONTRAST * least && by_lane > bytes.all.equal);
    // Zeros that pad every field can drown out what the other values tell. But a value that fills
    // half of a block is better taken out as runs.
    let without_mode = !plainly && 2 * bytes.others.bytes > bytes.all.bytes;
    let ignored = |width| if without_mode { of_mode(width) } else { 0 };
    let (by_lane, pooled) = (by_lane - ignored(8), bytes.all.equal - ignored(1));
    let keeps_most = |&width: &usize| {
        let folded = folded_collisions(lanes, width) * width as u64 - ignored(width);
        WIDTH_LOSS_PARTS * folded.saturating_sub(pooled)
            > (WIDTH_LOSS_PARTS - 1) * (by_lane - pooled)
    };
    (plainly || differ(by_lane, pooled)).then(|| [2, 4].into_iter().find(keeps_most).unwrap_or(8))
}

/// Whether the top bytes are signs and exponents that owe nothing to their neighbours: a few values,
/// as common with the top bit as without. Model weights are, and need no trial.
pub(super) fn is_noisy_float(data: &[u8], lanes: &Lanes, Shape { width, head, .. }: Shape) -> bool {
    let top = (head + width - 1) % width;
    let (positive, negative) = lanes.0[top].split_at(128);
    let (mut total, mut same, mut mirrored) = (0, 0, 0);
    vectorised(
        #[inline(always)]
        || {
            for (&a, &b) in positive.iter().zip(negative) {
                let (a, b) = (u32::from(a), u32::from(b));
                (total, same, mirrored) =
                    (total + a + b, same + a * a + b * b, mirrored + 2 * a * b);
            }
        },
    );
    let (mut pairs, mut repeats) = (0, 0);
    for start in sample_starts(data.len() - CLUSTER, REPEAT_PROBES) {
        pairs += 1;
        repeats += u32::from(data[start + top] == data[start + top + width]);
    }
    same > total * total / MAX_EXPONENT_VALUES
        && 100 * u64::from(mirrored) > MIN_MIRRORED_PERCENT * u64::from(same)
        && 3 * repeats < SIGNAL_REPEATS_THIRDS * pairs
}

/// The collisions within positions modulo `width`.
fn folded_collisions(lanes: &Lanes, width: usize) -> u64 {
    let fold = |first: usize| {
        let mut counts = lanes.0[first];
        vectorised(
            #[inline(always)]
            || {
                for lane in lanes.0[first + width..].iter().step_by(width) {
                    counts.iter_mut().zip(lane).for_each(|(sum, count)| *sum += count);
                }
            },
        );
        collisions::among(&counts)
    };
    (0..width).map(fold).sum()
}
