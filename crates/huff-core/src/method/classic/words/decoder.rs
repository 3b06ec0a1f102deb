//! Reading a body. Every size in it is checked against the block's uncompressed length before any
//! buffer grows.

use super::{ESCAPE, MAX_ENTRIES, MAX_LEN, token};
use crate::block::{self, Kind, section, stored};
use crate::code::bit_io::Reader;
use crate::code::{Table, Tree};
use crate::error::Damage;
use crate::method::Decode;

const BAD_SIZES: Damage = Damage("the dictionary's sizes do not fit the block");
const BAD_DICTIONARY: Damage = Damage("the dictionary is malformed");
const BAD_CODE: Damage = Damage("the dictionary's code lengths are not a complete code");
const BAD_RARE: Damage = Damage("the rare tokens do not match the escapes");

/// An entry up to this long is copied in one move of this size.
const FAST_COPY_LEN: usize = 16;

/// The decoding table has about four slots for each entry, but at most 2^14, to stay in cache.
const MAX_LOOKUP_BITS: u32 = 14;

#[derive(Default)]
pub(in crate::method::classic) struct Decoder {
    sections: section::Decoder,
    /// The four sections, decoded, one after another.
    decoded: Vec<u8>,
    dictionary: Dictionary,
    tree: Tree,
    table: Table,
}

#[derive(Default)]
struct Dictionary {
    /// The entries one after another, then [`FAST_COPY_LEN`] spare bytes.
    text: Vec<u8>,
    /// Each symbol's start and length in `text`.
    ranges: Vec<(u32, u32)>,
}

impl Decode for Decoder {
    fn reset(&mut self) {}

    fn shrink(&mut self) {
        *self = Self::default();
    }

    fn decode(
        &mut self,
        kind: Kind,
        body: &[u8],
        bytes: &mut [u8],
        start: usize,
    ) -> Result<(), Damage> {
        let raw = &mut bytes[start..];
        match kind {
            Kind::Stored => block::whole(body, |body| stored::decode(body, raw)),
            Kind::Modelled => self.decode_modelled(body, raw),
            _ => Err(Damage::WRONG_KIND),
        }
    }
}

impl Decoder {
    fn decode_modelled(&mut self, mut body: &[u8], raw: &mut [u8]) -> Result<(), Damage> {
        let sizes @ [entries, suffixes, ..] = take_sizes(&mut body, raw.len())?;
        if entries == 0 {
            return block::whole(body, |body| self.sections.decode(body, raw));
        }
        block::grow(&mut self.decoded, sizes.iter().sum());
        let mut end = 0;
        for size in sizes {
            self.sections.decode(&mut body, &mut self.decoded[end..][..size])?;
            end += size;
        }
        let (shared, rest) = self.decoded[..end].split_at(entries);
        let (suffixes, rest) = rest.split_at(suffixes);
        let (lengths, rare) = rest.split_at(entries + 1);

        self.dictionary.read(shared, suffixes, raw.len()).ok_or(BAD_DICTIONARY)?;
        if lengths[0] > MAX_LEN || lengths[1..].iter().any(|len| !(1..=MAX_LEN).contains(len)) {
            return Err(BAD_CODE);
        }
        self.tree.set_lengths(lengths).map_err(|_| BAD_CODE)?;
        self.table.fill(&self.tree, (entries.ilog2() + 2).min(MAX_LOOKUP_BITS));
        self.read_message(Reader::new(body), rare, raw)
    }

    fn read_message(
        &self,
        mut bits: Reader,
        mut rare: &[u8],
        raw: &mut [u8],
    ) -> Result<(), Damage> {
        let (mut done, mut after_word) = (0, false);
        while done < raw.len() {
            let symbol = self.table.take(&self.tree, &mut bits);
            let symbol = symbol.ok_or(Damage("a codeword is not in the dictionary's code"))?;
            bits.check()?;
            // The token is the first `len` bytes of `source`.
            let (source, len) = if symbol == ESCAPE {
                (rare, token::take_spelled(&mut rare).ok_or(BAD_RARE)?.len())
            } else {
                let (start, len) = self.dictionary.ranges[symbol as usize];
                (&self.dictionary.text[start as usize..], len as usize)
            };
            let is_word = token::is_word(source[0]);
            raw[done] = b' ';
            done += usize::from(after_word & is_word);
            match (raw[done..].first_chunk_mut::<FAST_COPY_LEN>(), source.first_chunk()) {
                (Some(to), Some(from)) if len <= FAST_COPY_LEN => *to = *from,
                _ => raw[done..]
                    .get_mut(..len)
                    .ok_or(Damage("a token runs past the end of the block"))?
                    .copy_from_slice(&source[..len]),
            }
            (done, after_word) = (done + len, is_word);
        }
        if rare.is_empty() { bits.finish() } else { Err(BAD_RARE) }
    }
}

