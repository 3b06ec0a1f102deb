//! Byte histograms, of all the data or of a [sample](super::sample).
//!
//! Counting every byte would take about as long as compressing it, so a block's code is built from
//! a sample. A code must still cover every value that occurs, and a search for the values that the
//! sample missed is much faster than a count. The code comes out a few tenths of a percent worse.

use super::entropy::{self, BIT};
use super::lengths::{self, Counts, Lengths};
use super::sample::{CLUSTER_LEN, Tally, cluster_starts, clusters_per_stratum, offset_in_stratum};
use crate::arch::{ByteSet, Lanes, kernels, vectorised};

/// A block's code is built from 1/8 of its bytes. A thinner sample is not measurably faster.
const SAMPLE_DIVISOR: usize = 8;

/// Enough bytes for a code within a few tenths of a percent of the optimum.
const MIN_SAMPLE_LEN: usize = 4096;

/// A cached code is tested on 1/16 of a block's bytes, within these bounds. The upper one is enough
/// to show that a code loses half a percent.
const SMALL_SAMPLE_DIVISOR: usize = 16;
const MIN_SMALL_SAMPLE_LEN: usize = 256;
const MAX_SMALL_SAMPLE_LEN: usize = 1024;

/// The most bytes that the 16-bit counters of `Lanes` can take, even when they are added up.
const LANES_CAPACITY: usize = 1 << 15;

/// A histogram is *flat* if its bytes collide less often than this many equally likely values
/// would. Its entropy is then over 7.85 bits a byte, and a Huffman code saves well under one
/// percent.
const FLAT_ALPHABET_SIZE: u64 = 232;

/// If a sample has this many distinct values, all 256 get a codeword without a search. Most of the
/// others do occur, and a table that need not list its values is as short as one that lists about
/// 190.
const NEARLY_ALL_SYMBOLS: usize = 208;

/// Whether `total` bytes with this many [`collisions`](Histogram::collisions) are too flat to
/// compress. `margin` is subtracted from [`FLAT_ALPHABET_SIZE`], to allow for the noise of a small
/// sample.
pub(crate) fn is_flat(collisions: u64, total: u64, margin: u64) -> bool {
    collisions * (FLAT_ALPHABET_SIZE - margin) < total * total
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

/// Sampled clusters, side by side for a kernel.
#[repr(align(64))]
struct Batch([[u8; CLUSTER_LEN]; MIN_SAMPLE_LEN / CLUSTER_LEN]);

/// The counts of some data, or of a sample of it.
#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Histogram {
    pub counts: Counts,
    /// The number of bytes that were counted.
    pub total: usize,
    /// The length of the data, which is more than `total` for a sample.
    pub len: usize,
}

impl Histogram {
    /// Counts every byte.
    pub fn exact(data: &[u8]) -> Self {
        Self { counts: count(data), total: data.len(), len: data.len() }
    }

    /// Counts every byte of `data`, which has at most [`LANES_CAPACITY`]. `lanes` must be zero, and
    /// receives the counts by position.
    pub fn of(data: &[u8], lanes: &mut Lanes) -> Self {
        kernels().count(data, lanes);
        Self::sum(&lanes.0, data.len(), data.len())
    }

    /// Counts a sample of `data`, or all of it if it is short. `lanes` is as for [`of`](Self::of).
    pub fn sample(data: &[u8], lanes: &mut Lanes) -> Self {
        Self::sample_of(MIN_SAMPLE_LEN, data, lanes)
    }

    /// Counts a sample of one section of a block. The sample may be half as long as a block's.
    pub fn sample_part(data: &[u8]) -> Self {
        Self::sample_of(MIN_SAMPLE_LEN / 2, data, &mut { Lanes::ZERO })
    }

    /// Counts just enough of `data`, which has at least 1 KiB, to tell whether a cached code still
    /// fits.
    pub fn small_sample(data: &[u8]) -> Self {
        let len =
            (data.len() / SMALL_SAMPLE_DIVISOR).clamp(MIN_SMALL_SAMPLE_LEN, MAX_SMALL_SAMPLE_LEN);
        let mut tally = Tally::<2>::EMPTY;
        tally.add_clusters(data, cluster_starts(data.len(), len / CLUSTER_LEN));
        Self::sum(&tally.counts, tally.total, data.len())
    }

