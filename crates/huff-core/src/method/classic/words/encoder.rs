//! Choosing a block's dictionary, and writing the body.

use super::vocabulary::Vocabulary;
use super::{ESCAPE, MAX_LEN, token};
use crate::block::{self, Encoded, SLACK, section, table};
use crate::code::bit_io::Writer;
use crate::code::{Algorithm, Builder, Tree, histogram, lengths};
use crate::method::classic::modelled_or_stored;
use crate::method::{Encode, Source};

/// Marks a token that has no entry. The other bits are its offset in the block.
const UNCOUNTED: u32 = 1 << 31;

#[derive(Default)]
pub(in crate::method::classic) struct Encoder {
    vocabulary: Vocabulary,
    /// The block's tokens in order: first as entry indices or [`UNCOUNTED`], then as symbols.
    tokens: Vec<u32>,
    /// The indices of the entries that the dictionary holds, in its order.
    dictionary: Vec<u32>,
    /// By symbol.
    weights: Vec<u64>,
    codewords: Vec<(u32, u32)>,
    /// The four sections.
    shared: Vec<u8>,
    suffixes: Vec<u8>,
    lengths: Vec<u8>,
    rare: Vec<u8>,
    builder: Builder,
    tree: Tree,
    sections: section::Encoder,
    section_buffer: Vec<u8>,
}

impl Encode for Encoder {
    fn reset(&mut self) {}

    fn shrink(&mut self) {
        *self = Self::default();
    }

    fn encode(&mut self, source: Source<'_>, _full: bool, body: &mut [u8]) -> Encoded {
        let raw = source.block();
        self.count_tokens(raw);
        self.choose_dictionary(raw);
        self.assign_symbols(raw);
        let len = match self.write_words(raw.len(), body) {
            Some(len) if len <= cost_as_bytes(raw) => len,
            _ => {
                let mut sizes = Writer::new(body);
                sizes.put_gamma(1);
                let start = sizes.len();
                start + self.sections.encode(raw, &mut body[start..])
            }
        };
        modelled_or_stored(len, raw, body)
    }
}

impl Encoder {
    fn count_tokens(&mut self, raw: &[u8]) {
        self.vocabulary.clear(raw.len());
        self.tokens.clear();
        token::for_each(raw, |token| {
            let uncounted = UNCOUNTED | token.start as u32;
            self.tokens.push(self.vocabulary.count(raw, token).unwrap_or(uncounted));
        });
    }

    /// Takes every token that repeats, sorted so that each entry shares a prefix with the last.
    fn choose_dictionary(&mut self, raw: &[u8]) {
        let entries = &mut self.vocabulary.entries;
        self.dictionary.clear();
        self.dictionary
            .extend((0..entries.len() as u32).filter(|&i| entries[i as usize].count > 1));
        self.dictionary.sort_unstable_by_key(|&index| entries[index as usize].sort_key(raw));

        self.shared.clear();
        self.suffixes.clear();
        self.weights.clear();
        self.weights.push(0);
        let mut previous: &[u8] = &[];
        for (symbol, &index) in (1..).zip(&self.dictionary) {
            let entry = &mut entries[index as usize];
            entry.symbol = symbol;
            self.weights.push(entry.count.into());
            let text = entry.text(raw);
            let shared = text.iter().zip(previous).take(255).take_while(|(a, b)| a == b).count();
            self.shared.push(shared as u8);
            token::spell(&text[shared..], &mut self.suffixes);
            previous = text;
        }
    }

    fn assign_symbols(&mut self, raw: &[u8]) {
        self.rare.clear();
        for token in &mut self.tokens {
            let rare = match self.vocabulary.entries.get(*token as usize) {
                Some(entry) if entry.symbol != ESCAPE => {
                    *token = entry.symbol;
                    continue;
                }
                Some(entry) => entry.text(raw),
                None => token::first(&raw[(*token - UNCOUNTED) as usize..]),
            };
            token::spell(rare, &mut self.rare);
            self.weights[ESCAPE as usize] += 1;
            *token = ESCAPE;
        }
    }

    /// Returns the body's length, unless the format or `body` has no room for it.
    fn write_words(&mut self, raw_len: usize, body: &mut [u8]) -> Option<usize> {
        if self.dictionary.is_empty() || self.rare.len() > raw_len {
            return None;
        }
        self.builder.build(&self.weights, Algorithm::Limited(MAX_LEN), &mut self.lengths).ok()?;
        self.tree.set_lengths(&self.lengths).ok()?;
        self.codewords.resize(self.lengths.len(), (0, 0));
        self.tree.for_each_leaf(|symbol, path| {
            let bits = path.iter().fold(0, |bits, &bit| bits << 1 | u32::from(bit));
            self.codewords[symbol as usize] = (bits, path.len() as u32);
        });

        let mut sizes = Writer::new(body);
        for size in [self.dictionary.len() + 1, self.suffixes.len(), self.rare.len() + 1] {
            sizes.put_gamma(size as u32);
        }
        let mut len = sizes.len();
        for bytes in [&self.shared, &self.suffixes, &self.lengths, &self.rare] {
            block::grow(&mut self.section_buffer, bytes.len() + SLACK);
            let section_len = self.sections.encode(bytes, &mut self.section_buffer);
            body.get_mut(len..len + section_len)?
                .copy_from_slice(&self.section_buffer[..section_len]);
            len += section_len;
        }
        let mut message = Writer::new(&mut body[len..]);
        for &symbol in &self.tokens {
            let (bits, len) = self.codewords[symbol as usize];
            message.put(bits.into(), len);
        }
        Some(len + message.len())
    }
}

/// About how long `raw` is in a code of single bytes, table included.
fn cost_as_bytes(raw: &[u8]) -> usize {
    let counts = histogram::count(raw);
    let used = counts.iter().filter(|&&count| count > 0).count();
    if used == 1 {
        return 1;
    }
    (lengths::cost(&counts, &lengths::optimal(&counts)) / 8) as usize
        + table::estimate_min_len(used)
}
