//! Writes matches under a dictionary's codes, and tells a parser what they would cost.

use std::hint::select_unpredictable as select;

use super::model::{Meaning, Model, region_width};
use super::{
    Buffer, FIRST_PHRASE, FIRST_REGION, LITERALS_PER_WORD, MAX_SOURCES, NUMBER_SCALE, SOURCE_BITS,
    code,
};
use crate::arch::matches::Scale;
use crate::code::entropy::BIT;
use crate::lz::Costs;
use crate::sequence::Match;

/// Numbers below this have their extra bits in their table.
const TABULATED: usize = 256;

/// The unit of a mean cost, in which the rarest symbol still counts.
const COST_PER_BIT: usize = 1 << SOURCE_BITS;

/// Bits to write, and their count.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bits {
    value: u32,
    pub width: u32,
}

fn bits_of(lengths: &[u8]) -> Vec<Bits> {
    let codewords = code::codewords(lengths).zip(lengths);
    codewords.map(|(value, &len)| Bits { value: value.into(), width: len.into() }).collect()
}

/// The mean cost of a symbol and its `extra_bits`, if each comes as often as its length suggests.
fn mean_cost(lengths: &[u8], extra_bits: impl Fn(usize) -> u8) -> usize {
    let cost = |(symbol, &len): (usize, &u8)| {
        usize::from(len + extra_bits(symbol)) * (COST_PER_BIT >> len)
    };
    lengths.iter().enumerate().map(cost).sum()
}

/// A code for counts, runs or lengths.
pub(crate) struct NumberCode {
    tabulated: [Bits; TABULATED],
    symbols: Vec<Bits>,
}

impl NumberCode {
    fn new(lengths: &[u8]) -> Self {
        let mut code = Self { tabulated: [Bits::default(); TABULATED], symbols: bits_of(lengths) };
        code.tabulated = std::array::from_fn(|number| code.compute(number));
        code
    }

    /// The codeword of `number` and its extra bits.
    #[inline(always)]
    pub fn of(&self, number: usize) -> Bits {
        if number < TABULATED { self.tabulated[number] } else { self.compute(number) }
    }

    #[inline(always)]
    fn compute(&self, number: usize) -> Bits {
        crate::arch::matches::cold_path();
        let (symbol, extra, width) = NUMBER_SCALE.split(number as u32);
        let codeword = self.symbols[usize::from(symbol)];
        Bits { value: codeword.value | extra << codeword.width, width: codeword.width + width }
    }
}

/// How a match names its source.
pub(crate) struct Source {
    pub symbol: usize,
    pub bits: Bits,
    /// Its length is coded as the excess over this.
    pub min_len: usize,
}

/// All that encoders need of a model. They share it.
pub(crate) struct EncodeTables {
    literals: [Bits; 256],
    counts: NumberCode,
    runs: NumberCode,
    lens: NumberCode,
    meanings: [Meaning; MAX_SOURCES],
    codewords: [u16; MAX_SOURCES],
    /// For each distance from the end of the content, the symbol of the phrase there, or 0.
    phrases: Box<[u16]>,
    region_width: u32,
    /// What a literal and a sequence take on average in the samples, as the codes imply it.
    mean_costs: [usize; 2],
}

impl EncodeTables {
    pub fn new(model: &Model, content_len: usize) -> Box<Self> {
        let [counts, runs, lens] = model.numbers.each_ref().map(|lengths| NumberCode::new(lengths));
        let (literals, mut codewords) = (bits_of(&model.literals), code::codewords(&model.sources));
        let mut phrases = vec![0; content_len + 1];
        for (symbol, phrase) in (FIRST_PHRASE as u16..).zip(&model.phrases) {
            phrases[phrase.distance as usize] = symbol;
        }
        let meanings = model.meanings(content_len);
        let number_cost = |lengths| mean_cost(lengths, |symbol| NUMBER_SCALE.width(symbol as u8));
        let sequence_cost = number_cost(&model.numbers[1])
            + number_cost(&model.numbers[2])
            + mean_cost(&model.sources, |symbol| {
                meanings[symbol].width - meanings[symbol].code_len
            });
        Box::new(Self {
            mean_costs: [mean_cost(&model.literals, |_| 0), sequence_cost],
            literals: std::array::from_fn(|byte| literals[byte]),
            counts,
            runs,
            lens,
            meanings,
            codewords: std::array::from_fn(|_| codewords.next().unwrap_or(0)),
            phrases: phrases.into(),
            region_width: region_width(content_len).into(),
        })
    }

    /// The phrase that `found` starts with, or else its region or the code of its offset.
    #[inline(always)]
    pub fn source(&self, found: Match) -> Source {
        let (offset, distance) =
            (found.offset as u32, found.offset.saturating_sub(found.start) as u32);
        let phrase = usize::from(self.phrases[distance as usize]) % MAX_SOURCES;
        let region =
            FIRST_REGION.wrapping_add((distance.wrapping_sub(1) >> self.region_width) as usize);
        let other = select(distance > 0, region, Scale::OFFSET.split(offset).0.into());
        let is_phrase = (phrase != 0) & (found.len >= self.meanings[phrase].min_len.into());
        let symbol = select(is_phrase, phrase, other) % MAX_SOURCES;
        let meaning = self.meanings[symbol];
        let extra = select(distance > 0, distance, offset) - meaning.base;
        let value = u32::from(self.codewords[symbol]) | extra << meaning.code_len;
        Source {
            symbol,
            bits: Bits { value, width: meaning.width.into() },
            min_len: meaning.min_len.into(),
        }
    }
}