/// The uncompressed lengths of the four sections, or zeros for a block without a dictionary.
fn take_sizes(body: &mut &[u8], raw_len: usize) -> Result<[usize; 4], Damage> {
    let mut bits = Reader::new(body);
    let mut take = |max| bits.take_gamma(max).ok_or(BAD_SIZES);
    let sizes = match take(MAX_ENTRIES.min(raw_len / 2) + 1)? - 1 {
        0 => [0; 4],
        entries => [entries, take(raw_len)?, entries + 1, take(raw_len + 1)? - 1],
    };
    let mut padding = Reader::new(block::take(body, bits.position().div_ceil(8) as usize)?);
    padding.skip(bits.position() as u32);
    padding.finish().map(|()| sizes)
}

impl Dictionary {
    /// Rebuilds the entries, unless they are malformed or longer in all than `max_len`.
    fn read(&mut self, shared: &[u8], mut suffixes: &[u8], max_len: usize) -> Option<()> {
        self.text.clear();
        self.ranges.clear();
        self.ranges.push((0, 0));
        let mut previous = 0;
        for shared in shared.iter().copied().map(usize::from) {
            let (start, suffix) = (self.text.len(), token::take_spelled(&mut suffixes)?);
            if previous + shared > start || start + shared + suffix.len() > max_len {
                return None;
            }
            self.text.extend_from_within(previous..previous + shared);
            self.text.extend_from_slice(suffix);
            self.ranges.push((start as u32, (shared + suffix.len()) as u32));
            previous = start;
        }
        self.text.extend([0; FAST_COPY_LEN]);
        suffixes.is_empty().then_some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::code::bit_io::Writer;

    const TEXT: &[u8] = b"to top to top, to";

    /// Shared lengths, suffixes, code lengths, rare tokens and message.
    const PARTS: [&[u8]; 5] = [&[0, 2], b"to p ", &[2, 1, 2], b", e", &[0b0110_1110, 0]];

    /// Decodes the body that has `parts`, with each section stored.
    fn decode(parts: [&[u8]; 5], raw_len: usize) -> Result<Vec<u8>, Damage> {
        let [shared, suffixes, lengths, rare, message] = parts;
        let mut body = vec![0; 32];
        let mut sizes = Writer::new(&mut body);
        for size in [shared.len() + 1, suffixes.len(), rare.len() + 1] {
            sizes.put_gamma(size as u32);
        }
        let len = sizes.len();
        body.truncate(len);
        for section in [shared, suffixes, lengths, rare].into_iter().filter(|s| !s.is_empty()) {
            body.push(Kind::Stored as u8);
            body.extend(section);
        }
        body.extend(message);
        let mut raw = vec![0; raw_len];
        Decoder::default().decode(Kind::Modelled, &body, &mut raw, 0).map(|()| raw)
    }

    #[test]
    fn the_example_of_the_format_document_decodes() {
        assert_eq!(decode(PARTS, TEXT.len()).unwrap(), TEXT);
    }

    #[test]
    fn each_malformed_part_is_refused_for_its_own_reason() {
        let cases: [(usize, &[u8], Damage); 14] = [
            (0, &[0; 9], BAD_SIZES),
            (0, &[1, 2], BAD_DICTIONARY),
            (0, &[0, 3], BAD_DICTIONARY),
            (1, b"to p.", BAD_DICTIONARY),
            (1, b"to p q ", BAD_DICTIONARY),
            (2, &[1, 1, 1], BAD_CODE),
            (2, &[2, 2, 2], BAD_CODE),
            (2, &[1, 1, 0], BAD_CODE),
            (3, b"", BAD_RARE),
            (3, b", e;e", BAD_RARE),
            (3, &[b'x'; 18], BAD_SIZES),
            (4, &[0b0110_1110], Damage::CUT_SHORT),
            (4, &[0b0110_1110, 1], Damage::PADDING),
            (4, &[0b0110_1110, 0, 0], Damage::LEFT_OVER),
        ];
        for (part, bytes, damage) in cases {
            let mut parts = PARTS;
            parts[part] = bytes;
            assert_eq!(decode(parts, TEXT.len()), Err(damage), "part {part} as {bytes:?}");
        }
        assert!(decode(PARTS, TEXT.len() - 1).is_err());
    }

    #[test]
    fn shared_prefixes_cannot_make_a_dictionary_outgrow_its_block() {
        let shared: Vec<u8> = (0..255).collect();
        let parts = [&shared[..], &b"a ".repeat(255), &[8; 256], b"", &[1; 500]];
        assert_eq!(decode(parts, 999), Err(BAD_DICTIONARY));
    }
}
