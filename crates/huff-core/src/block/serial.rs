//! The serial payload, which is classic Huffman coding: one codeword after another.
//!
//! It has almost no fixed cost, so blocks under 1 KiB use it. Bytes fill from their lowest bit, and
//! a codeword goes in highest bit first.

use super::bits::{Reader, Writer};
use crate::code::canonical::Canonical;
use crate::code::lengths::MAX_LEN;
use crate::error::Damage;

/// Codes up to this long decode in one look-up.
pub(crate) const LOOKUP_BITS: usize = 10;

/// A codeword in the order of the stream.
fn reversed(codeword: u32, len: usize) -> u16 {
    (codeword as u16).reverse_bits() >> (16 - len)
}

/// Each symbol's reversed codeword and its length.
pub(crate) struct Encoder([(u16, u8); 256]);

impl Encoder {
    pub fn new(code: &Canonical) -> Self {
        let mut codewords = [(0, 0); 256];
        for (len, first, symbols) in code.by_length() {
            for (codeword, &symbol) in (first..).zip(symbols) {
                codewords[usize::from(symbol)] = (reversed(codeword, len), len as u8);
            }
        }
        Self(codewords)
    }

    /// The codeword of `symbol` in the order of the stream, and its length, which is 0 for none.
    #[inline(always)]
    pub fn codeword(&self, symbol: u8) -> (u16, u8) {
        self.0[usize::from(symbol)]
    }

    /// Writes the payload, for which `out` has room and eight bytes more, and returns its length.
    pub fn encode(&self, raw: &[u8], out: &mut [u8]) -> usize {
        let mut writer = Writer::new(out);
        let mut put = |symbols: &[u8]| {
            for &symbol in symbols {
                let (codeword, len) = self.codeword(symbol);
                writer.put(codeword.into(), len.into());
            }
            writer.flush();
        };
        let (triples, tail) = raw.as_chunks::<3>();
        triples.iter().for_each(|triple| put(triple));
        put(tail);
        writer.len()
    }
}

/// For each pattern of the next bits: the symbol and its length, or length 0 for a longer code.
pub(crate) struct Decoder {
    entries: [[u8; 2]; 1 << LOOKUP_BITS],
    /// The first pattern of [`LOOKUP_BITS`], highest bit first, that starts a longer codeword.
    first_long: u16,
}

impl Decoder {
    pub fn new(code: &Canonical) -> Self {
        let (mut entries, mut first_long) = ([[0; 2]; 1 << LOOKUP_BITS], 0);
        for (len, first, symbols) in code.by_length().take(LOOKUP_BITS) {
            // The entries of the shorter codewords are the same for either value of the new bit.
            entries.copy_within(..1 << (len - 1), 1 << (len - 1));
            for (codeword, &symbol) in (first..).zip(symbols) {
                entries[usize::from(reversed(codeword, len))] = [symbol, len as u8];
            }
            first_long = first as u16 + symbols.len() as u16;
        }
        Self { entries, first_long }
    }

    /// Makes the look-up for `symbol` give its length and then 0, so that one test finds both it and
    /// the long codewords. [`decode`](Self::decode) does not work afterwards.
    pub fn mark(&mut self, code: &Canonical, symbol: u8) {
        for (len, first, symbols) in code.by_length().take(LOOKUP_BITS) {
            if let Ok(index) = symbols.binary_search(&symbol) {
                let entries = &mut self.entries[reversed(first + index as u32, len).into()..];
                entries.iter_mut().step_by(1 << len).for_each(|entry| *entry = [len as u8, 0]);
            }
        }
    }

    /// Takes a payload from the front of `body`. `code` is the one this decoder was built for.
    pub fn decode(&self, code: &Canonical, body: &mut &[u8], raw: &mut [u8]) -> Result<(), Damage> {
        // A codeword has at least one bit, so refuse a tiny body before doing a large block's work.
        if raw.len() / 8 > body.len() {
            return Err(Damage::CUT_SHORT);
        }
        let mut reader = Reader::new(body);
        let mut fill = |symbols: &mut [u8]| {
            let mut bits = reader.peek();
            for symbol in symbols {
                let [found, len] = self.first(code, bits);
                *symbol = found;
                bits >>= len;
                reader.skip(len);
            }
        };
        let (triples, tail) = raw.as_chunks_mut::<3>();
        triples.iter_mut().for_each(|triple| fill(triple));
        fill(tail);
        *body = reader.finish()?;
        Ok(())
    }

    /// As [`first`](Self::first), with a length of 0 for a codeword longer than [`LOOKUP_BITS`].
    #[inline(always)]
    pub fn first_if_short(&self, bits: u64) -> [u8; 2] {
        self.entries[bits as usize % (1 << LOOKUP_BITS)]
    }

    /// The symbol at the start of `bits`, and its length.
    #[inline(always)]
    fn first(&self, code: &Canonical, bits: u64) -> [u8; 2] {
        match self.first_if_short(bits) {
            [_, 0] => self.first_if_long(code, bits),
            entry => entry,
        }
    }

    /// As [`first`](Self::first), where the codeword is longer than [`LOOKUP_BITS`].
    #[cold]
    pub fn first_if_long(&self, code: &Canonical, bits: u64) -> [u8; 2] {
        let (bits, mut first) =
            (usize::from((bits as u16).reverse_bits()), usize::from(self.first_long));
        for len in LOOKUP_BITS + 1..=MAX_LEN {
            first *= 2;
            if let Some(&symbol) = code.symbols(len).get((bits >> (16 - len)).wrapping_sub(first)) {
                return [symbol, len as u8];
            }
            first += code.count(len);
        }
        // A complete code does not get here.
        [0, MAX_LEN as u8]
    }
}
