//! Numbers and sequences, one at a time. The vector tiers finish their tails with these.

use crate::arch::matches::{
    self, BATCH_LEN, Batch, GROUP, MIN_MATCH, Numbers, Passes, RepeatOffsets, Scale, token,
};
use crate::arch::words::padded_word_at;

pub(in crate::arch) const PASSES: Passes =
    Passes { read_numbers, assemble, copy: matches::copy_matches::<16, 32> };

/// Leaves every number to [`read_numbers_from`].
fn read_numbers(_: Scale, _: &[u8], _: &[u8], _: &mut [u32]) -> (usize, usize) {
    (0, 0)
}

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

fn assemble(
    groups: &[[u8; GROUP]],
    numbers: Numbers<'_>,
    repeat_offsets: &mut RepeatOffsets,
    batch: &mut Batch,
) -> [usize; 3] {
    let mut taken = [0; 3];
    assemble_from(0, groups.as_flattened(), numbers, &mut taken, repeat_offsets, batch);
    taken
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
