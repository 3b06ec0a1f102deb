//! Numbers and sequences, one at a time. The scalar tier uses these throughout, and the others for
//! what is left after their last whole vector.

use super::{BATCH_LEN, Batch, Numbers, Scale};
use crate::arch::const_array;
use crate::arch::words::padded_word_at;
use crate::sequence::{MIN_MATCH, RepeatOffsets, token};

/// For each code past the direct ones: the least number that it adds to them, and a mask of its
/// extra bits. Invalid codes have entries too.
static FLOATS: [[u32; 2]; 256] = const_array!(256, [0; 2], |code| {
    let width = code / 4 % 32;
    [((4 + code as u32 % 4) << width).wrapping_sub(4), (1 << width) - 1]
});

/// Decodes numbers whose extra bits start at bit `position`. Past their end, `bits` read as zeros.
pub(in crate::arch) fn read_numbers_from(
    position: usize,
    scale: Scale,
    codes: &[u8],
    bits: &[u8],
    out: &mut [u32],
) {
    // Most numbers are offsets, whose scale has no direct codes. They get a loop of their own.
    match scale.direct {
        0 => read_pairs(position, Scale { direct: 0, ..scale }, codes, bits, out),
        _ => read_pairs(position, scale, codes, bits, out),
    }
}

/// One word holds the extra bits of two numbers, wherever in its first byte they start.
#[inline(always)]
fn read_pairs(mut position: usize, scale: Scale, codes: &[u8], bits: &[u8], out: &mut [u32]) {
    const _: () = assert!(7 + 2 * Scale::MAX_WIDTH <= u64::BITS);
    let mut read = |codes: &[u8], out: &mut [u32]| {
        let mut word = padded_word_at(bits, position / 8) >> (position % 8);
        for (&code, number) in codes.iter().zip(out) {
            let float = code.saturating_sub(scale.direct);
            let [least, mask] = FLOATS[usize::from(float)];
            *number = least
                .wrapping_add(word as u32 & mask)
                .wrapping_add(scale.least + u32::from(code - float));
            word >>= float / 4;
            position = position.wrapping_add(usize::from(float / 4));
        }
    };
    let ((pairs, last), (out_pairs, out_last)) = (codes.as_chunks::<2>(), out.as_chunks_mut::<2>());
    for (pair, out) in pairs.iter().zip(out_pairs) {
        read(pair, out);
    }
    read(last, out_last);
}

/// What one field of a token gives: its own value, and all ones if a number follows.
#[derive(Clone, Copy)]
struct Field {
    value: u32,
    follows: i32,
}

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Token([Field; 3]);

static TOKENS: [Token; 256] =
    const_array!(256, Token([Field { value: 0, follows: 0 }; 3]), |token| {
        let fields = token::fields(token as u8);
        Token(const_array!(3, Field { value: 0, follows: 0 }, |field| Field {
            value: fields[field] as u32 + [0, MIN_MATCH, 0][field],
            follows: -((fields[field] == token::ESCAPES[field]) as i32),
        }))
    });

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
    let (mut latest, mut next) = (*repeat_offsets, *taken);
    assert!(next.iter().all(|&taken| taken <= first));
    for (index, &token) in (first..BATCH_LEN).zip(tokens) {
        let Token([run, len, choice]) = TOKENS[usize::from(token)];
        let mut take = |field: usize, Field { follows, .. }| {
            // SAFETY: by the assert, and as a token takes one number at most, `next[field] <= index`.
            let number = unsafe { *numbers[field].get_unchecked(next[field]) };
            next[field] = next[field].wrapping_sub(follows as usize);
            number
        };
        runs[index] = run.value.wrapping_add(take(0, run) & run.follows as u32);
        lens[index] = len.value.wrapping_add(take(1, len) & len.follows as u32);
        offsets[index] = latest.take(choice.value as u8, take(2, choice));
    }
    (*repeat_offsets, *taken) = (latest, next);
}
