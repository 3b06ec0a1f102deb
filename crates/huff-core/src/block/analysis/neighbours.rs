//! What a few bytes' distances from those just after them say of differencing.

use super::collisions::{self, Collisions, Rate};
use super::lanes::steepest_fall;
use crate::arch::vectorised;
use crate::code::entropy::BIT;
use crate::code::histogram::{CLUSTER, sample_starts};

/// Every block pays for this sample, text too, so it is only enough to choose what to try.
const CLUSTERS: usize = 16;
const SAMPLE_LEN: usize = CLUSTERS * CLUSTER;

/// The widths that the format can take differences at.
const WIDTHS: [usize; 4] = [1, 2, 4, 8];

/// A code spends about two bits more on a difference than its magnitude has, for the sign and the
/// length: noise has 6 and costs 8. An eighth more keeps noise from a trial.
const DIFFERENCE_OVERHEAD: u64 = 2 * BIT + BIT / 8;

/// Twice the width must be smoother by this much per byte, so that few ties go on to a trial.
const DOUBLING_COST: u64 = BIT / 32;

/// Bytes with less collision entropy, their commonest aside, are text or the like. Their differences
/// spread wider than they do, and are not counted.
const MIN_RECURRING_ENTROPY: u64 = 5 * BIT;

/// Recurring differences must promise this much per byte: over twice the sample's error on noise.
const MIN_RECURRING_GAIN: u64 = BIT / 3;

/// For each of [`WIDTHS`], the sampled bytes' differences from those that many places on.
pub(super) struct Neighbours([[[u8; CLUSTER]; CLUSTERS]; WIDTHS.len()]);

impl Neighbours {
    pub fn of(data: &[u8]) -> Self {
        let mut differences = [[[0; CLUSTER]; CLUSTERS]; WIDTHS.len()];
        for (index, start) in sample_starts(data.len() - 8, CLUSTERS).take(CLUSTERS).enumerate() {
            let bytes = &data[start..start + CLUSTER + 8];
            let cluster = |from: usize| *bytes[from..].first_chunk::<CLUSTER>().expect("a cluster");
            for (clusters, width) in differences.iter_mut().zip(WIDTHS) {
                let (here, there) = (cluster(0), cluster(width));
                for (at, difference) in clusters[index].iter_mut().enumerate() {
                    *difference = there[at].wrapping_sub(here[at]);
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
        let cost = |&index: &usize| all[index].per_byte() + index as u64 * DOUBLING_COST;
        let best = (narrowest.ilog2() as usize..WIDTHS.len()).min_by_key(cost).unwrap_or(0);
        (WIDTHS[best], all[best])
    }

    /// Whether the differences of adjacent bytes collide more often than the bytes do. They need not
    /// be small for that: a picture's channels keep their distances from pixel to pixel.
    pub fn differences_recur(&self, bytes: &Collisions) -> bool {
        if bytes.others.entropy() < MIN_RECURRING_ENTROPY {
            return false;
        }
        let mut counts = [0; 256];
        self.0[0].as_flattened().iter().for_each(|&step| counts[usize::from(step)] += 1);
        let all = Rate { equal: collisions::among(&counts), bytes: SAMPLE_LEN as u64 };
        let gains =
            |after: Rate, before: Rate| after.entropy() + MIN_RECURRING_GAIN < before.entropy();
        // A plain background is the commonest value on both sides, and hides what the rest does.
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

    /// Whether such differences look like taking fewer bits than the bytes themselves.
    pub fn promises_less_than(&self, bytes: &Collisions) -> bool {
        self.per_byte() + DIFFERENCE_OVERHEAD < bytes.all.entropy()
    }

    /// Where elements of `width` bytes start.
    pub fn head(&self, width: usize) -> usize {
        steepest_fall(&self.0, width, |bits| -(bits as i64))
    }
}
