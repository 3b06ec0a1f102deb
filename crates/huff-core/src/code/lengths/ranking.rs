//! Sorts the symbols by weight, approximately, in linear time and with few branches.
//!
//! A comparison sort would mispredict on most steps. This is a counting sort by [`magnitude`], so
//! symbols whose weights are within an eighth of each other may come out in the wrong order. At
//! worst two such symbols swap code lengths, which costs almost nothing.

use super::{Counts, LengthCounts, Lengths, MAX_LEN, Weights, estimate};
use crate::arch::{CHUNK, kernels};

/// A weight's exponent and its next three bits, as in a float, counted from 1 for a weight of 1.
/// Weights that agree in those differ by under an eighth, and their order hardly matters.
///
/// IEEE 754 fixes the conversion's result, and every tier has it for vectors.
#[inline(always)]
fn magnitude(weight: u32) -> u8 {
    let top_bits = |value: f32| value.to_bits() >> 20;
    (top_bits(weight.min(i32::MAX as u32) as i32 as f32) - top_bits(1.0) + 1) as u8
}

/// The rank of each symbol that occurs, from 0 for the lightest.
pub(super) struct Ranking {
    /// A bit for each value, set if it occurs.
    present: [u8; 32],
    /// For the symbols that occur, by value.
    ranks: [u8; 256],
    /// For each magnitude up to the highest, how many symbols have a lower one.
    lighter: [u8; 256],
    highest: u8,
}

impl Ranking {
    /// Sorts the symbols and fills `weights`. A count under `min_weight` is raised to it.
    #[inline(always)]
    pub fn new(counts: &Counts, min_weight: u32, weights: &mut Weights) -> Self {
        let (mut keys, mut highest) = ([0; 256], 0);
        for (key, &count) in keys.iter_mut().zip(counts) {
            *key = magnitude(count.max(min_weight).max(1)) * u8::from(count > 0);
        }
        keys.iter().for_each(|&key| highest = highest.max(key));
        let mut present = [0; 32];
        weights.len = kernels().compact_in_place(&mut keys, 256, 0, &mut present);
        let mut ranking = Self { present, ranks: [0; 256], lighter: [0; 256], highest };
        ranking.sort(&keys[..weights.len], counts, min_weight, weights);
        ranking
    }

    /// Not inlined: built for AVX-512, such loops can become slow gathers and scatters.
    #[inline(never)]
    fn sort(&mut self, keys: &[u8], counts: &Counts, min_weight: u32, weights: &mut Weights) {
        let Self { present, ranks, lighter: starts, highest } = self;
        // A sum of 256 wraps, but only once no key is left to read it.
        for (rank, &key) in ranks.iter_mut().zip(keys) {
            *rank = starts[usize::from(key)];
            starts[usize::from(key)] = rank.wrapping_add(1);
        }
        let mut total = 0u64;
        for eight in &mut starts.as_chunks_mut().0[..=usize::from(*highest / 8)] {
            // The product adds each byte to all those above it.
            let running = |bytes: u64| bytes.wrapping_mul(u64::from_ne_bytes([1; 8]));
            let sizes = u64::from_le_bytes(*eight);
            *eight = running(sizes << 8 | total).to_le_bytes();
            total += running(sizes) >> 56;
        }
        let mut symbols = ranks.iter_mut().zip(keys);
        for (&word, counts) in present.as_chunks().0.iter().zip(counts.as_chunks::<64>().0) {
            let mut bits = u64::from_le_bytes(word);
            for (rank, &key) in symbols.by_ref().take(bits.count_ones() as usize) {
                *rank += starts[usize::from(key)];
                let count = counts[bits.trailing_zeros() as usize % 64];
                weights.ascending[usize::from(*rank)] = count.max(min_weight).into();
                bits &= bits - 1;
            }
        }
    }

    /// See [`estimate`].
    #[inline(always)]
    pub fn estimate(&self, symbols: usize) -> LengthCounts {
        estimate::length_counts(&self.lighter, self.highest, symbols)
    }

    /// Gives the heaviest symbols the shortest codes.
    #[inline(always)]
    pub fn assign(&self, length_counts: &LengthCounts) -> Lengths {
        let symbols: usize = length_counts.iter().sum();
        // For each length from 1, the lowest rank that needs no more bits.
        let (mut lowest, mut longer, mut shortest) = ([0; MAX_LEN], symbols, 1);
        for (lowest, count) in lowest.iter_mut().zip(&length_counts[1..]) {
            longer -= count;
            shortest += u8::from(longer == symbols);
            *lowest = if longer == symbols { 0 } else { longer as u8 };
        }
        let (mut by_value, mut lengths) = ([shortest; 256], [0; 256]);
        let chunks = by_value.as_chunks_mut::<CHUNK>().0.iter_mut();
        for (chunk, ranks) in
            chunks.zip(self.ranks.as_chunks::<CHUNK>().0).take(symbols.div_ceil(CHUNK))
        {
            for (len, &rank) in chunk.iter_mut().zip(ranks) {
                lowest.iter().for_each(|&lowest| *len += u8::from(rank < lowest));
            }
        }
        kernels().expand(&self.present, 256, 0, &by_value, &mut lengths);
        lengths
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn magnitudes_count_eighths_of_an_octave() {
        let weights = [1, 2, 3, 8, 9, 15, 16, 17, 18, 1 << 30, u32::MAX];
        assert_eq!(weights.map(magnitude), [1, 9, 13, 25, 26, 32, 33, 33, 34, 241, 249]);
    }
}
