//! What literals and matches cost in DEFLATE, for the optimal parser.
//!
//! It needs prices before the block's code exists. So the symbols that it has chosen are counted,
//! older ones fade, and the prices follow.

use super::items;
use crate::arch::deflate::{EXTRA_BITS, FIRST_DISTANCE, MAX_LEN, MIN_LEN, SYMBOLS, symbol};
use crate::code::entropy::{self, BIT};
use crate::lz::Costs;
use crate::sequence::Match;

/// The matches between two updates: few at first, where little is known.
const UPDATE_INTERVAL: [u32; 2] = [16, 512];
/// An alphabet's counts are halved once they add up to this.
const MEMORY: u32 = 1 << 14;
/// About how many symbols of each alphabet are in use. Each starts with a count of one.
const IN_USE: [u32; 2] = [96, 30];

const PRICED_LENS: usize = 256;

pub(super) struct Prices {
    counts: [u32; SYMBOLS],
    /// With the symbol's extra bits.
    by_symbol: [u32; SYMBOLS],
    by_len: [u32; PRICED_LENS],
    matches: u32,
    next_update: u32,
}

impl Default for Prices {
    fn default() -> Self {
        let (counts, by_symbol, by_len) = ([0; _], [0; _], [0; _]);
        let mut prices = Self { counts, by_symbol, by_len, matches: 0, next_update: 0 };
        prices.update();
        prices
    }
}

impl Prices {
    #[inline(never)]
    fn update(&mut self) {
        self.next_update =
            self.matches + self.matches.clamp(UPDATE_INTERVAL[0], UPDATE_INTERVAL[1]);
        for (symbols, in_use) in
            [0..FIRST_DISTANCE, FIRST_DISTANCE..SYMBOLS].into_iter().zip(IN_USE)
        {
            let total: u32 = self.counts[symbols.clone()].iter().sum();
            let all = entropy::log2((total + in_use).into());
            for symbol in symbols {
                // A codeword has one bit at least.
                let price = (all - entropy::log2((self.counts[symbol] + 1).into())).max(BIT);
                self.by_symbol[symbol] = (price + u64::from(EXTRA_BITS[symbol]) * BIT) as u32;
                self.counts[symbol] >>= u32::from(total >= MEMORY);
            }
        }
        for len in MIN_LEN..PRICED_LENS {
            self.by_len[len] = self.by_symbol[symbol(items::of_match(len, 1)[0])];
        }
    }
}

impl Costs for Prices {
    const MAX_LEN: usize = PRICED_LENS;

    #[inline(always)]
    fn literal(&self, byte: u8) -> u32 {
        self.by_symbol[usize::from(byte)]
    }

    #[inline(always)]
    fn lengths(&self, _: u32, _: u8, found: Match) -> (usize, impl Fn(usize) -> u32) {
        let distance = self.by_symbol[symbol(items::of_match(MIN_LEN, found.offset)[1])];
        (MIN_LEN, move |len: usize| distance + self.by_len[len])
    }

    #[inline(always)]
    fn add(&mut self, literals: &[u8], found: Match, _: u8) {
        literals.iter().for_each(|&byte| self.counts[usize::from(byte)] += 1);
        for item in items::of_match(found.len.min(MAX_LEN), found.offset) {
            self.counts[symbol(item)] += 1;
        }
        self.matches += 1;
        if self.matches >= self.next_update {
            self.update();
        }
    }
}
