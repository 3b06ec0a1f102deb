//! Decides whether to write data as runs of its most common value.
//!
//! A runs body pays where that value is very common, or comes in long runs. The histogram gives its
//! frequency, and a sample of 8-byte words gives how much of it is in runs: each *solid* word,
//! which holds nothing else, becomes a zero byte of the bitmap. From those two shares we estimate
//! what it costs to say where the value is, with a bitmap and without. The other bytes cost the
//! same either way, so they are only guessed at.

use crate::block::MIN_RUNS_LEN;
use crate::code::entropy::{self, BIT};
use crate::code::histogram::Histogram;
use crate::code::sample::{CLUSTER_LEN, cluster_starts};

/// A value that makes up under 1/8 of the data costs too little in all to matter.
const MIN_SHARE_DIVISOR: usize = 8;

/// The sample size. Its 128 words give the share of solid ones to about 4%.
const SAMPLE_CLUSTERS: usize = 64;

/// Shares and sizes are per this many bytes of data.
const SCALE: u64 = 1024;

/// What each other byte is taken to cost: between the bits of text and of noise.
const OTHER_BYTE_BITS: u64 = 6;

/// A runs body must save 1/20 of the size, since it adds a pass to both encoding and decoding.
const MIN_SAVING_DIVISOR: u64 = 20;

/// It must also repay the bitmap's table, which takes about this much...
const TABLE_BYTES: u64 = 64;

/// ...or 1/16 of the data, if that is so short that its bitmap has only a few distinct values.
const SHORT_TABLE_DIVISOR: u64 = 16;

/// The value to write as runs, if that is estimated to save a few percent of `data`.
pub(crate) fn runs_value(data: &[u8], histogram: &Histogram) -> Option<u8> {
    let (value, count) = histogram.most_common();
    if data.len() < MIN_RUNS_LEN || count * MIN_SHARE_DIVISOR < histogram.total {
        return None;
    }
    let (mut words, mut solid_words) = (0, 0);
    for start in cluster_starts(data.len(), SAMPLE_CLUSTERS) {
        for word in data[start..start + CLUSTER_LEN].as_chunks().0 {
            words += 1;
            solid_words += u64::from(*word == [value; 8]);
        }
    }
    let share = count as u64 * SCALE / histogram.total as u64;
    let solid = (solid_words * SCALE / words).min(share);

    // A Huffman code spends a whole bit on telling a majority value from the others.
    let huffman_cost =
        if 2 * share > SCALE { SCALE * BIT } else { entropy::of_split(share, SCALE) };
    // A bitmap has a flag for each word, in effect, and one for each byte of the mixed words.
    let bitmap_cost =
        entropy::of_split(solid, SCALE) / 8 + entropy::of_split(share - solid, SCALE - solid);
    let others_cost = (SCALE - share) * OTHER_BYTE_BITS * BIT;
    let saving = huffman_cost.saturating_sub(bitmap_cost);
    let saved_bytes = saving * data.len() as u64 / (SCALE * 8 * BIT);
    let table_bytes = TABLE_BYTES.min(data.len() as u64 / SHORT_TABLE_DIVISOR);
    (saving * MIN_SAVING_DIVISOR > huffman_cost + others_cost && saved_bytes > table_bytes)
        .then_some(value)
}
