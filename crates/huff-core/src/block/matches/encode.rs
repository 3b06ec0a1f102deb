//! Takes sequences apart into their lists, and writes each.

use super::{COUNT_LEN, Sequence};
use crate::arch::matches::{Recent, Scale, token};
use crate::arch::vectorised;
use crate::block::scratch::Scratch;
use crate::block::{SLACK, bits, section};

/// The bytes of literals that are copied without a look at how many there are.
const LITERAL_STEP: usize = 16;

/// Working memory.
#[derive(Default)]
pub(crate) struct Encoder {
    tokens: Scratch,
    literals: Scratch,
    extra_bits: Scratch,
    numbers: Vec<u32>,
}

impl Encoder {
    /// Writes the body for `plain`, which `sequences` and then literals make up. Gives `None` if it
    /// might not be shorter than `plain`.
    pub fn encode(
        &mut self,
        sections: &mut section::Encoder,
        plain: &[u8],
        sequences: &[Sequence],
        recent: &mut Recent,
        body: &mut [u8],
    ) -> Option<usize> {
        let count = sequences.len();
        let tokens = self.tokens.get(count);
        let literals = self.literals.get(plain.len() + LITERAL_STEP);
        if self.numbers.len() < 3 * count {
            self.numbers = vec![0; 4 * count];
        }
        let (runs, rest) = self.numbers.split_at_mut(count);
        let (lens, offsets) = rest.split_at_mut(count);
        let mut lists = [runs, lens, &mut offsets[..count]];
        let (counts, literal_count) = vectorised(
            #[inline(always)]
            || (split(sequences, recent, tokens, &mut lists), collect(plain, sequences, literals)),
        );

        body[..COUNT_LEN].copy_from_slice(&count.to_le_bytes()[..COUNT_LEN]);
        body[COUNT_LEN..][..COUNT_LEN].copy_from_slice(&literal_count.to_le_bytes()[..COUNT_LEN]);
        let mut len = 2 * COUNT_LEN;
        // A section needs room for its bytes as they are.
        let mut append = |string: &[u8], extra_bits: &[u8]| {
            (len + string.len() + extra_bits.len() < plain.len() + SLACK / 4).then_some(())?;
            len += sections.encode(string, &mut body[len..]);
            body[len..][..extra_bits.len()].copy_from_slice(extra_bits);
            len += extra_bits.len();
            Some(())
        };
        append(tokens, &[])?;
        for ((list, count), scale) in lists.into_iter().zip(counts).zip(Scale::OF_FIELDS) {
            let codes = &mut tokens[..count];
            let bits = self.extra_bits.get(count * Scale::MAX_WIDTH as usize / 8 + 16);
            let bits_len = vectorised(
                #[inline(always)]
                || write_numbers(scale, &mut list[..count], codes, bits),
            );
            append(codes, &bits[..bits_len])?;
        }
        append(&literals[..literal_count], &[])?;
        (len < plain.len()).then_some(len)
    }
}

/// Fills `tokens` and the start of each list of numbers, and returns the lists' lengths.
#[inline(always)]
fn split(
    sequences: &[Sequence],
    recent: &mut Recent,
    tokens: &mut [u8],
    lists: &mut [&mut [u32]; 3],
) -> [usize; 3] {
    let (mut counts, mut latest) = ([0; 3], *recent);
    for (sequence, token) in sequences.iter().zip(tokens) {
        let (fields, numbers) = sequence.fields(&mut latest);
        *token = token::join(fields);
        for field in 0..3 {
            lists[field][counts[field]] = numbers[field];
            counts[field] += usize::from(fields[field] == token::ESCAPES[field]);
        }
    }
    *recent = latest;
    counts
}

/// Copies the literals to the start of `out`, and returns how many there are.
#[inline(always)]
fn collect(plain: &[u8], sequences: &[Sequence], out: &mut [u8]) -> usize {
    let (mut from, mut count) = (0, 0);
    for sequence in sequences {
        let run = sequence.literals as usize;
        match plain.get(from..from + LITERAL_STEP) {
            Some(step) if run <= LITERAL_STEP => {
                out[count..count + LITERAL_STEP].copy_from_slice(step)
            }
            _ => out[count..][..run].copy_from_slice(&plain[from..][..run]),
        }
        (from, count) = (from + run + sequence.len as usize, count + run);
    }
    out[count..][..plain.len() - from].copy_from_slice(&plain[from..]);
    count + plain.len() - from
}

/// Fills `codes`, writes the extra bits, and returns their length in bytes. It spoils `numbers`.
#[inline(always)]
fn write_numbers(scale: Scale, numbers: &mut [u32], codes: &mut [u8], out: &mut [u8]) -> usize {
    let mut any_width = 0;
    for (number, code) in numbers.iter_mut().zip(codes) {
        let (its_code, extra, width) = scale.split(*number);
        (*code, *number) = (its_code, extra << 8 | width);
        any_width |= width;
    }
    if any_width == 0 {
        return 0;
    }
    let mut writer = bits::Writer::new(out);
    let (triples, tail) = numbers.as_chunks::<3>();
    let mut put = |extras: &[u32]| {
        extras.iter().for_each(|extra| writer.put(extra >> 8, extra & 0xFF));
        writer.flush();
    };
    triples.iter().for_each(|triple| put(triple));
    put(tail);
    writer.len()
}
