//! Decodes the sections, then the numbers, and then copies the sequences a batch at a time.

use super::{COUNT_LEN, INVALID_CODE, PAST_WINDOW};
use crate::arch::matches::{BATCH_LEN, Batch, Fault, Output, Scale};
use crate::arch::words::read_le;
use crate::arch::{CHUNK, kernels, vectorised, whole_chunks};
use crate::block::scratch::Scratch;
use crate::block::{section, take, take_bits};
use crate::error::Damage;
use crate::sequence::{MIN_MATCH, RepeatOffsets, token};

/// Working memory, under three times a block's length.
#[derive(Default)]
pub(crate) struct Decoder {
    /// The tokens, and after them each list of codes in turn and then the literals.
    bytes: Scratch,
    numbers: Vec<u32>,
}

impl Decoder {
    /// Takes a body from the front of `body`, and fills the rest of `out`.
    pub fn decode(
        &mut self,
        sections: &mut section::Decoder,
        body: &mut &[u8],
        window: usize,
        repeat_offsets: &mut RepeatOffsets,
        mut out: Output<'_>,
    ) -> Result<(), Damage> {
        let raw_len = out.bytes.len() - out.written;
        let (count, literal_count) = (take_count(body)?, take_count(body)?);
        // This bounds the memory and the work by the block's length.
        if count * MIN_MATCH as usize + literal_count > raw_len {
            return Err(Fault::Length.into());
        }
        let room = whole_chunks(count) + whole_chunks(count.max(literal_count)) + CHUNK;
        let (tokens, rest) = self.bytes.get(room).split_at_mut(whole_chunks(count));
        let tokens = &mut tokens[..count];
        sections.decode(body, tokens)?;

        let counts = count_numbers(tokens);
        let held = counts[0] * usize::from(token::MANY_LITERALS)
            + counts[1] * usize::from(token::LONG_MATCH);
        if count * MIN_MATCH as usize + held > raw_len {
            return Err(Fault::Length.into());
        }
        let starts = [0, counts[0], counts[0] + counts[1]];
        let room = starts[2] + counts[2] + BATCH_LEN;
        if self.numbers.len() < room {
            self.numbers = vec![0; room + room / 4];
        }
        for ((start, count), scale) in starts.into_iter().zip(counts).zip(Scale::OF_FIELDS) {
            let codes = &mut rest[..count];
            sections.decode(body, codes)?;
            let bits = take_bits(body, count_bits(scale, codes).ok_or(INVALID_CODE)?)?;
            kernels().read_numbers(scale, codes, bits, &mut self.numbers[start..][..count]);
        }
        // Where less history is held than the window, the copy finds such an offset too.
        if out.bytes.len() > window && largest(&self.numbers[starts[2]..][..counts[2]]) > window {
            return Err(PAST_WINDOW);
        }
        sections.decode(body, &mut rest[..literal_count])?;

        // The padding lets the last literals be copied as fast as the others.
        let mut literals = &rest[..literal_count + CHUNK];
        let mut numbers = starts.map(|start| &self.numbers[start..]);
        let mut batch = Batch([[0; BATCH_LEN]; 3]);
        for tokens in tokens.chunks(BATCH_LEN) {
            kernels().assemble(tokens, &mut numbers, repeat_offsets, &mut batch);
            kernels().copy_matches(&batch, tokens.len(), &mut literals, &mut out)?;
        }
        let last = literals.len().checked_sub(CHUNK).ok_or(Fault::Literals)?;
        out.claim(last)?.copy_from_slice(&literals[..last]);
        if out.written < out.bytes.len() {
            return Err(Damage("the block's literals and matches are shorter than the block"));
        }
        Ok(())
    }
}

fn take_count(body: &mut &[u8]) -> Result<usize, Damage> {
    Ok(read_le(take(body, COUNT_LEN)?) as usize)
}

/// For each field, how many tokens say that a number follows.
fn count_numbers(tokens: &[u8]) -> [usize; 3] {
    vectorised(
        #[inline(always)]
        || {
            let mut counts = [0; 3];
            for (field, count) in counts.iter_mut().enumerate() {
                let mut escape = [0; 3];
                escape[field] = token::ESCAPES[field];
                let mask = token::join(escape);
                *count = sum(tokens, |token| u8::from(token & mask == mask));
            }
            counts
        },
    )
}

/// The extra bits of `codes`, if all are valid.
fn count_bits(scale: Scale, codes: &[u8]) -> Option<usize> {
    vectorised(
        #[inline(always)]
        || {
            let widest = scale.width(codes.iter().fold(0, |max, &code| max.max(code)));
            (u32::from(widest) <= Scale::MAX_WIDTH).then(|| sum(codes, |code| scale.width(code)))
        },
    )
}

/// Adds up terms of at most 31. Short chunks keep the lanes 16 bits wide.
#[inline(always)]
fn sum(bytes: &[u8], term: impl Fn(u8) -> u8) -> usize {
    let mut total = 0;
    for chunk in bytes.chunks(2048) {
        total += usize::from(chunk.iter().fold(0u16, |sum, &byte| sum + u16::from(term(byte))));
    }
    total
}

fn largest(numbers: &[u32]) -> usize {
    vectorised(
        #[inline(always)]
        || numbers.iter().fold(0, |max, &number| max.max(number)) as usize,
    )
}
