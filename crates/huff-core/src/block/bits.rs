//! Strings of bits that fill each byte from its lowest bit.

use super::take_bits;
pub(crate) use crate::arch::bits::Writer;
use crate::arch::words::padded_word_at;
use crate::error::Damage;

/// Reads from the front of a body. Past its end the bits are zeros, which `finish` then refuses.
pub(crate) struct Reader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// The next 57 bits, at least.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        padded_word_at(self.bytes, self.position / 8) >> (self.position % 8)
    }

    #[inline(always)]
    pub fn skip(&mut self, bits: u8) {
        self.position += usize::from(bits);
    }

    /// What follows the bits that were read, and their padding.
    pub fn finish(mut self) -> Result<&'a [u8], Damage> {
        take_bits(&mut self.bytes, self.position)?;
        Ok(self.bytes)
    }
}

/// As [`Reader`], through a register, which is faster where each field's width depends on the last.
pub(crate) struct Buffered<'a> {
    bytes: &'a [u8],
    /// The last word of `bytes`, or all of them, and where that starts.
    tail: (u64, usize),
    /// How many bytes have been loaded.
    loaded: usize,
    bits: u64,
    held: u32,
}

impl<'a> Buffered<'a> {
    #[inline(always)]
    pub fn new(bytes: &'a [u8]) -> Self {
        let start = bytes.len().saturating_sub(8);
        Self { bytes, tail: (padded_word_at(bytes, start), start), loaded: 0, bits: 0, held: 0 }
    }

    /// Makes at least 56 bits ready.
    #[inline(always)]
    pub fn refill(&mut self) {
        let word = match self.bytes.get(self.loaded..).and_then(<[u8]>::first_chunk) {
            Some(&word) => u64::from_le_bytes(word),
            None => self.tail.0.unbounded_shr(8 * (self.loaded - self.tail.1).min(8) as u32),
        };
        self.bits |= word << self.held;
        self.loaded += (self.held ^ 63) as usize / 8;
        self.held |= 56;
    }

    #[inline(always)]
    pub fn peek(&self) -> u64 {
        self.bits
    }

    #[inline(always)]
    pub fn skip(&mut self, bits: u8) {
        self.bits >>= bits;
        self.held -= u32::from(bits);
    }

    #[inline(always)]
    fn position(&self) -> usize {
        8 * self.loaded - self.held as usize
    }

    /// Whether at least `bits` are left.
    #[inline(always)]
    pub fn has(&self, bits: usize) -> bool {
        self.position() + bits <= self.bytes.len().saturating_mul(8)
    }

    /// As [`Reader::finish`].
    #[inline(always)]
    pub fn finish(self) -> Result<&'a [u8], Damage> {
        Reader { bytes: self.bytes, position: self.position() }.finish()
    }
}
