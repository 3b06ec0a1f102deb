//! Writes each list of a block's sequences.

use super::COUNT_LEN;
use crate::arch::matches::{Lists, Scale};
use crate::arch::vectorised;
use crate::block::scratch::Scratch;
use crate::block::{SLACK, bits, huffman, section};

/// From this length a section's pivot payload decodes faster than a serial one. Its padding is
/// nothing beside the whole block.
const MIN_PIVOT_LEN: usize = 192;

/// The most bits that a writer takes between two flushes.
const MAX_PUT_BITS: u32 = 56;

/// Working memory.
pub(crate) struct Encoder {
    sections: section::Encoder,
    extra_bits: Scratch,
}

impl Default for Encoder {
    fn default() -> Self {
        let huffman = huffman::Encoder::with_pivot_from(MIN_PIVOT_LEN);
        let sections = section::Encoder { huffman, ..Default::default() };
        Self { sections, extra_bits: Scratch::default() }
    }
}

impl Encoder {
    /// Writes the body for `raw_len` bytes. Gives `None` if it might not be shorter.
    pub fn encode(
        &mut self,
        Lists { tokens, numbers, literals }: Lists<'_>,
        raw_len: usize,
        body: &mut [u8],
    ) -> Option<usize> {
        let mut len = 0;
        for count in [tokens.len(), literals.len()] {
            body[len..][..COUNT_LEN].copy_from_slice(&count.to_le_bytes()[..COUNT_LEN]);
            len += COUNT_LEN;
        }
        // A section needs room for its bytes as they are, and half of the slack.
        let mut append = |string: &[u8], extra_bits: &[u8]| {
            (len + string.len() + extra_bits.len() < raw_len + SLACK / 4).then_some(())?;
            len += self.sections.encode(string, &mut body[len..]);
            body[len..][..extra_bits.len()].copy_from_slice(extra_bits);
            len += extra_bits.len();
            Some(())
        };
        append(tokens, &[])?;
        for (list, scale) in numbers.into_iter().zip(Scale::OF_FIELDS) {
            let codes = &mut tokens[..list.len()];
            let bits = self.extra_bits.get(size_of_val(list) + 16);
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

/// Fills `codes`, writes the extra bits, and returns their length in bytes. It spoils `numbers`.
#[inline(always)]
fn write_numbers(scale: Scale, numbers: &mut [u32], codes: &mut [u8], out: &mut [u8]) -> usize {
    let mut widest = 0;
    for (number, code) in numbers.iter_mut().zip(codes) {
        let (its_code, extra, width) = scale.split(*number);
        (*code, *number) = (its_code, extra << 8 | width);
        widest = width.max(widest);
    }
    if widest == 0 {
        return 0;
    }
    let mut writer = bits::Writer::new(out);
    let mut put = |extras: &[u32]| {
        // Joined first, they add one step to the writer's chain of shifts.
        let (bits, width) = extras.iter().rfold((0, 0), |(bits, width), &extra| {
            (bits << (extra % 64) | u64::from(extra >> 8), width + extra)
        });
        writer.put(bits, width % 256);
        writer.flush();
    };
    if widest <= MAX_PUT_BITS / 3 {
        let (triples, tail) = numbers.as_chunks::<3>();
        triples.iter().for_each(|triple| put(triple));
        put(tail);
    } else {
        let (pairs, tail) = numbers.as_chunks::<2>();
        pairs.iter().for_each(|pair| put(pair));
        put(tail);
    }
    writer.len()
}
