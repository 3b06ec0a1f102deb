//! Estimates whether a delta transform would help, and at which width.
//!
//! Sound, images and counters can have flat histograms and still change little from one element to
//! the next. We subtract sampled bytes from those 1, 2, 4 and 8 positions later, and measure the
//! *roughness* of each distance: the bits in the magnitudes of its differences. That ignores carries
//! between bytes, so it only shortlists a width for a real trial.

use super::collisions::{self, CollisionRate, Collisions};
use super::lanes::steepest_fall;
use crate::arch::vectorised;
use crate::code::entropy::BIT;
use crate::code::sample::{CLUSTER_LEN, cluster_starts};

/// The sample size. Text pays for this sample too, so it is just enough to choose what to try.
const CLUSTERS: usize = 16;
const SAMPLE_LEN: usize = CLUSTERS * CLUSTER_LEN;

/// The widths that the format can take differences at.
const WIDTHS: [usize; 4] = [1, 2, 4, 8];

/// A difference costs about two bits more than its magnitude has, for its sign and its length:
/// noise has a roughness of 6 and costs 8. The extra eighth of a bit keeps noise from reaching a
/// trial.
const DIFFERENCE_OVERHEAD_PER_BYTE: u64 = 2 * BIT + BIT / 8;

/// Twice the width must be smoother by this much, so that few ties go on to a trial.
const DOUBLING_PENALTY_PER_BYTE: u64 = BIT / 32;

/// Data with less collision entropy per byte, leaving out its most common value, is text or
/// similar. Its differences are less predictable than its bytes, so they are not counted.
const MIN_RECURRING_ENTROPY: u64 = 5 * BIT;

/// Recurring differences must save this much per byte, which is over twice the sampling error on
/// noise.
const MIN_RECURRING_GAIN: u64 = BIT / 3;

/// For each of [`WIDTHS`], the differences between the sampled bytes and those that far after them.
pub(super) struct Neighbours([[[u8; CLUSTER_LEN]; CLUSTERS]; WIDTHS.len()]);

impl Neighbours {
    pub fn of(data: &[u8]) -> Self {
        let mut differences = [[[0; CLUSTER_LEN]; CLUSTERS]; WIDTHS.len()];
        for (index, start) in cluster_starts(data.len() - 8, CLUSTERS).take(CLUSTERS).enumerate() {
            let bytes = &data[start..start + CLUSTER_LEN + 8];
            let cluster =
                |from: usize| *bytes[from..].first_chunk::<CLUSTER_LEN>().expect("a cluster");
            for (clusters, width) in differences.iter_mut().zip(WIDTHS) {
                let (earlier, later) = (cluster(0), cluster(width));
                for (at, difference) in clusters[index].iter_mut().enumerate() {
                    *difference = later[at].wrapping_sub(earlier[at]);
                }
            }
        }
        Self(differences)
    }

    /// The width, from `narrowest` up, whose differences are the smallest.
    pub fn smoothest(&self, narrowest: usize) -> (usize, Roughness) {
        let mut all = [Roughness([0; 8]); WIDTHS.len()];
        vectorised(
            #[inline(always)]
            || {
                for (roughness, clusters) in all.iter_mut().zip(&self.0) {
                    *roughness = Roughness::of(clusters.as_flattened());
                }
            },
        );
        let cost =
            |&index: &usize| all[index].per_byte() + index as u64 * DOUBLING_PENALTY_PER_BYTE;
        let best = (narrowest.ilog2() as usize..WIDTHS.len()).min_by_key(cost).unwrap_or(0);
        (WIDTHS[best], all[best])
    }

    /// Whether the differences of adjacent bytes collide more often than the bytes do. They need
    /// not be small for that: a picture's channels keep their distances from pixel to pixel.
    pub fn differences_recur(&self, bytes: &Collisions) -> bool {
        if bytes.others.entropy() < MIN_RECURRING_ENTROPY {
            return false;
        }
        let mut counts = [0; 256];
        self.0[0].as_flattened().iter().for_each(|&step| counts[usize::from(step)] += 1);
        let all = CollisionRate { equal: collisions::count(&counts), bytes: SAMPLE_LEN as u64 };
        let gains = |after: CollisionRate, before: CollisionRate| {
            after.entropy() + MIN_RECURRING_GAIN < before.entropy()
        };
        // A uniform background dominates both rates, so also compare them without it.
        gains(all, bytes.all) || gains(all.without(counts[0].into()), bytes.others)
    }
}

/// For each position modulo 8, the bits in the magnitudes of its sampled differences.
#[derive(Clone, Copy)]
pub(super) struct Roughness([u64; 8]);

impl Roughness {
    #[inline(always)]
    fn of(differences: &[u8]) -> Self {
        let mut sums = [0u8; 64];
        for row in differences.as_chunks::<64>().0 {
            for (sum, &difference) in sums.iter_mut().zip(row) {
                let magnitude = difference.min(difference.wrapping_neg());
                for bit in 0..7 {
                    *sum += u8::from(magnitude >= 1 << bit);
                }
            }
        }
        // A lane's 32 differences have at most 7 bits each, so no byte of the sum carries.
        let lanes: u64 = sums.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).sum();
        Self(lanes.to_le_bytes().map(u64::from))
    }

    fn per_byte(&self) -> u64 {
        self.0.iter().sum::<u64>() * BIT / SAMPLE_LEN as u64
    }

    /// Whether differences of this roughness are estimated to take fewer bits than the bytes
    /// themselves.
    pub fn beats(&self, bytes: &Collisions) -> bool {
        self.per_byte() + DIFFERENCE_OVERHEAD_PER_BYTE < bytes.all.entropy()
    }

    /// The offset of the first element, for elements of `width` bytes.
    pub fn head(&self, width: usize) -> usize {
        steepest_fall(&self.0, width, |bits| -(bits as i64))
    }
}
