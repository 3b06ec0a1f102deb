//! Numbers and sequences, one at a time. The scalar tier uses these throughout, and the others for
//! what is left after their last whole vector.

use super::{BATCH_LEN, Batch, MIN_MATCH, Numbers, RepeatOffsets, Scale, token};
use crate::arch::words::padded_word_at;

/// Decodes numbers whose extra bits start at bit `position`. Past their end, `bits` read as zeros.
pub(in crate::arch) fn read_numbers_from(
    mut position: usize,
    scale: Scale,
    codes: &[u8],
    bits: &[u8],
    out: &mut [u32],
) {
    for (number, &code) in out.iter_mut().zip(codes) {
        let word = padded_word_at(bits, position / 8) as u32;
        *number = scale.join(code, word >> (position % 8));
        position = position.wrapping_add(scale.width(code).into());
    }
}

/// Fills `batch` from its sequence `first` on. `taken` counts the numbers that have been used.
#[inline(always)]
pub(in crate::arch) fn assemble_from(
    first: usize,
    tokens: &[u8],
    numbers: Numbers<'_>,
    taken: &mut [usize; 3],
    repeat_offsets: &mut RepeatOffsets,
    Batch([runs, lens, offsets]): &mut Batch,
) {
    for (index, &token) in (first..runs.len()).zip(tokens) {
        let fields = token::fields(token);
        let mut next = |field: usize| {
            let follows = fields[field] == token::ESCAPES[field];
            let number = numbers[field][taken[field] % BATCH_LEN];
            taken[field] += usize::from(follows);
            number * u32::from(follows)
        };
        let (more_literals, more_len, new) = (next(0), next(1), next(2));
        runs[index] = more_literals.wrapping_add(fields[0].into());
        lens[index] = more_len.wrapping_add(u32::from(fields[1]) + MIN_MATCH);
        offsets[index] = repeat_offsets.take(fields[2], new);
    }
}
