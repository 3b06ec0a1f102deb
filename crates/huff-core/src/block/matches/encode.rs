//! Writes each list of a block's sequences.

use super::{COUNT_LEN, Cut};
use crate::arch::matches::{Lists, Scale};
use crate::arch::vectorised;
use crate::block::scratch::Scratch;
use crate::block::{SLACK, analysis, bits, huffman, section};
use crate::code::histogram::Histogram;

/// From this length a section's pivot payload decodes faster than a serial one. Its padding is
/// nothing beside the whole block.
const MIN_PIVOT_LEN: usize = 64;

/// The most bits that a writer takes between two flushes.
const MAX_PUT_BITS: u32 = 56;

/// Numbers are split this many at a time, which is a whole number of puts.
const BATCH_LEN: usize = 384;

/// Working memory.
pub(crate) struct Encoder {
    pub sections: section::Encoder,
    /// The codes of one list of numbers, and then their extra bits.
    numbers: Scratch,
}

impl Default for Encoder {
    fn default() -> Self {
        let huffman = huffman::Encoder::with_pivot_from(MIN_PIVOT_LEN);
        let sections = section::Encoder { huffman, ..Default::default() };
        Self { sections, numbers: Scratch::default() }
    }
}

impl Encoder {
    /// Writes the body for the sequences between two cuts. Gives `None` if it might not be shorter
    /// than the bytes that they stand for.
    pub fn encode(
        &mut self,
        lists: &Lists<'_>,
        [from, to]: [Cut; 2],
        exact: bool,
        body: &mut [u8],
    ) -> Option<usize> {
        let tokens = &lists.tokens[from.tokens..to.tokens];
        let literals = &lists.literals[from.literals..to.literals];
        let (raw_len, mut len) = (to.raw_len - from.raw_len, 0);
        for count in [tokens.len(), literals.len()] {
            body[len..][..COUNT_LEN].copy_from_slice(&count.to_le_bytes()[..COUNT_LEN]);
            len += COUNT_LEN;
        }
        // A section needs room for its bytes as they are, and half of the slack.
        let mut append = |string: &[u8], extra_bits: &[u8]| {
            (len + string.len() + extra_bits.len() < raw_len + SLACK / 4).then_some(())?;
            len += write_section(&mut self.sections, string, exact, &mut body[len..]);
            body[len..][..extra_bits.len()].copy_from_slice(extra_bits);
            len += extra_bits.len();
            Some(())
        };
        append(tokens, &[])?;
        for (field, scale) in Scale::OF_FIELDS.into_iter().enumerate() {
            let list = &lists.numbers[field][from.numbers[field]..to.numbers[field]];
            let room = self.numbers.get(size_of_val(list) + 2 * size_of::<u64>());
            let (codes, bits) = room.split_at_mut(list.len());
            let bits_len = vectorised(
                #[inline(always)]
                || write_numbers(scale, list, codes, bits),
            );
            append(codes, &bits[..bits_len])?;
        }
        append(literals, &[])?;
        (len < raw_len).then_some(len)
    }
}

/// Writes a section, with a code that is built from `exact` counts or else from a sample.
fn write_section(
    sections: &mut section::Encoder,
    string: &[u8],
    exact: bool,
    out: &mut [u8],
) -> usize {
    if !exact {
        return sections.encode(string, out);
    }
    section::with_kind(string, out, |body| {
        let mut histogram = Histogram::exact(string);
        analysis::runs_value(string, &histogram)
            .and_then(|value| sections.runs(string, value, body))
            .unwrap_or_else(|| sections.huffman.encode(string, &mut histogram, body))
    })
}

/// Fills `codes`, writes the extra bits, and returns their length in bytes.
#[inline(always)]
fn write_numbers(scale: Scale, numbers: &[u32], codes: &mut [u8], out: &mut [u8]) -> usize {
    // Each holds a number's extra bits, above their count in the lowest byte.
    let (mut writer, mut extras) = (bits::Writer::new(out), [0; BATCH_LEN]);
    for (numbers, codes) in numbers.chunks(BATCH_LEN).zip(codes.chunks_mut(BATCH_LEN)) {
        let (extras, mut widest) = (&mut extras[..numbers.len()], 0);
        for ((&number, code), extra) in numbers.iter().zip(codes).zip(&mut *extras) {
            let (its_code, bits, width) = scale.split(number);
            (*code, *extra) = (its_code, bits << 8 | width);
            widest = width.max(widest);
        }
        match widest {
            0 => {}
            _ if 3 * widest <= MAX_PUT_BITS => put_extras::<3>(extras, &mut writer),
            _ => put_extras::<2>(extras, &mut writer),
        }
    }
    writer.len()
}

/// Writes the extra bits of `N` numbers at a time.
#[inline(always)]
fn put_extras<const N: usize>(extras: &[u32], writer: &mut bits::Writer<'_>) {
    let mut put = |extras: &[u32]| {
        // Joined first, they add one step to the writer's chain of shifts.
        let (bits, width) = extras.iter().rfold((0, 0), |(bits, width), &extra| {
            (bits << (extra % 64) | u64::from(extra >> 8), u32::wrapping_add(width, extra))
        });
        writer.put(bits, width % 256);
        writer.flush();
    };
    let (groups, tail) = extras.as_chunks::<N>();
    groups.iter().for_each(|group| put(group));
    put(tail);
}
