//! Counting bytes: all of them, or a sample.

use super::entropy::{self, BIT};
use super::lengths::{Counts, Lengths};
use crate::arch::{ByteSet, Lanes, kernels, vectorised};

/// A sample is made of clusters of this many neighbouring bytes.
pub(crate) const CLUSTER: usize = 16;

/// Enough for a code within a few tenths of a percent of the optimum.
const SAMPLE_LEN: usize = 4096;

/// Enough to show a code losing half a percent.
const MAX_GLANCE_LEN: usize = 1024;

/// The most bytes that `Lanes` can take, even when summed.
const LANES_CAPACITY: usize = 1 << 15;

/// Bytes that collide no more often than this many equally likely values are too flat to code. Their
/// entropy is over 7.85 bits, and codes of whole bits save well under one percent of them.
const FLAT_VALUES: u64 = 232;

/// Data whose sample has this many values gets a code for every value, unsearched. Most of the others
/// occur, and a table that need not list its values is as long as one that lists about 190.
const NEARLY_ALL_VALUES: usize = 208;

/// Whether `total` bytes with so many [`collisions`](Histogram::collisions) are too flat to code.
/// `margin` lowers [`FLAT_VALUES`] by what the noise of a small sample could hide.
pub(crate) fn is_flat(collisions: u64, total: u64, margin: u64) -> bool {
    collisions * (FLAT_VALUES - margin) < total * total
}

/// How often each byte value occurs in `data`, which is shorter than 4 GiB.
pub(crate) fn count(data: &[u8]) -> Counts {
    let mut counts = [0; 256];
    for part in data.chunks(LANES_CAPACITY) {
        let part = Histogram::of(part, &mut { Lanes::ZERO });
        counts.iter_mut().zip(part.counts).for_each(|(total, count)| *total += count);
    }
    counts
}

/// About `clusters` clusters of `data`: one from each stratum, at a place that the golden ratio picks, so
/// that no period in the data lines up with them. They start at multiples of [`CLUSTER`].
pub(crate) fn sample_starts(len: usize, clusters: usize) -> impl Iterator<Item = usize> {
    let stratum = stratum(len, clusters);
    (0..len / CLUSTER / stratum)
        .map(move |index| (index * stratum + place(index, stratum)) * CLUSTER)
}

/// The clusters in each stratum of `len` bytes.
fn stratum(len: usize, clusters: usize) -> usize {
    (len / CLUSTER / clusters).max(1)
}

/// Which cluster of stratum number `index` is sampled.
#[inline(always)]
fn place(index: usize, stratum: usize) -> usize {
    let fraction = u64::from((index as u32).wrapping_mul(0x9E37_79B9));
    ((fraction * stratum as u64) >> 32) as usize
}

/// Sampled clusters, side by side for a kernel.
#[repr(align(64))]
struct Batch([[u8; CLUSTER]; SAMPLE_LEN / CLUSTER]);

/// The counts of some data, or of a sample of it.
#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Histogram {
    pub counts: Counts,
    /// The sum of the counts.
    pub total: usize,
    /// The length of the data.
    pub len: usize,
}

impl Histogram {
    /// Counts every byte.
    pub fn exact(data: &[u8]) -> Self {
        Self { counts: count(data), total: data.len(), len: data.len() }
    }

    /// Counts every byte of `data`, which fits in `lanes`. They start at zero.
    pub fn of(data: &[u8], lanes: &mut Lanes) -> Self {
        kernels().count(data, lanes);
        Self::sum(&lanes.0, data.len(), data.len())
    }

    /// Counts a sample of `data`, or all of it if it is under two samples long. `lanes` start at zero.
    pub fn sample(data: &[u8], lanes: &mut Lanes) -> Self {
        Self::sample_of(SAMPLE_LEN, data, lanes)
    }

    /// The same for a part of a block, which gets a smaller sample.
    pub fn sample_part(data: &[u8]) -> Self {
        Self::sample_of(SAMPLE_LEN / 2, data, &mut { Lanes::ZERO })
    }

    /// Counts just enough of `data` to tell whether a code still fits it. It has at least 1 KiB.
    pub fn small_sample(data: &[u8]) -> Self {
        let (mut halves, mut total) = ([[0u16; 256]; 2], 0);
        let len = (data.len() / 16).clamp(MAX_GLANCE_LEN / 4, MAX_GLANCE_LEN);
        for start in sample_starts(data.len(), len / CLUSTER) {
            for (index, &byte) in data[start..][..CLUSTER].iter().enumerate() {
                halves[index % 2][usize::from(byte)] += 1;
            }
            total += CLUSTER;
        }
        Self::sum(&halves, total, data.len())
    }

    fn sample_of(least: usize, data: &[u8], lanes: &mut Lanes) -> Self {
        if data.len() < 2 * SAMPLE_LEN {
            return Self::of(data, lanes);
        }
        // The strata are whole clusters, so the sample can come out up to twice as long as asked.
        let sample_len = (data.len() / 8).clamp(least, LANES_CAPACITY / 2);
        let (clusters, _) = data.as_chunks::<CLUSTER>();
        let stratum = stratum(data.len(), sample_len / CLUSTER);
        let (mut batch, mut taken) = (Batch([[0; CLUSTER]; _]), 0);
        for part in clusters.chunks(stratum * batch.0.len()) {
            let len = part.len() / stratum;
            for (index, cluster) in batch.0[..len].iter_mut().enumerate() {
                *cluster = part[index * stratum + place(taken + index, stratum)];
            }
            kernels().count(batch.0[..len].as_flattened(), lanes);
            taken += len;
        }
        let total = taken * CLUSTER;
        Self::sum(&lanes.0, total, data.len())
    }

