//! Decides from a sample which filter a block should get: byte planes, runs or none.
//!
//! Trying every filter would take many times as long as compressing the block, and most data needs
//! none. So the first tests reuse the counts that Huffman coding needs anyway, and only data that
//! passes one pays for a trial of transforms on a small sample. The encoder then compares the real
//! filtered size with the unfiltered one, so a wrong guess mostly costs time. A filter that the
//! tests overlook, or that saves only a percent or two, is missed.

mod collisions;
mod elements;
mod lanes;
mod neighbours;
mod runs;
mod trial;

pub(crate) use elements::{best_head, best_shape};
pub(crate) use runs::runs_value;

use super::huffman::quick_lengths;
use crate::code::entropy::{self, BIT};
use crate::code::histogram::{self, Histogram};
use crate::code::sample::{CLUSTER_LEN, Tally, cluster_starts};

/// The sample size of [`looks_random`].
const RANDOM_TEST_CLUSTERS: usize = 32;

/// Compressible data pays for that sample in vain, so it may be at most a quarter of the data.
const MIN_RANDOM_TEST_LEN: usize = 4 * RANDOM_TEST_CLUSTERS * CLUSTER_LEN;

/// The collisions in that sample vary by about 4%, which is as if the alphabet had this many fewer
/// symbols.
const RANDOM_TEST_MARGIN_SYMBOLS: u64 = 8;

/// Before that sample, one of this many clusters rules out most compressible data. Random bytes
/// have 32 equal pairs in it, and exceed the 96 that this margin allows far less than once in a million.
const GLANCE_CLUSTERS: usize = 8;
const GLANCE_MARGIN_SYMBOLS: u64 = 147;

/// The sample size of [`entropy_len`].
const ENTROPY_CLUSTERS: usize = 16;

/// Whether a small sample of `data` is so close to uniform that counting more would be wasted.
pub(super) fn looks_random(data: &[u8]) -> bool {
    data.len() >= MIN_RANDOM_TEST_LEN
        && sample_is_flat(data, GLANCE_CLUSTERS, GLANCE_MARGIN_SYMBOLS)
        && sample_is_flat(data, RANDOM_TEST_CLUSTERS, RANDOM_TEST_MARGIN_SYMBOLS)
}

/// Like [`looks_random`] with half the sample, for data that follows random data. `data` has at
/// least 1 KiB.
pub(super) fn is_still_random(data: &[u8]) -> bool {
    sample_is_flat(data, RANDOM_TEST_CLUSTERS / 2, 2 * RANDOM_TEST_MARGIN_SYMBOLS)
}

fn sample_is_flat(data: &[u8], clusters: usize, margin: u64) -> bool {
    let mut tally = Tally::<1>::EMPTY;
    tally.add_clusters(data, cluster_starts(data.len(), clusters));
    histogram::is_flat(collisions::count(&tally.counts[0]), tally.total as u64, margin)
}

/// Estimates the bytes that `data` would take under one Huffman code, to within a few percent.
pub(crate) fn entropy_len(data: &[u8]) -> usize {
    let mut tally = Tally::EMPTY;
    tally.add_clusters(data, cluster_starts(data.len(), ENTROPY_CLUSTERS).take(ENTROPY_CLUSTERS));
    let sample_len = tally.total.max(1) as u64;
    (entropy::of_tally(&tally) * data.len() as u64 / (8 * BIT * sample_len)) as usize
}

/// Whether `len` bytes are fewer than `data` would take without a filter. `histogram` is of `data`,
/// and is replaced by exact counts if a sample cannot tell.
pub(crate) fn beats_unfiltered(len: usize, data: &[u8], histogram: &mut Histogram) -> bool {
    // No Huffman code does better than the entropy, or than a bit per byte. A sample's entropy may be
    // too high by a percent or two, but a real code and its table lose about as much.
    let lower_bound = histogram.scale_to_bytes(histogram.entropy().max(histogram.total as u64));
    if len < lower_bound {
        return true;
    }
    if !histogram.is_exact() {
        *histogram = Histogram::exact(data);
    }
    histogram.distinct() > 1
        && len < data.len()
        && len < histogram.payload_len(&quick_lengths(histogram))
}
