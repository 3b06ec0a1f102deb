//! Follows one alphabet's symbols, and says when a new table would pay.

use super::{for_each_symbol, symbol_count};
use crate::arch::matches::Lists;
use crate::arch::vectorised;
use crate::code::lengths::{self, Counts, Lengths};

/// What one symbol adds to its weight. Halving takes one that was seen once three rounds to fade.
const WEIGHT: u32 = 4;
/// The weights are halved once they stand for this many symbols.
const MEMORY: u32 = 4096;
/// The fewest and the most symbols between two reviews.
const REVIEW_INTERVAL: [u32; 2] = [24, 512];
/// By how many bits a code fitted to some symbols flatters itself on them, for each distinct one.
const BITS_OVERFITTED: u64 = 1;

/// The recent symbols.
pub(super) struct Usage {
    weights: Counts,
    /// How many symbols the weights stand for.
    len: u32,
    unreviewed: u32,
}

/// A code that would have been better than the present one.
pub(super) struct Proposal {
    pub lengths: Lengths,
    pub escape: u8,
    /// What it is expected to save, if the stream goes on as it has.
    pub saved_bytes: usize,
}

impl Usage {
    pub fn new() -> Self {
        Self { weights: [0; 256], len: 0, unreviewed: 0 }
    }

    pub fn add(&mut self, lists: &Lists<'_>, alphabet: usize) {
        self.unreviewed += symbol_count(lists, alphabet) as u32;
        for_each_symbol(lists, alphabet, |symbol| self.weights[usize::from(symbol)] += WEIGHT);
    }

    /// A new code, if a review is due. `widths` are the bits that each symbol takes at present.
    pub fn review(&mut self, widths: &[u8; 256]) -> Option<Proposal> {
        if self.unreviewed < (self.len / 2).clamp(REVIEW_INTERVAL[0], REVIEW_INTERVAL[1]) {
            return None;
        }
        self.len += std::mem::take(&mut self.unreviewed);
        let proposal = vectorised(
            #[inline(always)]
            || self.propose(widths),
        );
        while self.len >= MEMORY {
            self.weights.iter_mut().for_each(|weight| *weight /= 2);
            self.len /= 2;
        }
        proposal
    }

    #[inline(always)]
    fn propose(&self, widths: &[u8; 256]) -> Option<Proposal> {
        let count = |test: fn(u32) -> bool| self.weights.iter().map(|&w| u32::from(test(w))).sum();
        let (distinct, rare): (u32, u32) = (count(|w| w > 0), count(|w| w > 0 && w <= WEIGHT));
        let rarest = (0..256).zip(&self.weights).map(|(symbol, &w)| w.min(0xFFFF) << 8 | symbol);
        let escape = rarest.fold(u32::MAX, u32::min) as u8;
        // New symbols come about as often as those that were seen once (Good and Turing).
        let mut weights = self.weights;
        weights[usize::from(escape)] += 1 + rare * WEIGHT / 2;
        let lengths = lengths::quick(&weights, 1 + self.len * WEIGHT / 8192);
        let after = lengths::cost(&self.weights, &lengths)
            + 8 * u64::from(self.weights[usize::from(escape)]);
        let saved = lengths::cost(&self.weights, widths).checked_sub(after)? / u64::from(WEIGHT);
        let saved_bytes = (saved.checked_sub(BITS_OVERFITTED * u64::from(distinct))? / 8) as usize;
        // A table cannot say that every byte has eight bits.
        (lengths != [8; 256]).then_some(Proposal { lengths, escape, saved_bytes })
    }
}
