//! Decodes the literals, and then copies each sequence as it is read.
//!
//! It works in padded buffers, so that even the last bytes of a short block move in whole vectors.
//! Positions in them wrap around, so a false body reads and writes nonsense but stays inside, and
//! most of what could be wrong with it is tested once, at the end.

use std::cell::Cell;
use std::cmp::Ordering;
use std::hint::select_unpredictable as select;

use super::model::{Meaning, Model};
use super::{
    Buffer, FIRST_REGION, LITERAL_BITS, LITERAL_STEP, LITERALS_PER_WORD, MAX_LEN, MAX_SOURCES,
    NUMBER_BITS, NUMBER_SCALE, PADDING, SOURCE_BITS, code,
};
use crate::arch::matches::{Fault, Output, cold_path};
use crate::arch::vectorised;
use crate::block::scratch::{Spare, with_memory};
use crate::error::Damage;

/// The bytes of a match that are copied at a time.
const MATCH_STEP: usize = PADDING;

/// The low bits of a source's look-up entry are its width. Above them is its symbol.
const WIDTH_BITS: u32 = 6;

#[derive(Clone, Copy, Default)]
#[repr(align(4))]
struct Number {
    base: u16,
    code_len: u8,
    /// The bits of the codeword and the extra ones.
    width: u8,
}

/// For each pattern of the next bits, the number that starts it.
struct NumberLookup([Number; 1 << NUMBER_BITS]);

impl NumberLookup {
    fn new(lengths: &[u8]) -> Self {
        Self(code::lookup(lengths, |symbol, code_len| {
            let (base, extra_bits) =
                (NUMBER_SCALE.join(symbol as u8, 0), NUMBER_SCALE.width(symbol as u8));
            Number { base: base as u16, code_len, width: code_len + extra_bits }
        }))
    }

    /// The number at the start of `bits`, and how many it takes.
    #[inline(always)]
    fn first(&self, bits: u64) -> (usize, usize) {
        let Number { base, code_len, width } = self.0[bits as usize % self.0.len()];
        (usize::from(base) + extra(bits, code_len, width.into()), width.into())
    }
}

/// The extra bits in the first `width` of `bits`.
#[inline(always)]
fn extra(bits: u64, code_len: u8, width: usize) -> usize {
    ((bits & ((1 << width) - 1)) >> code_len) as usize
}

/// All that decoders need of a model. They share it.
pub(crate) struct DecodeTables {
    /// Each is the length of a codeword, and its byte.
    literals: [[u8; 2]; 1 << LITERAL_BITS],
    sources: [u16; 1 << SOURCE_BITS],
    meanings: [Meaning; MAX_SOURCES],
    counts: NumberLookup,
    runs: NumberLookup,
    lens: NumberLookup,
}

impl DecodeTables {
    pub fn new(model: &Model, content_len: usize) -> Box<Self> {
        let [counts, runs, lens] =
            model.numbers.each_ref().map(|lengths| NumberLookup::new(lengths));
        let meanings = model.meanings(content_len);
        let source =
            |symbol: usize, _| (symbol as u16) << WIDTH_BITS | u16::from(meanings[symbol].width);
        Box::new(Self {
            literals: code::lookup(&model.literals, |byte, code_len| [code_len, byte as u8]),
            sources: code::lookup(&model.sources, source),
            meanings,
            counts,
            runs,
            lens,
        })
    }
}

/// The two strings of a body, and how many bits of each have been read.
struct Strings<'a> {
    /// The body lies a word from its start.
    buffer: &'a Buffer,
    len: usize,
    front: usize,
    back: usize,
}

impl Strings<'_> {
    /// The next 57 bits, at least.
    #[inline(always)]
    fn peek_front(&self) -> u64 {
        u64::from_le_bytes(*self.buffer.at::<16>(self.front / 8).last_chunk().expect("a word"))
            >> (self.front % 8)
    }

    #[inline(always)]
    fn peek_back(&self) -> u64 {
        self.buffer.word(self.len.wrapping_sub(self.back / 8)).swap_bytes() >> (self.back % 8)
    }

    /// Checks that the strings meet, each padded with zeros.
    #[inline(always)]
    fn finish(&self) -> Result<(), Damage> {
        let padding = |bits: u64, position: usize| extra(bits, 0, position.wrapping_neg() % 8);
        let padding = padding(self.peek_front(), self.front) | padding(self.peek_back(), self.back);
        match (self.front.div_ceil(8) + self.back.div_ceil(8)).cmp(&self.len) {
            Ordering::Equal if padding == 0 => Ok(()),
            Ordering::Equal => Err(Damage::PADDING),
            Ordering::Less => Err(Damage::LEFT_OVER),
            Ordering::Greater => Err(Damage::CUT_SHORT),
        }
    }
}

