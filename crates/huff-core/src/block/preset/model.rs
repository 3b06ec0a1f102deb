//! The codes and phrases of a trained dictionary, and their bytes in its file.

use super::{
    FIRST_PHRASE, FIRST_REGION, LITERAL_BITS, MAX_SOURCES, NUMBER_BITS, NUMBER_SYMBOLS, REGIONS,
    SOURCE_BITS, code,
};
use crate::arch::matches::Scale;
use crate::arch::words::read_le;
use crate::sequence::MIN_MATCH;

const COUNT_LEN: usize = 2;
const DISTANCE_LEN: usize = 3;
const PHRASE_LEN: usize = DISTANCE_LEN + 1;

/// A string of the dictionary at which many matches start.
#[derive(Clone, Copy)]
pub(crate) struct Phrase {
    /// How far before the end of the content it starts.
    pub distance: u32,
    /// How much longer than the shortest match it is. A match that names it is at least as long.
    pub extra_len: u8,
}

/// What a source symbol stands for.
#[derive(Clone, Copy, Default)]
pub(super) struct Meaning {
    /// The smallest offset, or in the dictionary the smallest distance. The extra bits add to it.
    pub base: u32,
    pub min_len: u16,
    pub code_len: u8,
    /// The bits of the codeword and the extra ones.
    pub width: u8,
}

/// Each code is given by its lengths.
pub(crate) struct Model {
    /// The most used come first.
    pub phrases: Vec<Phrase>,
    pub literals: Vec<u8>,
    /// For a block's count of literals, for the run of them before a match, and for its length.
    pub numbers: [Vec<u8>; 3],
    pub sources: Vec<u8>,
}

impl Model {
    /// The bytes that [`write`](Self::write) adds for so many phrases.
    pub const fn len_for(phrases: usize) -> usize {
        let lengths = 256 + 3 * NUMBER_SYMBOLS + FIRST_PHRASE + phrases;
        COUNT_LEN + phrases * PHRASE_LEN + lengths.div_ceil(2)
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.extend(&self.phrases.len().to_le_bytes()[..COUNT_LEN]);
        for phrase in &self.phrases {
            out.extend(&phrase.distance.to_le_bytes()[..DISTANCE_LEN]);
            out.push(phrase.extra_len);
        }
        let lengths = [&self.literals[..], &self.numbers.concat(), &self.sources].concat();
        out.extend(lengths.chunks(2).map(|pair| pair[0] | pair.get(1).unwrap_or(&0) << 4));
    }

    /// Takes a model from the front of `bytes`, if there is one with complete codes. Its phrases may
    /// lie outside the content, which is for the caller to check.
    pub fn read(bytes: &mut &[u8]) -> Option<Self> {
        let count = read_le(bytes.get(..COUNT_LEN)?) as usize;
        let (phrases, rest) =
            bytes.split_off(..Self::len_for(count))?[COUNT_LEN..].split_at(count * PHRASE_LEN);
        let phrase = |bytes: &[u8]| Phrase {
            distance: read_le(&bytes[..DISTANCE_LEN]) as u32,
            extra_len: bytes[DISTANCE_LEN],
        };
        let mut nibbles = rest.iter().flat_map(|byte| [byte & 15, byte >> 4]);
        let mut next = |symbols: usize, limit: usize| {
            let lengths: Vec<u8> = nibbles.by_ref().take(symbols).collect();
            code::is_valid(&lengths, limit).then_some(lengths)
        };
        let model = Self {
            phrases: phrases.chunks(PHRASE_LEN).map(phrase).collect(),
            literals: next(256, LITERAL_BITS)?,
            numbers: [
                next(NUMBER_SYMBOLS, NUMBER_BITS)?,
                next(NUMBER_SYMBOLS, NUMBER_BITS)?,
                next(NUMBER_SYMBOLS, NUMBER_BITS)?,
            ],
            sources: next(FIRST_PHRASE + count, SOURCE_BITS)?,
        };
        (model.sources.len() <= MAX_SOURCES && nibbles.all(|padding| padding == 0)).then_some(model)
    }

    /// What each source symbol stands for, in a dictionary with `content_len` bytes of content.
    pub(super) fn meanings(&self, content_len: usize) -> [Meaning; MAX_SOURCES] {
        let (mut meanings, region_width) =
            ([Meaning::default(); MAX_SOURCES], region_width(content_len));
        let offsets = (0..FIRST_REGION as u8)
            .map(|code| (Scale::OFFSET.join(code, 0), Scale::OFFSET.width(code), 0));
        let regions =
            (0..REGIONS as u32).map(|region| (1 + (region << region_width), region_width, 0));
        let phrases = self.phrases.iter().map(|phrase| (phrase.distance, 0, phrase.extra_len));
        let all = offsets.chain(regions).chain(phrases).zip(&self.sources);
        for (meaning, ((base, extra_bits, extra_len), &code_len)) in meanings.iter_mut().zip(all) {
            let min_len = MIN_MATCH as u16 + u16::from(extra_len);
            *meaning = Meaning { base, min_len, code_len, width: code_len + extra_bits };
        }
        meanings
    }
}

/// The extra bits that give a position within a region.
pub(super) fn region_width(content_len: usize) -> u8 {
    content_len.div_ceil(REGIONS).next_power_of_two().ilog2() as u8
}
