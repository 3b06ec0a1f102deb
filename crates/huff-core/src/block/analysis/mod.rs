//! Decides from a sample which filter a block should get.
//!
//! Most data wants none, so the first tests reuse the counts that coding needs anyway. Only data
//! that passes one pays for trying transforms.

mod collisions;
mod elements;
mod lanes;
mod neighbours;
mod trial;

pub(crate) use elements::{best_head, best_shape};

use super::MIN_RUNS_LEN;
use super::huffman::quick_lengths;
use crate::code::entropy::{self, BIT, binary};
use crate::code::histogram::{self, CLUSTER, Histogram, sample_starts};
use crate::code::lengths;

/// The sample of [`looks_random`].
const PROBE_CLUSTERS: usize = 32;

/// Data that is not random pays for that sample in vain, so it is at most a quarter of the data.
const MIN_PROBED_LEN: usize = 4 * PROBE_CLUSTERS * CLUSTER;

/// The collisions in so few bytes vary by about 4%, which is this many values of an even alphabet.
const PROBE_MARGIN: u64 = 8;

/// The sample of [`entropy_len`].
const ENTROPY_CLUSTERS: usize = 16;

/// A sample's entropy is within one part in this many of the data's. Closer calls get exact counts.
const SAMPLE_ERROR_PARTS: usize = 32;

/// A value rarer than one byte in this many costs a code three bits, and too little in all to matter.
const MIN_RUNS_SHARE_PARTS: usize = 8;

/// The clusters searched for runs. Their 128 words give the share of solid ones to about 4%.
const RUNS_CLUSTERS: usize = 64;

/// What each byte that is not the value is taken to cost: between text's bits and noise's.
const OTHER_BYTE_BITS: u64 = 6;

/// Taking runs out must save one part in this many, since it adds a pass and a table at both ends.
const RUNS_SAVING_PARTS: u64 = 20;

/// It must also repay the bitmap's table, which takes about this much...
const RUNS_OVERHEAD_BYTES: u64 = 64;

/// ...or one part in this many of data so brief that its bitmap has only a few values.
const RUNS_OVERHEAD_PARTS: u64 = 16;

/// Whether a small sample of `data` is so even that counting more would be wasted.
pub(super) fn looks_random(data: &[u8]) -> bool {
    data.len() >= MIN_PROBED_LEN && is_even(data, PROBE_CLUSTERS, PROBE_MARGIN)
}

/// The same with a smaller sample, for data that follows some that was random. It has at least 1 KiB.
pub(super) fn is_still_random(data: &[u8]) -> bool {
    is_even(data, PROBE_CLUSTERS / 2, 2 * PROBE_MARGIN)
}

fn is_even(data: &[u8], clusters: usize, margin: u64) -> bool {
    let (mut counts, mut total) = ([0; 256], 0);
    for start in sample_starts(data.len(), clusters) {
        data[start..start + CLUSTER].iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        total += CLUSTER as u64;
    }
    histogram::is_flat(collisions::among(&counts), total, margin)
}

/// About the bytes that `data` would take under one code, from a sample that is good to a few percent.
pub(crate) fn entropy_len(data: &[u8]) -> usize {
    let mut sample = [[0; CLUSTER]; ENTROPY_CLUSTERS];
    for (cluster, start) in sample.iter_mut().zip(sample_starts(data.len(), ENTROPY_CLUSTERS)) {
        cluster.copy_from_slice(&data[start..][..CLUSTER]);
    }
    let sample = sample.as_flattened();
    (entropy::of_sample(sample) * data.len() as u64 / (8 * BIT * sample.len() as u64)) as usize
}

/// Whether `len` bytes are fewer than `data` would take with no filter. `histogram` is of `data`.
pub(crate) fn beats_unfiltered(len: usize, data: &[u8], histogram: &mut Histogram) -> bool {
    // No code does better than the entropy, nor than a bit per byte.
    let at_least =
        |histogram: &Histogram| histogram.scale(histogram.entropy().max(histogram.total as u64));
    if len + len / SAMPLE_ERROR_PARTS < at_least(histogram) {
        return true;
    }
    if !histogram.is_exact() {
        *histogram = Histogram::exact(data);
    }
    histogram.distinct() > 1
        && len < data.len()
        && len < histogram.scale(lengths::cost(&histogram.counts, &quick_lengths(histogram)))
}

/// The value to take out of `data`, if that looks like saving a few percent.
pub(crate) fn runs_value(data: &[u8], histogram: &Histogram) -> Option<u8> {
    let (value, count) = histogram.mode();
    if data.len() < MIN_RUNS_LEN || count * MIN_RUNS_SHARE_PARTS < histogram.total {
        return None;
    }
    // All in 1024ths of the data: the share of the value, and of words that hold nothing else.
    const WHOLE: u64 = 1024;
    let (mut words, mut solid_words) = (0, 0);
    for start in sample_starts(data.len(), RUNS_CLUSTERS) {
        for word in data[start..start + CLUSTER].as_chunks().0 {
            words += 1;
            solid_words += u64::from(*word == [value; 8]);
        }
    }
    let share = count as u64 * WHOLE / histogram.total as u64;
    let solid = (solid_words * WHOLE / words).min(share);
    // What it takes to tell the value from the others: a code spends a bit on that, at least.
    let coded = if 2 * share > WHOLE { WHOLE * BIT } else { binary(share, WHOLE) };
    let taken_out = binary(solid, WHOLE) / 8 + binary(share - solid, WHOLE - solid);
    let others = (WHOLE - share) * OTHER_BYTE_BITS * BIT;
    let saved = coded.saturating_sub(taken_out);
    let saved_bytes = saved * data.len() as u64 / (WHOLE * 8 * BIT);
    let overhead = RUNS_OVERHEAD_BYTES.min(data.len() as u64 / RUNS_OVERHEAD_PARTS);
    (saved * RUNS_SAVING_PARTS > coded + others && saved_bytes > overhead).then_some(value)
}
