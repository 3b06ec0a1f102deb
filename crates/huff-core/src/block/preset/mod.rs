//! A short block as LZ77 sequences under the fixed codes of a trained dictionary.
//!
//! It sends no table and keeps no state, so a message costs only its own symbols. A match in the
//! dictionary is named by its position there, not by its offset. So the most used strings, the
//! *phrases*, have short codewords of their own, and those do the work of repeat offsets too.
//!
//! The body is two strings of bits, which a decoder reads side by side:
//!
//! ```text
//! from the front  the count of literals  literals 0, 2, 4, ...  each match's source
//! from the back                          literals 1, 3, 5, ...  the run before each, and its length
//! ```
//!
//! `docs/format/dictionaries.md` specifies it.

mod code;
mod decode;
mod encode;
mod model;

pub(crate) use code::optimal_lengths;
pub(crate) use decode::{DecodeTables, decode};
pub(crate) use encode::{EncodeTables, Encoder, Written};
pub(crate) use model::{Model, Phrase};

use crate::arch::matches::Scale;

/// The longest block of this kind.
pub(crate) const MAX_LEN: usize = CAPACITY - 1;
const CAPACITY: usize = 16 << 10;

/// How many bytes a buffer has after its data, so that whole vectors can be compared and copied.
pub(crate) const PADDING: usize = 64;

/// The source symbols: the codes of offsets within the block, then equal regions of the dictionary,
/// then its phrases.
pub(crate) const FIRST_REGION: usize = 48;
const REGIONS: usize = 128;
pub(crate) const FIRST_PHRASE: usize = FIRST_REGION + REGIONS;
pub(crate) const MAX_SOURCES: usize = 1024;

/// How counts, runs and lengths become symbols, and how many of those there are.
pub(crate) const NUMBER_SCALE: Scale = Scale::with_direct(32);
pub(crate) const NUMBER_SYMBOLS: usize = 80;

/// The longest codeword of each alphabet. Every symbol decodes in one look-up.
pub(crate) const LITERAL_BITS: usize = 12;
pub(crate) const SOURCE_BITS: usize = 12;
pub(crate) const NUMBER_BITS: usize = 10;

/// The literals of one string that fit in a word.
const LITERALS_PER_WORD: usize = 56 / LITERAL_BITS;
/// The literals that are copied without a look at how many there are.
const LITERAL_STEP: usize = 32;

/// Room for any block, and padding. Positions wrap around, which is cheaper than testing them.
pub(crate) struct Buffer(pub [u8; CAPACITY + PADDING]);

impl Default for Buffer {
    fn default() -> Self {
        Self([0; CAPACITY + PADDING])
    }
}

impl Buffer {
    /// Makes `bytes` its data, with zeros as the padding.
    #[inline(always)]
    pub fn fill(&mut self, bytes: &[u8]) {
        self.0[..bytes.len()].copy_from_slice(bytes);
        *self.at_mut(bytes.len()) = [0; PADDING];
    }

    #[inline(always)]
    pub fn at<const LEN: usize>(&self, position: usize) -> &[u8; LEN] {
        self.0[position % CAPACITY..].first_chunk().expect("the padding")
    }

    #[inline(always)]
    fn at_mut<const LEN: usize>(&mut self, position: usize) -> &mut [u8; LEN] {
        self.0[position % CAPACITY..].first_chunk_mut().expect("the padding")
    }

    #[inline(always)]
    pub fn word(&self, position: usize) -> u64 {
        u64::from_le_bytes(*self.at(position))
    }

    /// Copies `len` literals from `from` in `other` to `to`, and perhaps a step more.
    #[inline(always)]
    fn copy_literals(&mut self, to: usize, other: &Self, from: usize, len: usize) {
        *self.at_mut::<LITERAL_STEP>(to) = *other.at(from);
        let mut done = LITERAL_STEP;
        while done < len {
            crate::arch::matches::cold_path();
            *self.at_mut::<LITERAL_STEP>(to + done) = *other.at(from + done);
            done += LITERAL_STEP;
        }
    }
}
