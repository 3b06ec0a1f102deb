//! Builds Huffman code lengths for bytes, which is all that a block's table holds.
//!
//! Level 1 may build a code for every few KiB, so a comparison sort and an exact tree would cost
//! too much. The fast builders work in three steps: [`ranking`] sorts the symbols approximately,
//! then Huffman's algorithm or an [`estimate`] of it says how many symbols get each length, and
//! [`round`] adjusts those numbers to suit a pivot payload. The result is always a complete code,
//! and usually within a few tenths of a percent of the best one. [`optimal`] is exact.

mod estimate;
mod ranking;
mod round;

use self::ranking::Ranking;
pub(crate) use self::round::Rounding;
use super::algorithms::package_merge;
use super::algorithms::two_queues::{self, SENTINELS};
use crate::arch::vectorised;

/// The format's longest code.
pub(crate) const MAX_LEN: usize = 15;

/// For fewer symbols, Huffman's algorithm is as fast as an [`estimate`] of its result.
const MIN_ESTIMATED_SYMBOLS: usize = 64;

/// How often each byte value occurs.
pub(crate) type Counts = [u32; 256];

/// Each byte value's code length, or 0 if it has no code.
pub(crate) type Lengths = [u8; 256];

/// The optimal code of at most [`MAX_LEN`] bits. At least two values have a count.
pub(crate) fn optimal(counts: &Counts) -> Lengths {
    let mut symbols: [u8; 256] = std::array::from_fn(|symbol| symbol as u8);
    symbols.sort_unstable_by_key(|&symbol| (counts[usize::from(symbol)], symbol));
    let symbols = &symbols[counts.iter().filter(|&&count| count == 0).count()..];
    let mut weights = Weights { len: symbols.len(), ..Weights::NONE };
    for (weight, &symbol) in weights.ascending.iter_mut().zip(symbols) {
        *weight = counts[usize::from(symbol)].into();
    }
    let (mut lengths, mut heaviest_first) = ([0; 256], symbols.iter().rev());
    for (len, count) in (0..).zip(weights.length_counts()) {
        heaviest_first.by_ref().take(count).for_each(|&symbol| lengths[usize::from(symbol)] = len);
    }
    lengths
}

/// A nearly optimal code, found in linear time. At least two values have a count. A count under
/// `min_weight` is raised to it, which limits the longest codeword.
pub(crate) fn quick(counts: &Counts, min_weight: u32) -> Lengths {
    by_magnitude(counts, min_weight, None)
}

/// Like [`quick`], but up to a few tenths of a percent larger where that makes a pivot payload
/// faster.
pub(crate) fn for_pivot(counts: &Counts, min_weight: u32, rounding: Rounding) -> Lengths {
    by_magnitude(counts, min_weight, Some(rounding))
}

fn by_magnitude(counts: &Counts, min_weight: u32, rounding: Option<Rounding>) -> Lengths {
    vectorised(
        #[inline(always)]
        || {
            let mut weights = Weights::NONE;
            let ranking = Ranking::new(counts, min_weight, &mut weights);
            let mut length_counts = if rounding.is_some() && weights.len >= MIN_ESTIMATED_SYMBOLS {
                ranking.estimate(weights.len)
            } else {
                weights.length_counts()
            };
            if let Some(rounding) = rounding {
                round::round(&mut length_counts, &weights.ascending[..weights.len], rounding);
            }
            ranking.assign(&length_counts)
        },
    )
}

/// The bits that `counts` take under `lengths`.
pub(crate) fn cost(counts: &Counts, lengths: &Lengths) -> u64 {
    let bits = counts.iter().zip(lengths).map(|(&count, &len)| u64::from(count) * u64::from(len));
    vectorised(
        #[inline(always)]
        || bits.sum(),
    )
}

/// How many symbols have each code length.
type LengthCounts = [usize; MAX_LEN + 1];

/// The weights of the symbols that occur.
struct Weights {
    len: usize,
    /// In ascending order, or nearly so, and then padded with `u64::MAX`.
    ascending: [u64; 256 + SENTINELS],
}

impl Weights {
    const NONE: Self = Self { len: 0, ascending: [u64::MAX; 256 + SENTINELS] };

    #[inline(always)]
    fn length_counts(&self) -> LengthCounts {
        let (mut length_counts, mut depth) = ([0; MAX_LEN + 1], 0);
        let (mut internal, mut merged) = ([0; 256 + SENTINELS], [0; 256 + SENTINELS]);
        let leaves = &self.ascending[..self.len + SENTINELS];
        two_queues::leaves_by_depth(leaves, &mut internal, &mut merged, |leaves| {
            depth += 1;
            length_counts[depth.min(MAX_LEN)] = leaves;
        });
        if depth > MAX_LEN { self.limited_length_counts() } else { length_counts }
    }

