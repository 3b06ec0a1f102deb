//! Finds the width and alignment of numeric elements from byte counts alone.
//!
//! The sample is counted in eight *lanes*, by position modulo 8. In text all lanes look the same.
//! In an array of numbers, the lanes that hold the top bytes are more predictable than the others.
//! So if bytes collide more often within a lane than across lanes, there are elements, and their
//! width is the shortest period that explains the difference.
//!
//! This costs almost nothing beyond the counts, but sees only widths of 2, 4 and 8.

use super::collisions::{self, Collisions};
use crate::arch::{Lanes, vectorised};
use crate::block::filter::Shape;
use crate::code::entropy;
use crate::code::sample::{CLUSTER_LEN, cluster_starts};

/// Lanes differ if bytes collide 1/4 more often within a lane than overall, which is worth a third
/// of a bit per byte. Text stays within a few percent.
const MIN_LANE_GAIN_DIVISOR: u64 = 4;

/// They also differ if one lane has 8 times the collisions of another, which is three bits. The
/// first test misses that where most lanes hold only sign extension.
const MIN_LANE_CONTRAST_FACTOR: u64 = 8;

/// A narrower width is chosen if it loses under 1/8 of the gain in collisions from all eight lanes.
const MAX_WIDTH_LOSS_DIVISOR: u64 = 8;

/// The top bytes of floats collide more often than this many equally likely values would.
const MAX_EXPONENT_VALUES: u32 = 64;

/// With random signs, a top byte pairs with its negative as often as with itself. The test asks for
/// this share of that.
const MIN_MIRRORED_PERCENT: u64 = 75;

/// If 2/3 of the top bytes equal the next element's, the data is a slow signal, which a delta suits
/// better.
const SIGNAL_REPEATS_THIRDS: u32 = 2;

/// How many pairs of neighbouring elements are compared for that. It gives the share to about 6%.
const REPEAT_SAMPLE_PAIRS: usize = 64;

/// The collisions in each lane. They are many where the bytes are predictable.
pub(super) struct LaneCollisions([u64; 8]);

impl LaneCollisions {
    pub fn of(lanes: &Lanes) -> Self {
        Self(lanes.0.each_ref().map(collisions::count))
    }

    /// The offset of the first element, for elements of `width` bytes.
    pub fn head(&self, width: usize) -> usize {
        steepest_fall(&self.0, width, |sum| entropy::log2(1 + sum) as i64)
    }
}

/// The offset at which predictability falls most. That is where an element starts: at the step from
/// one element's top byte to the next one's lowest. `predictability` rates an offset from the sum
/// of its entries in `by_lane`.
pub(super) fn steepest_fall(
    by_lane: &[u64; 8],
    width: usize,
    predictability: impl Fn(u64) -> i64,
) -> usize {
    let at = |lane: usize| predictability(by_lane[lane % width..].iter().step_by(width).sum());
    (0..width).min_by_key(|&lane| at(lane) - at(lane + width - 1)).unwrap_or(0)
}

/// The element width, or `None` if the lanes do not differ.
pub(super) fn width(
    lanes: &Lanes,
    lane_collisions: &LaneCollisions,
    bytes: &Collisions,
) -> Option<usize> {
    // Only an eighth of all pairs lie within a lane, so scale them up to compare with the total.
    let by_lane = 8 * lane_collisions.0.iter().sum::<u64>();
    let of_most_common = |width: usize| {
        let count = |first| {
            lanes.0[first..]
                .iter()
                .step_by(width)
                .map(|lane| u64::from(lane[usize::from(bytes.most_common)]))
                .sum()
        };
        (0..width).map(count).map(collisions::pairs).sum::<u64>() * width as u64
    };
    let differ = |by_lane, pooled| by_lane > pooled + pooled / MIN_LANE_GAIN_DIVISOR;
    let (least, most) = (lane_collisions.0.iter().min()?, lane_collisions.0.iter().max()?);
    let clearly_differ = differ(by_lane, bytes.all.equal)
        || (*most > MIN_LANE_CONTRAST_FACTOR * least && by_lane > bytes.all.equal);
    // Zeros that pad every field can hide the differences between lanes, so try without them. But a
    // value that fills half of a block is better written as runs.
    let skips_most_common = !clearly_differ && 2 * bytes.others.bytes > bytes.all.bytes;
    let ignored = |width| if skips_most_common { of_most_common(width) } else { 0 };
    let (by_lane, pooled) = (by_lane - ignored(8), bytes.all.equal - ignored(1));
    let keeps_most = |&width: &usize| {
        let folded = folded_collisions(lanes, width) * width as u64 - ignored(width);
        MAX_WIDTH_LOSS_DIVISOR * folded.saturating_sub(pooled)
            > (MAX_WIDTH_LOSS_DIVISOR - 1) * (by_lane - pooled)
    };
    (clearly_differ || differ(by_lane, pooled))
        .then(|| [2, 4].into_iter().find(keeps_most).unwrap_or(8))
}

/// Whether the elements look like floats that are independent of their neighbours, as model weights
/// are. Their top bytes take few values, equally often with either sign, and seldom repeat. Such
/// data needs no trial.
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
    for start in cluster_starts(data.len() - CLUSTER_LEN, REPEAT_SAMPLE_PAIRS) {
        pairs += 1;
        repeats += u32::from(data[start + top] == data[start + top + width]);
    }
    same > total * total / MAX_EXPONENT_VALUES
        && 100 * u64::from(mirrored) > MIN_MIRRORED_PERCENT * u64::from(same)
        && 3 * repeats < SIGNAL_REPEATS_THIRDS * pairs
}

/// The collisions between bytes whose positions are equal modulo `width`.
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
        collisions::count(&counts)
    };
    (0..width).map(fold).sum()
}