/// The codes are fixed, so these are exact.
impl Costs for &EncodeTables {
    const MAX_LEN: usize = TABULATED;

    #[inline(always)]
    fn literal(&self, byte: u8) -> u32 {
        self.literals[usize::from(byte)].width * BIT as u32
    }

    #[inline(always)]
    fn run(&self, run: u32) -> u32 {
        self.runs.of(run as usize).width * BIT as u32
    }

    #[inline(always)]
    fn lengths(&self, _: u32, _: u8, found: Match) -> (usize, impl Fn(usize) -> u32) {
        let Source { bits, min_len, .. } = self.source(found);
        (min_len, move |len: usize| (bits.width + self.lens.of(len - min_len).width) * BIT as u32)
    }
}

/// A string of bits that is being written. One that outgrows its buffer is only counted.
struct Writer<'a> {
    buffer: &'a mut Buffer,
    len: usize,
    bits: u64,
    held: u32,
}

impl Writer<'_> {
    /// At most 56 bits go in between two flushes.
    #[inline(always)]
    fn put(&mut self, bits: Bits) {
        self.bits |= u64::from(bits.value) << self.held;
        self.held += bits.width;
    }

    #[inline(always)]
    fn flush(&mut self) {
        *self.buffer.at_mut(self.len) = self.bits.to_le_bytes();
        self.len += self.held as usize / 8;
        self.bits >>= self.held & !7;
        self.held %= 8;
    }

    #[inline(always)]
    fn padded_len(&self) -> usize {
        self.len + usize::from(self.held > 0)
    }
}

/// A body that has been written.
pub(crate) struct Written {
    pub len: usize,
    pub literals: usize,
    /// About how many of its bytes the literals take.
    pub literals_len: usize,
    /// What as many literals and sequences take in the dictionary's samples.
    pub usual_len: usize,
}

/// Working memory.
#[derive(Default)]
pub(crate) struct Encoder {
    literals: Buffer,
    front: Buffer,
    back: Buffer,
}

impl Encoder {
    /// Writes the body for the first `raw_len` bytes of `raw`. Gives `None` if it is not shorter.
    #[inline(always)]
    pub fn encode(
        &mut self,
        tables: &EncodeTables,
        (raw, raw_len): (&Buffer, usize),
        matches: &[Match],
        body: &mut [u8],
    ) -> Option<Written> {
        let (mut anchor, mut count) = (0, 0);
        for found in matches {
            self.literals.copy_literals(count, raw, anchor, found.start - anchor);
            (anchor, count) = (found.end(), count + found.start - anchor);
        }
        self.literals.copy_literals(count, raw, anchor, raw_len - anchor);
        count += raw_len - anchor;

        let mut front = Writer { buffer: &mut self.front, len: 0, bits: 0, held: 0 };
        let mut back = Writer { buffer: &mut self.back, len: 0, bits: 0, held: 0 };
        front.put(tables.counts.of(count));
        front.flush();
        let (groups, tail) = self.literals.0[..count].as_chunks::<{ 2 * LITERALS_PER_WORD }>();
        for group in groups {
            put_literals(tables, group, &mut front, &mut back);
        }
        put_literals(tables, tail, &mut front, &mut back);
        let literals_len = front.len + back.len;

        anchor = 0;
        for &found in matches {
            let source = tables.source(found);
            front.put(source.bits);
            front.flush();
            back.put(tables.runs.of(found.start - anchor));
            back.put(tables.lens.of(found.len - source.min_len));
            back.flush();
            anchor = found.end();
        }
        let (front_len, back_len) = (front.padded_len(), back.padded_len());
        let len = front_len + back_len;
        if len >= raw_len {
            return None;
        }
        // Each word of the back string lands reversed. What the last one has too much falls where the
        // front string then goes, or before the start of the body.
        let mut left = len;
        for at in (0..back_len).step_by(8) {
            let word = self.back.word(at).to_be_bytes();
            match body[..left].last_chunk_mut() {
                Some(room) => *room = word,
                None => body[..left].copy_from_slice(&word[8 - left..]),
            }
            left = left.saturating_sub(8);
        }
        body[..front_len].copy_from_slice(&self.front.0[..front_len]);
        let [literal_cost, sequence_cost] = tables.mean_costs;
        let usual_len = (count * literal_cost + matches.len() * sequence_cost) / (8 * COST_PER_BIT);
        Some(Written { len, literals: count, literals_len, usual_len })
    }
}

/// Deals out `literals` to the two strings in turn.
#[inline(always)]
fn put_literals(
    tables: &EncodeTables,
    literals: &[u8],
    front: &mut Writer<'_>,
    back: &mut Writer<'_>,
) {
    let (pairs, last) = literals.as_chunks();
    for &[even, odd] in pairs {
        front.put(tables.literals[usize::from(even)]);
        back.put(tables.literals[usize::from(odd)]);
    }
    if let &[even] = last {
        front.put(tables.literals[usize::from(even)]);
    }
    front.flush();
    back.flush();
}
