//! The classic payload: each codeword after the last. It has next to no fixed cost, so blocks under
//! 1 KiB use it. Bytes fill from their lowest bit, and a codeword goes in highest bit first.

use super::take_bits;
use crate::code::canonical::Canonical;
use crate::code::lengths::MAX_LEN;
use crate::error::Damage;

/// Codes up to this long decode in one look-up.
const LOOKUP_BITS: usize = 10;

/// A codeword in the order of the stream.
fn reversed(codeword: u32, len: usize) -> u16 {
    (codeword as u16).reverse_bits() >> (16 - len)
}

/// Each symbol's reversed codeword and its length.
pub(crate) struct Encoder([(u16, u8); 256]);

impl Encoder {
    pub fn new(code: &Canonical) -> Self {
        let mut codewords = [(0, 0); 256];
        for (len, first, symbols) in code.levels() {
            for (codeword, &symbol) in (first..).zip(symbols) {
                codewords[usize::from(symbol)] = (reversed(codeword, len), len as u8);
            }
        }
        Self(codewords)
    }

    /// Writes the payload, for which `out` has room and eight bytes more, and returns its length.
    pub fn encode(&self, plain: &[u8], out: &mut [u8]) -> usize {
        let (mut bits, mut held, mut len) = (0u64, 0, 0);
        let mut put = |symbols: &[u8]| {
            for &symbol in symbols {
                let (codeword, codeword_len) = self.0[usize::from(symbol)];
                bits |= u64::from(codeword) << held;
                held += usize::from(codeword_len);
            }
            out[len..len + 8].copy_from_slice(&bits.to_le_bytes());
            len += held / 8;
            bits >>= held & !7;
            held %= 8;
        };
        let (triples, tail) = plain.as_chunks::<3>();
        triples.iter().for_each(|triple| put(triple));
        put(tail);
        len + usize::from(held > 0)
    }
}

/// For each pattern of the next bits: the symbol and its length, or length 0 for a longer code.
pub(crate) struct Decoder {
    entries: [[u8; 2]; 1 << LOOKUP_BITS],
}

impl Decoder {
    pub fn new(code: &Canonical) -> Self {
        let mut entries = [[0; 2]; 1 << LOOKUP_BITS];
        for (len, first, symbols) in code.levels().take(LOOKUP_BITS) {
            // The shorter codes hold whatever the new bit is.
            entries.copy_within(..1 << (len - 1), 1 << (len - 1));
            for (codeword, &symbol) in (first..).zip(symbols) {
                entries[usize::from(reversed(codeword, len))] = [symbol, len as u8];
            }
        }
        Self { entries }
    }

    /// Takes a payload from the front of `body`. `code` is the one this decoder was built for.
    pub fn decode(
        &self,
        code: &Canonical,
        body: &mut &[u8],
        plain: &mut [u8],
    ) -> Result<(), Damage> {
        // A codeword has at least one bit, so a tiny body cannot buy a large block's work.
        if plain.len() / 8 > body.len() {
            return Err(Damage::CUT_SHORT);
        }
        let mut position = 0;
        let mut fill = |symbols: &mut [u8]| {
            // Past the end the stream reads as zeros, and `take_bits` then finds it truncated.
            let rest = body.get(position / 8..).unwrap_or_default();
            let mut bits = match rest.first_chunk() {
                Some(&word) => u64::from_le_bytes(word),
                None => rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
            } >> (position % 8);
            for symbol in symbols {
                let mut entry = self.entries[bits as usize % (1 << LOOKUP_BITS)];
                if entry[1] == 0 {
                    entry = long_code(code, bits as u16);
                }
                *symbol = entry[0];
                bits >>= entry[1];
                position += usize::from(entry[1]);
            }
        };
        let (triples, tail) = plain.as_chunks_mut::<3>();
        triples.iter_mut().for_each(|triple| fill(triple));
        fill(tail);
        take_bits(body, position).map(drop)
    }
}

/// The symbol at the start of `bits`, and its length. A complete code always has one.
#[cold]
fn long_code(code: &Canonical, bits: u16) -> [u8; 2] {
    let mut found = code.levels().filter_map(|(len, first, symbols)| {
        let codeword = u32::from(bits.reverse_bits() >> (16 - len));
        Some([*symbols.get(codeword.checked_sub(first)? as usize)?, len as u8])
    });
    found.next().unwrap_or([0, MAX_LEN as u8])
}
