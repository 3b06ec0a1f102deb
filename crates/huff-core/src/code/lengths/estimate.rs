//! Estimates how many symbols get each code length, without building a tree.
//!
//! Huffman's algorithm takes the nodes in order of weight, and each step waits for the last, which
//! is slow for many symbols. But a parent weighs about twice as much as each child. So the internal
//! nodes under some weight are about half as many as all the nodes under half of that weight. This
//! recurrence counts the nodes under every *magnitude* (a logarithm of the weight, in eighths of an
//! octave), a whole octave at a time. The nodes of each depth are a consecutive range in order of
//! weight, so those counts tell how many of them are leaves.
//!
//! The code is always complete, and within the format's length limit. It is closest to the optimum
//! where many weights lie close together, so it is used only for large alphabets.

use std::hint::select_unpredictable;

use super::{LengthCounts, MAX_LEN};

/// The magnitudes from one weight to twice that.
const OCTAVE: usize = 8;

/// Node counts are fixed-point numbers in this unit, so that the 512 of a full tree fit in 15 bits.
const ONE_NODE: i16 = 32;

/// How many magnitudes one binary search covers. Each depth ends about an octave below the last.
const SEARCH_MAGNITUDES: usize = 2 * OCTAVE;

/// The root weighs at most 256 times the heaviest leaf.
const OCTAVES_TO_ROOT: usize = 8;

/// `lighter[m]` is how many of the `symbols` have a magnitude under `m`, up to the `highest`.
#[inline(always)]
pub(super) fn length_counts(lighter: &[u8; 256], highest: u8, symbols: usize) -> LengthCounts {
    const PAST_HIGHEST: usize = (OCTAVES_TO_ROOT + 1) * OCTAVE;
    const LEN: usize = 256 + PAST_HIGHEST;
    let (mut leaves, mut nodes, mut below) = ([0; LEN], [0; LEN], [0; OCTAVE]);
    leaves.iter_mut().zip(lighter).for_each(|(leaves, &lighter)| *leaves = i16::from(lighter));
    leaves[usize::from(highest) + 1..][..PAST_HIGHEST].fill(symbols as i16);
    let octaves = (usize::from(highest) + PAST_HIGHEST) / OCTAVE;
    for (nodes, leaves) in
        nodes.as_chunks_mut().0[..octaves].iter_mut().zip(leaves.as_chunks::<OCTAVE>().0)
    {
        below = std::array::from_fn(|step| leaves[step] * ONE_NODE + (below[step] >> 1));
        *nodes = below;
    }

    let (mut length_counts, mut slots, mut rest) = ([0; MAX_LEN + 1], 2, symbols);
    let mut magnitude = OCTAVE * octaves - 1;
    for (len, count) in length_counts.iter_mut().enumerate().skip(1) {
        let excess = rest - slots;
        if excess == 0 {
            *count = rest;
            break;
        }
        // `deeper` nodes lie below this depth. Find the lowest magnitude with that many nodes under
        // it, and interpolate within it to count the leaves among them.
        let deeper = 2 * excess as i16 * ONE_NODE;
        while magnitude > SEARCH_MAGNITUDES && nodes[magnitude - SEARCH_MAGNITUDES] >= deeper {
            magnitude -= SEARCH_MAGNITUDES;
        }
        for step in (0..SEARCH_MAGNITUDES.ilog2()).rev() {
            let lower = magnitude.saturating_sub(1 << step);
            magnitude = select_unpredictable(nodes[lower] >= deeper, lower, magnitude);
        }
        let step_size = |numbers: &[i16; LEN]| (numbers[magnitude] - numbers[magnitude - 1]) as u32;
        let (part, whole) = ((deeper - nodes[magnitude - 1]) as u32, step_size(&nodes));
        let longer = leaves[magnitude - 1] as usize
            + ((2 * part * step_size(&leaves) + whole) / (2 * whole)) as usize;
        // Each internal node holds at least one excess symbol, and at most what the length limit
        // allows.
        let mut internal = slots.saturating_sub(rest.saturating_sub(longer)).min(excess);
        while internal << (MAX_LEN - len) < internal + excess {
            internal += 1;
        }
        *count = slots - internal;
        (slots, rest) = (2 * internal, rest - *count);
    }
    length_counts
}
