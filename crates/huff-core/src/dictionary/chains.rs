//! Hash chains, in which the optimal parser of short frames finds its candidates.

use super::index::hash;
use crate::arch::words::padded_word_at;

const NONE: u32 = u32::MAX;
/// The fewest and the most chains, as powers of two.
const CHAIN_BITS: [u32; 2] = [6, 22];

/// For each hash of `LEN` bytes, the positions that have it, the last inserted first.
#[derive(Default)]
pub(crate) struct Chain<const LEN: usize> {
    heads: Vec<u32>,
    links: Vec<u32>,
    shift: u32,
}

impl<const LEN: usize> Chain<LEN> {
    /// Empties it, for positions below `len`.
    pub fn clear(&mut self, len: usize) {
        let bits = len.next_power_of_two().ilog2().clamp(CHAIN_BITS[0], CHAIN_BITS[1]);
        self.heads.clear();
        self.heads.resize(1 << bits, NONE);
        self.links.resize(len, NONE);
        self.shift = u64::BITS - bits;
    }

    #[inline(always)]
    pub fn insert(&mut self, bytes: &[u8], at: usize) {
        let slot = (hash::<LEN>(padded_word_at(bytes, at)) >> self.shift) as usize;
        self.links[at] = std::mem::replace(&mut self.heads[slot], at as u32);
    }

    #[inline(always)]
    pub fn candidates(&self, word: u64, depth: usize) -> impl Iterator<Item = usize> {
        let mut next = self.heads[(hash::<LEN>(word) >> self.shift) as usize] as usize;
        (0..depth).map_while(move |_| {
            let link = *self.links.get(next)? as usize;
            Some(std::mem::replace(&mut next, link))
        })
    }
}

/// The hash chains of a dictionary's content. All encoders share them.
#[derive(Default)]
pub(crate) struct Chains {
    /// Only where phrases start, the most used first.
    pub phrases: Chain<3>,
    pub short: Chain<5>,
    pub long: Chain<8>,
}

impl Chains {
    /// `phrases` are positions, the most used last.
    pub fn new(content: &[u8], phrases: impl Iterator<Item = usize>) -> Self {
        let mut chains = Self::default();
        chains.phrases.clear(content.len());
        chains.short.clear(content.len());
        chains.long.clear(content.len());
        phrases.for_each(|at| chains.phrases.insert(content, at));
        for at in 0..content.len() {
            chains.short.insert(content, at);
            chains.long.insert(content, at);
        }
        chains
    }
}
