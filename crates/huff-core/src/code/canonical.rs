//! The canonical code that a set of lengths stands for.

use super::lengths::{Lengths, MAX_LEN};
use crate::arch::kernels;

/// The symbols in canonical order: by code length, then by value.
#[derive(Clone)]
pub(crate) struct Canonical {
    /// Padded, so that a kernel can take 128 from any position.
    symbols: [u8; 384],
    starts: [u16; MAX_LEN + 2],
}

impl Canonical {
    pub fn new(lengths: &Lengths) -> Self {
        let mut symbols = [0; 384];
        let starts = kernels().sort_by_length(lengths, &mut symbols);
        Self { symbols, starts }
    }

    /// The position of the first symbol of length `len`.
    pub fn start(&self, len: usize) -> usize {
        self.starts[len].into()
    }

    /// The number of symbols of length `len`.
    pub fn count(&self, len: usize) -> usize {
        self.start(len + 1) - self.start(len)
    }

    /// The symbols of length `len`.
    pub fn symbols(&self, len: usize) -> &[u8] {
        &self.symbols[self.start(len)..self.start(len + 1)]
    }

    /// The symbols from `position` on, and padding.
    pub fn symbols_from(&self, position: u8) -> &[u8; 128] {
        self.symbols[position.into()..].first_chunk().expect("the padding")
    }

    /// The Kraft sum, in units of 2^-`MAX_LEN`.
    pub fn kraft_sum(&self) -> usize {
        (1..=MAX_LEN).map(|len| self.count(len) << (MAX_LEN - len)).sum()
    }

    /// For each length from 1: the length, its first codeword, and its symbols, whose codewords
    /// count up from there.
    pub fn by_length(&self) -> impl Iterator<Item = (usize, u32, &[u8])> {
        (1..=MAX_LEN).scan(0, |next, len| {
            let first = *next << 1;
            *next = first + self.count(len) as u32;
            Some((len, first, self.symbols(len)))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_deflate_example_gets_its_codewords() {
        // RFC 1951, section 3.2.2.
        let mut lengths = [0; 256];
        lengths[b'A'.into()..=b'H'.into()].copy_from_slice(&[3, 3, 3, 3, 3, 2, 4, 4]);
        let code = Canonical::new(&lengths);
        let groups: Vec<_> = code.by_length().filter(|group| !group.2.is_empty()).collect();
        assert_eq!(groups, [(2, 0b00, &b"F"[..]), (3, 0b010, b"ABCDE"), (4, 0b1110, b"GH")]);
        assert_eq!(code.kraft_sum(), 1 << MAX_LEN);
    }
}