#[derive(Default)]
struct Memory {
    body: Buffer,
    literals: Buffer,
    out: Buffer,
}

thread_local! {
    static MEMORY: Spare<Memory> = const { Cell::new(None) };
}

/// Fills `raw` from all of `body`. `content` has [`PADDING`] bytes after it.
pub(crate) fn decode(
    tables: &DecodeTables,
    content: &[u8],
    body: &[u8],
    raw: &mut [u8],
) -> Result<(), Damage> {
    if raw.len().max(body.len()) > MAX_LEN {
        return Err(Damage("the block is too long for a dictionary's codes"));
    }
    with_memory(&MEMORY, |memory| {
        vectorised(
            #[inline(always)]
            || memory.decode(tables, content, body, raw),
        )
    })
}

impl Memory {
    #[inline(always)]
    fn decode(
        &mut self,
        tables: &DecodeTables,
        content: &[u8],
        body: &[u8],
        raw: &mut [u8],
    ) -> Result<(), Damage> {
        self.body.0[size_of::<u64>()..][..body.len()].copy_from_slice(body);
        let mut strings = Strings { buffer: &self.body, len: body.len(), front: 0, back: 0 };
        let count;
        (count, strings.front) = tables.counts.first(strings.peek_front());
        let mut unmatched = raw.len().checked_sub(count).ok_or(Fault::Length)? as isize;
        let (groups, tail) = self.literals.0[..count].as_chunks_mut::<{ 2 * LITERALS_PER_WORD }>();
        for group in groups {
            *group = read_literals(tables, &mut strings, group.len());
        }
        let tail_len = tail.len();
        *self.literals.at_mut(count - tail_len) = read_literals(tables, &mut strings, tail_len);

        let (mut written, mut taken, content_len) = (0, 0, content.len() - PADDING);
        while unmatched > 0 {
            let (front, back) = (strings.peek_front(), strings.peek_back());
            let entry = usize::from(tables.sources[front as usize % tables.sources.len()]);
            let (symbol, width) = (entry >> WIDTH_BITS, entry % (1 << WIDTH_BITS));
            let meaning = &tables.meanings[symbol];
            let distance = meaning.base as usize + extra(front, meaning.code_len, width);
            let (run, run_width) = tables.runs.first(back);
            let (excess, len_width) = tables.lens.first(back >> run_width);
            let len = usize::from(meaning.min_len) + excess;
            strings.front += width;
            strings.back += run_width + len_width;

            // Only a long run could buy much work with a few bits.
            if run > LITERAL_STEP && taken + run > count {
                return Err(Fault::Literals.into());
            }
            self.out.copy_literals(written, &self.literals, taken, run);
            (written, taken) = (written + run, taken + run);
            let is_in_block = symbol < FIRST_REGION;
            let end = select(is_in_block, written.min(MAX_LEN), content_len);
            let from = end.checked_sub(distance).ok_or(Fault::Offset)?;
            if len <= distance {
                let mut done = 0;
                while done < len {
                    let earlier = select(is_in_block, &self.out.0[..], content);
                    *self.out.at_mut::<MATCH_STEP>(written + done) =
                        *earlier[from + done..][..MATCH_STEP].first_chunk().expect("a step");
                    done += MATCH_STEP;
                }
            } else if is_in_block {
                cold_path();
                Output { dictionary: &[], bytes: &mut self.out.0, written }
                    .repeat(len, distance)?;
            } else {
                return Err(Damage("a match runs past the end of the dictionary"));
            }
            (written, unmatched) = (written + len, unmatched - len as isize);
        }
        strings.finish()?;
        let rest = count.checked_sub(taken).ok_or(Fault::Literals)?;
        if unmatched < 0 {
            return Err(Fault::Length.into());
        }
        self.out.copy_literals(written, &self.literals, taken, rest);
        raw.copy_from_slice(&self.out.0[..raw.len()]);
        Ok(())
    }
}

/// Takes a literal from each string in turn, `count` in all. It looks up a whole group, so that no
/// branch depends on the count.
#[inline(always)]
fn read_literals(
    tables: &DecodeTables,
    strings: &mut Strings<'_>,
    count: usize,
) -> [u8; 2 * LITERALS_PER_WORD] {
    let mut bits = [strings.peek_front(), strings.peek_back()];
    let positions = [&mut strings.front, &mut strings.back];
    let mut literals = [0; 2 * LITERALS_PER_WORD];
    for (index, literal) in literals.iter_mut().enumerate() {
        let [code_len, byte] = tables.literals[bits[index % 2] as usize % tables.literals.len()];
        bits[index % 2] >>= code_len;
        *positions[index % 2] += select(index < count, code_len.into(), 0);
        *literal = byte;
    }
    literals
}
