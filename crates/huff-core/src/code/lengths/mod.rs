//! A code for bytes, as a block's table gives it: one length per byte value.

mod round;

use super::algorithms::package_merge;
use super::algorithms::two_queues::{self, SENTINELS};
use crate::arch::vectorised;

/// The format's longest code.
pub(crate) const MAX_LEN: usize = 15;

/// How often each byte value occurs.
pub(crate) type Counts = [u32; 256];

/// Each byte value's code length, or 0 if it has no code.
pub(crate) type Lengths = [u8; 256];

/// The optimal code of at most [`MAX_LEN`] bits. At least two values have a count.
pub(crate) fn optimal(counts: &Counts) -> Lengths {
    let mut ranking = Ranking::new();
    ranking.list_symbols(counts);
    let symbols = &mut ranking.symbols[..ranking.len];
    symbols.sort_unstable_by_key(|&symbol| (counts[usize::from(symbol)], symbol));
    for (weight, &symbol) in ranking.weights.iter_mut().zip(&*symbols) {
        *weight = counts[usize::from(symbol)].into();
    }
    ranking.assign(&ranking.profile())
}

/// A nearly optimal code, found in linear time. At least two values have a count, and a count under
/// `floor` is taken as `floor`.
pub(crate) fn quick(counts: &Counts, floor: u32) -> Lengths {
    let ranking = Ranking::by_magnitude(counts, floor);
    ranking.assign(&ranking.profile())
}

/// As [`quick`], but up to a few tenths of a percent longer where that makes a pivot payload faster.
pub(crate) fn for_pivot(counts: &Counts, floor: u32) -> Lengths {
    vectorised(
        #[inline(always)]
        || {
            let ranking = Ranking::by_magnitude(counts, floor);
            let (mut profile, mut heaviest, mut sum) = (ranking.profile(), [0; 257], 0);
            for (entry, weight) in
                heaviest[1..].iter_mut().zip(ranking.weights[..ranking.len].iter().rev())
            {
                sum += weight;
                *entry = sum;
            }
            round::round(&mut profile, &heaviest[..=ranking.len]);
            ranking.assign(&profile)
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
type Profile = [usize; MAX_LEN + 1];

/// The symbols that occur, lightest first.
struct Ranking {
    len: usize,
    symbols: [u8; 256],
    /// Then `u64::MAX`.
    weights: [u64; 256 + SENTINELS],
}

impl Ranking {
    fn new() -> Self {
        Self { len: 0, symbols: [0; 256], weights: [u64::MAX; 256 + SENTINELS] }
    }

    /// Lists the symbols that occur, by value.
    fn list_symbols(&mut self, counts: &Counts) {
        let mut len = 0;
        for (symbol, &count) in counts.iter().enumerate() {
            self.symbols[len % 256] = symbol as u8;
            len += usize::from(count > 0);
        }
        self.len = len;
    }

    /// A counting sort on the top four bits of each weight and their place. Weights that agree in
    /// those differ by under an eighth, and their order hardly matters.
    #[inline(always)]
    fn by_magnitude(counts: &Counts, floor: u32) -> Self {
        let magnitude = |weight: u32| {
            let place = (weight | 8).ilog2() - 3;
            (8 * place + (weight >> place)) as u8
        };
        let mut ranking = Self::new();
        ranking.list_symbols(counts);
        let symbols = ranking.symbols;
        let (mut keys, mut next, mut highest) = ([0; 256], [0u8; 256], 0);
        for (key, &symbol) in keys.iter_mut().zip(&symbols[..ranking.len]) {
            *key = magnitude(counts[usize::from(symbol)].max(floor));
            next[usize::from(*key)] = next[usize::from(*key)].wrapping_add(1);
            highest = highest.max(*key);
        }
        let mut start = 0u8;
        for slot in &mut next[magnitude(floor).into()..=highest.into()] {
            start = start.wrapping_add(std::mem::replace(slot, start));
        }
        for (&key, &symbol) in keys.iter().zip(&symbols[..ranking.len]) {
            let slot = &mut next[usize::from(key)];
            ranking.symbols[usize::from(*slot)] = symbol;
            ranking.weights[usize::from(*slot)] = counts[usize::from(symbol)].max(floor).into();
            *slot = slot.wrapping_add(1);
        }
        ranking
    }

    fn profile(&self) -> Profile {
        let (mut profile, mut depth) = ([0; MAX_LEN + 1], 0);
        let (mut inner, mut merged) = ([0; 256 + SENTINELS], [0; 256 + SENTINELS]);
        let leaves = &self.weights[..self.len + SENTINELS];
        two_queues::leaves_by_depth(leaves, &mut inner, &mut merged, |leaves| {
            depth += 1;
            profile[depth.min(MAX_LEN)] = leaves;
        });
        if depth > MAX_LEN { self.limited_profile() } else { profile }
    }

    #[cold]
    #[inline(never)]
    fn limited_profile(&self) -> Profile {
        let (mut profile, mut depth) = ([0; MAX_LEN + 1], 0);
        let mut sums = [0; package_merge::sums_len(256)];
        let mut flags = [false; package_merge::flags_len(256, MAX_LEN)];
        let mut weights = self.weights;
        weights[..self.len].sort_unstable();
        package_merge::leaves_by_depth(
            &weights[..self.len],
            MAX_LEN,
            &mut sums,
            &mut flags,
            |leaves| {
                depth += 1;
                profile[depth] = leaves;
            },
        );
        profile
    }

    /// Gives the heaviest symbols the shortest codes.
    fn assign(&self, profile: &Profile) -> Lengths {
        let (mut lengths, mut rest) = ([0; 256], &self.symbols[..self.len]);
        for (len, &count) in profile.iter().enumerate() {
            let (lighter, level) = rest.split_at(rest.len() - count);
            level.iter().for_each(|&symbol| lengths[usize::from(symbol)] = len as u8);
            rest = lighter;
        }
        lengths
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    /// The cheapest way to place descending `weights` under `slots` free nodes with `depth` levels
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
            let rounded = for_pivot(&counts, 1);
            assert!(is_complete(&counts, &rounded) && cost(&counts, &rounded) <= best + best / 25);
        }
        assert!(hit_the_limit > 10);
    }

    #[test]
    fn equal_counts_of_every_byte_get_eight_bits() {
        assert_eq!(optimal(&[9; 256]), [8; 256]);
        assert_eq!(quick(&[9; 256], 1), [8; 256]);
    }
}