    #[cold]
    #[inline(never)]
    fn limited_length_counts(&self) -> LengthCounts {
        let (mut length_counts, mut depth) = ([0; MAX_LEN + 1], 0);
        let mut sums = [0; package_merge::sums_len(256)];
        let mut flags = [false; package_merge::flags_len(256, MAX_LEN)];
        let mut weights = self.ascending;
        weights[..self.len].sort_unstable();
        package_merge::leaves_by_depth(
            &weights[..self.len],
            MAX_LEN,
            &mut sums,
            &mut flags,
            |leaves| {
                depth += 1;
                length_counts[depth] = leaves;
            },
        );
        length_counts
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    /// The cheapest way to put descending `weights` under `slots` free nodes with `depth` levels
    /// to go, by trying each choice: end a symbol here, or take all the rest a level down.
    fn cheapest(
        weights: &[u64],
        slots: usize,
        depth: usize,
        memo: &mut HashMap<[usize; 3], u64>,
    ) -> u64 {
        if slots >= weights.len() {
            return 0;
        }
        if slots == 0 || depth == 0 {
            return u64::MAX / 2;
        }
        let key = [weights.len(), slots, depth];
        if !memo.contains_key(&key) {
            let deeper =
                weights.iter().sum::<u64>() + cheapest(weights, 2 * slots, depth - 1, memo);
            let best = cheapest(&weights[1..], slots - 1, depth, memo).min(deeper);
            memo.insert(key, best);
        }
        memo[&key]
    }

    fn is_complete(counts: &Counts, lengths: &Lengths) -> bool {
        let kraft: u32 = lengths.iter().filter(|&&len| len > 0).map(|&len| (1 << 15) >> len).sum();
        kraft == 1 << 15
            && counts.iter().zip(lengths).all(|(&count, &len)| (count > 0) == (len > 0))
    }

    #[test]
    fn lengths_cost_what_an_exhaustive_search_finds() {
        let mut rng = fastrand::Rng::with_seed(2);
        let mut hit_the_limit = 0;
        for round in 0..150 {
            let mut counts = [0; 256];
            let spread = [1, 8, 24][round % 3];
            for symbol in 0..rng.usize(2..48) {
                counts[symbol * 5] = 1 + (rng.u32(..1 << spread) >> rng.u32(..spread));
            }
            let mut weights: Vec<u64> =
                counts.iter().filter(|&&c| c > 0).map(|&c| c.into()).collect();
            weights.sort_by(|a, b| b.cmp(a));
            let best = cheapest(&weights, 1, MAX_LEN, &mut HashMap::new());
            hit_the_limit += usize::from(cheapest(&weights, 1, 48, &mut HashMap::new()) < best);

            let (exact, near) = (optimal(&counts), quick(&counts, 1));
            assert!(is_complete(&counts, &exact) && is_complete(&counts, &near));
            assert_eq!(cost(&counts, &exact), best);
            assert!(cost(&counts, &near) <= best + best / 50);
            let rounded = for_pivot(&counts, 1, Rounding::Fine);
            assert!(is_complete(&counts, &rounded) && cost(&counts, &rounded) <= best + best / 25);
        }
        assert!(hit_the_limit > 10);
    }

    #[test]
    fn an_estimate_is_complete_and_close_to_the_optimum() {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut excess = 0.0;
        for round in 0..1000 {
            let mut counts = [0; 256];
            let spread = [1, 3, 8, 14, 24][round % 5];
            for count in &mut counts[..rng.usize(MIN_ESTIMATED_SYMBOLS..=256)] {
                *count = 1 + (rng.u32(..1 << spread) >> rng.u32(..spread));
            }
            // A few that outweigh the rest leave magnitudes empty, and push those to the limit.
            for count in &mut counts[..[0, 0, 1, 6][round % 4]] {
                *count = 1 << rng.u32(..30);
            }
            let mut weights = Weights::NONE;
            let ranking = Ranking::new(&counts, 1, &mut weights);
            let estimated = ranking.assign(&ranking.estimate(weights.len));
            assert!(
                is_complete(&counts, &estimated)
                    && is_complete(&counts, &for_pivot(&counts, 1, Rounding::Coarse))
            );
            let ratio = cost(&counts, &estimated) as f64 / cost(&counts, &optimal(&counts)) as f64;
            assert!(ratio < 1.04, "round {round}: {ratio}");
            excess += (ratio - 1.0) / 1000.0;
        }
        assert!(excess < 0.001, "{excess}");
    }

    #[test]
    fn equal_counts_of_every_byte_get_eight_bits() {
        assert_eq!(optimal(&[9; 256]), [8; 256]);
        assert_eq!(quick(&[9; 256], 1), [8; 256]);
        assert_eq!(for_pivot(&[9; 256], 1, Rounding::Coarse), [8; 256]);
    }
}
