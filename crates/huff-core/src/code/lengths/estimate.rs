//! The number of codes of each length, from how many weights have each magnitude.
//!
//! Huffman's algorithm takes the nodes, leaves and inner ones alike, in order of weight, and each
//! step waits for the last. But a parent weighs about twice what each child does. So the inner nodes
//! under a weight are about half as many as all the nodes under half of it, and that counts the
//! nodes under every magnitude, an octave at a time. The depths are consecutive ranges of that order,
//! so the counts say how many of each depth's nodes are leaves.
//!
//! The code is always complete, and no longer than the format allows. It is nearest to the optimum
//! where many weights lie close together.

use std::hint::select_unpredictable;

use super::{MAX_LEN, Profile};

/// The magnitudes from one weight to twice that.
const OCTAVE: usize = 8;

/// Numbers of nodes are in these parts, so that the 512 of a full tree fit in 15 bits.
const NODE: i16 = 32;

/// The magnitudes searched at once for the end of a depth, which lies about an octave under the last.
const SEARCHED: usize = 2 * OCTAVE;

/// The root weighs at most 256 times the heaviest leaf.
const OCTAVES_TO_ROOT: usize = 8;

/// `lighter[m]` is how many of the `symbols` have a magnitude under `m`, up to the `highest`.
#[inline(always)]
pub(super) fn profile(lighter: &[u8; 256], highest: u8, symbols: usize) -> Profile {
    const PAST_HIGHEST: usize = (OCTAVES_TO_ROOT + 1) * OCTAVE;
    const LEN: usize = 256 + PAST_HIGHEST;
    let (mut leaves, mut nodes, mut below) = ([0; LEN], [0; LEN], [0; OCTAVE]);
    leaves.iter_mut().zip(lighter).for_each(|(leaves, &lighter)| *leaves = i16::from(lighter));
    leaves[usize::from(highest) + 1..][..PAST_HIGHEST].fill(symbols as i16);
    let octaves = (usize::from(highest) + PAST_HIGHEST) / OCTAVE;
    for (nodes, leaves) in
        nodes.as_chunks_mut().0[..octaves].iter_mut().zip(leaves.as_chunks::<OCTAVE>().0)
    {
        below = std::array::from_fn(|step| leaves[step] * NODE + (below[step] >> 1));
        *nodes = below;
    }

    let (mut profile, mut slots, mut rest) = ([0; MAX_LEN + 1], 2, symbols);
    let mut magnitude = OCTAVE * octaves - 1;
    for (len, count) in profile.iter_mut().enumerate().skip(1) {
        let excess = rest - slots;
        if excess == 0 {
            *count = rest;
            break;
        }
        // So many nodes lie deeper. Find the lowest magnitude that has as many under it, and take
        // the leaves to be evenly spaced among the nodes just below.
        let deeper = 2 * excess as i16 * NODE;
        while magnitude > SEARCHED && nodes[magnitude - SEARCHED] >= deeper {
            magnitude -= SEARCHED;
        }
        for step in (0..SEARCHED.ilog2()).rev() {
            let lower = magnitude.saturating_sub(1 << step);
            magnitude = select_unpredictable(nodes[lower] >= deeper, lower, magnitude);
        }
        let span = |numbers: &[i16; LEN]| (numbers[magnitude] - numbers[magnitude - 1]) as u32;
        let (part, whole) = ((deeper - nodes[magnitude - 1]) as u32, span(&nodes));
        let longer = leaves[magnitude - 1] as usize
            + ((2 * part * span(&leaves) + whole) / (2 * whole)) as usize;
        // Each inner node takes at least one symbol in excess, and at most what the depth allows.
        let mut inner = slots.saturating_sub(rest.saturating_sub(longer)).min(excess);
        while inner << (MAX_LEN - len) < inner + excess {
            inner += 1;
        }
        *count = slots - inner;
        (slots, rest) = (2 * inner, rest - *count);
    }
    profile
}