    #[inline(always)]
    fn sum<const N: usize>(lanes: &[[u16; 256]; N], total: usize, len: usize) -> Self {
        let mut counts = [0; 256];
        vectorised(
            #[inline(always)]
            || {
                for (value, count) in counts.iter_mut().enumerate() {
                    *count = lanes.iter().fold(0u16, |sum, lane| sum + lane[value]).into();
                }
            },
        );
        Self { counts, total, len }
    }

    pub fn is_exact(&self) -> bool {
        self.total == self.len
    }

    /// Gives a count of one to each value that is in `data` but was not in the sample.
    pub fn cover(&mut self, data: &[u8]) {
        if self.is_exact() {
            return;
        }
        if self.distinct() >= NEARLY_ALL_VALUES {
            self.counts.iter_mut().for_each(|count| *count = (*count).max(1));
            return;
        }
        vectorised(
            #[inline(always)]
            || {
                let mut flags = [0; 256];
                flags
                    .iter_mut()
                    .zip(&self.counts)
                    .for_each(|(flag, &count)| *flag = u8::from(count > 0));
                let mut seen = ByteSet::of(&flags);
                kernels().find_symbols(data, &mut seen);
                for (count, flag) in self.counts.iter_mut().zip(seen.flags()) {
                    *count = (*count).max(flag.into());
                }
            },
        );
    }

    /// Gives a count of one to each value that has a code and no count.
    pub fn include(&mut self, lengths: &Lengths) {
        for (count, &len) in self.counts.iter_mut().zip(lengths) {
            *count |= u32::from(*count == 0 && len > 0);
        }
    }

    /// How many values have a count.
    pub fn distinct(&self) -> usize {
        vectorised(
            #[inline(always)]
            || self.counts.iter().map(|&count| u32::from(count > 0)).sum::<u32>() as usize,
        )
    }

    /// Whether every value that has a count has a code.
    pub fn is_covered_by(&self, lengths: &Lengths) -> bool {
        let uncoded =
            self.counts.iter().zip(lengths).map(|(&count, &len)| count * u32::from(len == 0));
        vectorised(
            #[inline(always)]
            || uncoded.fold(0, |any, count| any | count) == 0,
        )
    }

    /// The commonest value and its count.
    pub fn mode(&self) -> (u8, usize) {
        let keys =
            (0..256).zip(&self.counts).map(|(value, &count)| count.min(0xFF_FFFF) << 8 | value);
        let best = vectorised(
            #[inline(always)]
            || keys.fold(0, u32::max),
        );
        (best as u8, best as usize >> 8)
    }

    /// The ordered pairs of counted bytes that are equal.
    pub fn collisions(&self) -> u64 {
        let squares = self.counts.iter().map(|&count| u64::from(count) * u64::from(count));
        vectorised(
            #[inline(always)]
            || squares.sum::<u64>(),
        ) - self.total as u64
    }

    /// The entropy of the counted bytes, in whole bits. No code takes fewer, but for the error of
    /// [`entropy::order`].
    pub fn entropy(&self) -> u64 {
        let order = vectorised(
            #[inline(always)]
            || self.counts.iter().map(|&count| entropy::order(count)).sum(),
        );
        entropy::order(self.total as u32).saturating_sub(order) / BIT
    }

    /// Whether the counts are too even to code: see [`FLAT_VALUES`].
    pub fn is_flat(&self) -> bool {
        is_flat(self.collisions(), self.total as u64, 0)
    }

    /// Scales a number of bits for the counted bytes to bytes for all the data.
    pub fn scale(&self, bits: u64) -> usize {
        (bits * self.len as u64).div_ceil(8 * self.total as u64) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_counts_match_a_plain_loop() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (len, top) in [(0, 255), (1, 255), (17, 3), (32_768, 0), (100_001, 255), (600_000, 0)] {
            let data: Vec<u8> = (0..len).map(|_| rng.u8(..=top)).collect();
            let mut expected = [0; 256];
            data.iter().for_each(|&byte| expected[usize::from(byte)] += 1);
            assert_eq!(count(&data), expected);
        }
    }

    #[test]
    fn a_covered_sample_has_exactly_the_values_that_occur() {
        for len in [8192, 12_287, 32_768, 32_831, 262_143, 1 << 20] {
            let mut data = vec![b'a'; len];
            (data[0], data[len / 3], data[len - 1]) = (0, 200, 255);
            let mut histogram = Histogram::sample(&data, &mut { Lanes::ZERO });
            assert!(!histogram.is_exact());
            histogram.cover(&data);
            let found: Vec<_> = (0..256).filter(|&value| histogram.counts[value] > 0).collect();
            assert_eq!(found, [0, 97, 200, 255]);
        }
    }
}
