//! Decides from a sample which filter a block should get.
//!
//! Most data wants none, so the first tests reuse the counts that coding needs anyway. Only data
//! that passes one pays for trying transforms.

mod elements;

pub(crate) use elements::{best_head, best_shape};

use super::MIN_RUNS_LEN;
use super::huffman::quick_lengths;
use crate::code::entropy::{self, BIT, binary};
use crate::code::histogram::{self, CLUSTER, Histogram, sample_starts};
use crate::code::lengths;

/// The sample of [`looks_random`], which pays only on data several times as long.
const PROBE_CLUSTERS: usize = 32;

/// The collisions in so few bytes vary by about 4%, which is this many values of an even alphabet.
const PROBE_MARGIN: u64 = 8;

/// Whether a small sample of `data` is so even that counting more would be wasted.
pub(super) fn looks_random(data: &[u8]) -> bool {
    if data.len() < 4 * PROBE_CLUSTERS * CLUSTER {
        return false;
    }
    let (mut counts, mut total) = ([0u16; 256], 0);
    for start in sample_starts(data.len(), PROBE_CLUSTERS) {
        data[start..start + CLUSTER].iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        total += CLUSTER as u32;
    }
    let collisions = counts.iter().map(|&count| u32::from(count).pow(2)).sum::<u32>() - total;
    histogram::is_flat(collisions.into(), total.into(), PROBE_MARGIN)
}

/// Whether `len` bytes are fewer than `data` would take with no filter. `histogram` is of `data`.
pub(crate) fn beats_plain_coding(len: usize, data: &[u8], histogram: &mut Histogram) -> bool {
    // No code does better than the entropy, nor than a bit per byte.
    let at_least = |histogram: &Histogram| {
        let total = histogram.total as u64;
        let order: u64 = histogram
            .counts
            .iter()
            .map(|&count| u64::from(count) * entropy::log2(count.into()))
            .sum();
        histogram.scale(((total * entropy::log2(total)).saturating_sub(order) / BIT).max(total))
    };
    if len + len / 32 < at_least(histogram) {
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
    if data.len() < MIN_RUNS_LEN || count * 8 < histogram.total {
        return None;
    }
    // All in 1024ths of the data: the share of the value, and of words that hold nothing else.
    const WHOLE: u64 = 1024;
    let (mut words, mut solid_words) = (0, 0);
    for start in sample_starts(data.len(), 64) {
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
    let others = (WHOLE - share) * 6 * BIT;
    let saved = coded.saturating_sub(taken_out);
    let saved_bytes = saved * data.len() as u64 / (WHOLE * 8 * BIT);
    (saved * 20 > coded + others && saved_bytes > 64.min(data.len() as u64 / 16)).then_some(value)
}