    fn sample_of(min_len: usize, data: &[u8], lanes: &mut Lanes) -> Self {
        if data.len() < 2 * MIN_SAMPLE_LEN {
            return Self::of(data, lanes);
        }
        // The strata are whole clusters, so the sample can come out up to twice as long as asked.
        let sample_len = (data.len() / SAMPLE_DIVISOR).clamp(min_len, LANES_CAPACITY / 2);
        let (clusters, _) = data.as_chunks::<CLUSTER_LEN>();
        let stratum = clusters_per_stratum(data.len(), sample_len / CLUSTER_LEN);
        let (mut batch, mut taken) = (Batch([[0; CLUSTER_LEN]; _]), 0);
        for part in clusters.chunks(stratum * batch.0.len()) {
            let len = part.len() / stratum;
            for (index, cluster) in batch.0[..len].iter_mut().enumerate() {
                *cluster = part[index * stratum + offset_in_stratum(taken + index, stratum)];
            }
            kernels().count(batch.0[..len].as_flattened(), lanes);
            taken += len;
        }
        let total = taken * CLUSTER_LEN;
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
    pub fn add_missed_symbols(&mut self, data: &[u8]) {
        if self.is_exact() {
            return;
        }
        if self.distinct() >= NEARLY_ALL_SYMBOLS {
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

    /// Gives a count of one to each value that has a codeword in `lengths` and no count.
    pub fn add_symbols_of(&mut self, lengths: &Lengths) {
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

    /// Whether every value that has a count has a codeword in `lengths`.
    pub fn is_covered_by(&self, lengths: &Lengths) -> bool {
        let missing =
            self.counts.iter().zip(lengths).map(|(&count, &len)| count * u32::from(len == 0));
        vectorised(
            #[inline(always)]
            || missing.fold(0, |any, count| any | count) == 0,
        )
    }

    /// The commonest value and its count.
    pub fn most_common(&self) -> (u8, usize) {
        let keys =
            (0..256).zip(&self.counts).map(|(value, &count)| count.min(0xFF_FFFF) << 8 | value);
        let best = vectorised(
            #[inline(always)]
            || keys.fold(0, u32::max),
        );
        (best as u8, best as usize >> 8)
    }

    /// The number of ordered pairs of counted bytes that are equal.
    pub fn collisions(&self) -> u64 {
        let squares = self.counts.iter().map(|&count| u64::from(count) * u64::from(count));
        vectorised(
            #[inline(always)]
            || squares.sum::<u64>(),
        ) - self.total as u64
    }

    /// The entropy of all the counted bytes together, in whole bits. No code takes fewer, apart
    /// from the rounding error of [`entropy::n_log2_n`].
    pub fn entropy(&self) -> u64 {
        let sum = vectorised(
            #[inline(always)]
            || self.counts.iter().map(|&count| entropy::n_log2_n(count)).sum(),
        );
        entropy::n_log2_n(self.total as u32).saturating_sub(sum) / BIT
    }

    /// Whether the data is too close to uniform to compress. See [`FLAT_ALPHABET_SIZE`].
    pub fn is_flat(&self) -> bool {
        is_flat(self.collisions(), self.total as u64, 0)
    }

    /// The bytes that all the data takes under `lengths`, without padding. For a sample it is an
    /// estimate.
    #[inline]
    pub fn payload_len(&self, lengths: &Lengths) -> usize {
        self.scale_to_bytes(lengths::cost(&self.counts, lengths))
    }

    /// Converts a size in bits for the counted bytes to a size in bytes for all the data.
    pub fn scale_to_bytes(&self, bits: u64) -> usize {
        (bits * self.len as u64).div_ceil(8 * self.total as u64) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_counts_match_a_naive_loop() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (len, top) in [(0, 255), (1, 255), (17, 3), (32_768, 0), (100_001, 255), (600_000, 0)] {
            let data: Vec<u8> = (0..len).map(|_| rng.u8(..=top)).collect();
            let mut expected = [0; 256];
            data.iter().for_each(|&byte| expected[usize::from(byte)] += 1);
            assert_eq!(count(&data), expected);
        }
    }

    #[test]
    fn a_completed_sample_has_exactly_the_values_that_occur() {
        for len in [8192, 12_287, 32_768, 32_831, 262_143, 1 << 20] {
            let mut data = vec![b'a'; len];
            (data[0], data[len / 3], data[len - 1]) = (0, 200, 255);
            let mut histogram = Histogram::sample(&data, &mut { Lanes::ZERO });
            assert!(!histogram.is_exact());
            histogram.add_missed_symbols(&data);
            let found: Vec<_> = (0..256).filter(|&value| histogram.counts[value] > 0).collect();
            assert_eq!(found, [0, 97, 200, 255]);
        }
    }
}
