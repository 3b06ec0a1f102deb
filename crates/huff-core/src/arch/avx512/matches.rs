//! Numbers and sequences, 16 at a time.

use std::arch::x86_64::*;

use super::vector;
use crate::arch::matches::{self, Batch, GROUP, Numbers, Output, Passes, Scale};
use crate::sequence::{MIN_MATCH, RepeatOffsets, token};

pub(super) const PASSES: Passes = Passes { read_numbers, assemble, copy };

/// In each 32-bit lane, the number of its first byte, four times.
const OWN_LANE: __m512i = vector({
    let (mut bytes, mut index) = ([0; 64], 0);
    while index < 64 {
        bytes[index] = index as u8 & !3;
        index += 1;
    }
    bytes
});

/// In [`assemble`], marks a source as one of the group's new offsets.
const NEW: i32 = 0x10;

/// What a token that names each choice of offset does to the recent three: where each then comes
/// from, a byte each.
const MOVES: [i32; 4] = [0x02_01_00, 0x02_00_01, 0x01_00_02, 0x01_00_00 | NEW];

avx512! {
    /// A running sum of the widths says where each lane's bits begin, and a byte permute fetches
    /// them. Widths 3, 0 and 9 from bit 6 begin at bits 6, 9 and 9: the lanes get the four bytes
    /// from byte 0, 1 and 1, shifted right by 6, 1 and 1.
    fn read_numbers(
        scale: Scale,
        codes: &[u8],
        bits: &[u8],
        out: &mut [u32],
    ) -> (usize, usize) {
        let (zero, splat) = (_mm512_setzero_si512(), |value| _mm512_set1_epi32(value));
        let (mut done, mut position) = (0, 0usize);
        for (codes, out) in codes.as_chunks::<GROUP>().0.iter().zip(out.as_chunks_mut::<GROUP>().0) {
            let Some(bytes) = bits.get(position / 8..).and_then(<[u8]>::first_chunk) else { break };
            // SAFETY: a group of codes is 16 bytes.
            let codes = _mm512_cvtepu8_epi32(unsafe { _mm_loadu_si128(codes.as_ptr().cast()) });
            let direct = _mm512_min_epu32(codes, splat(scale.direct.into()));
            let float = _mm512_sub_epi32(codes, direct);
            let widths = _mm512_srli_epi32::<2>(float);
            let mut ends = _mm512_add_epi32(widths, _mm512_alignr_epi32::<15>(widths, zero));
            ends = _mm512_add_epi32(ends, _mm512_alignr_epi32::<14>(ends, zero));
            ends = _mm512_add_epi32(ends, _mm512_alignr_epi32::<12>(ends, zero));
            ends = _mm512_add_epi32(ends, _mm512_alignr_epi32::<8>(ends, zero));
            let starts = _mm512_add_epi32(_mm512_sub_epi32(ends, widths), splat(position as i32 & 7));
            let first_bytes = _mm512_shuffle_epi8(_mm512_srli_epi32::<3>(starts), OWN_LANE);
            let words =
                _mm512_permutexvar_epi8(_mm512_add_epi8(first_bytes, splat(0x0302_0100)), vector(*bytes));
            let words = _mm512_srlv_epi32(words, _mm512_and_si512(starts, splat(7)));
            let extra = _mm512_andnot_si512(_mm512_sllv_epi32(splat(-1), widths), words);
            let top = _mm512_or_si512(_mm512_and_si512(float, splat(3)), splat(4));
            let base = _mm512_add_epi32(direct, splat(scale.least as i32 - 4));
            let numbers = _mm512_add_epi32(_mm512_or_si512(_mm512_sllv_epi32(top, widths), extra), base);
            // SAFETY: a group of numbers is 64 bytes.
            unsafe { _mm512_storeu_si512(out.as_mut_ptr().cast(), numbers) };
            let total = _mm_cvtsi128_si32(_mm512_castsi512_si128(_mm512_alignr_epi32::<15>(ends, ends)));
            (done, position) = (done + GROUP, position.wrapping_add(total as usize));
        }
        (done, position)
    }

    /// Each token moves the repeat offsets, and moves compose, so a scan in four doubling steps
    /// tells every lane where its three come from. With `a b c` recent, the choices new, 1, 2 are
    /// the moves `n a b`, `1 0 2`, `2 0 1`, and the scan makes them `n a b`, `a n b`, `b a n`.
    ///
    /// # Safety
    ///
    /// See [`Assemble`](crate::arch::matches::Assemble).
    unsafe fn assemble(
        groups: &[[u8; GROUP]],
        numbers: Numbers<'_>,
        repeat_offsets: &mut RepeatOffsets,
        Batch(batch): &mut Batch,
    ) -> [usize; 3] {
        let splat = |value| _mm512_set1_epi32(value);
        let lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
        let moves_of = _mm512_broadcast_i32x4(_mm_setr_epi32(MOVES[0], MOVES[1], MOVES[2], MOVES[3]));
        let stay = splat(MOVES[0]);
        let after = |later: __m512i, earlier: __m512i| {
            let moved = _mm512_testn_epi8_mask(later, _mm512_set1_epi8(NEW as i8));
            _mm512_mask_shuffle_epi8(later, moved, earlier, _mm512_or_si512(later, OWN_LANE))
        };
        // SAFETY: the mask lets three numbers through.
        let mut latest = unsafe { _mm512_maskz_loadu_epi32(7, repeat_offsets.0.as_ptr().cast()) };
        let mut taken = [0; 3];
        for (index, tokens) in groups.iter().enumerate() {
            // SAFETY: a group of tokens is 16 bytes.
            let tokens = _mm512_cvtepu8_epi32(unsafe { _mm_loadu_si128(tokens.as_ptr().cast()) });
            let mut next = |field: usize, values: __m512i| {
                let follows = _mm512_cmpeq_epi32_mask(values, splat(token::ESCAPES[field].into()));
                // SAFETY: each earlier group took a group of numbers at most, and a batch has as
                // many numbers as tokens.
                let next = unsafe { _mm512_loadu_si512(numbers[field].as_ptr().add(taken[field]).cast()) };
                taken[field] += follows.count_ones() as usize;
                _mm512_maskz_expand_epi32(follows, next)
            };
            let runs = _mm512_and_si512(tokens, splat(3));
            let runs = _mm512_add_epi32(runs, next(0, runs));
            let lens = _mm512_and_si512(_mm512_srli_epi32::<2>(tokens), splat(15));
            let lens = _mm512_add_epi32(_mm512_add_epi32(lens, splat(MIN_MATCH as i32)), next(1, lens));
            let choices = _mm512_srli_epi32::<6>(tokens);
            let new = next(2, choices);

            let moves = _mm512_permutexvar_epi32(choices, moves_of);
            let mut moves = _mm512_mask_or_epi32(moves, _mm512_test_epi32_mask(moves, splat(NEW)), moves, lanes);
            moves = after(moves, _mm512_alignr_epi32::<15>(moves, stay));
            moves = after(moves, _mm512_alignr_epi32::<14>(moves, stay));
            moves = after(moves, _mm512_alignr_epi32::<12>(moves, stay));
            moves = after(moves, _mm512_alignr_epi32::<8>(moves, stay));
            let offsets = _mm512_permutex2var_epi32(latest, moves, new);
            let last = _mm512_permutexvar_epi8(_mm512_add_epi32(lanes, splat(60)), moves);
            latest = _mm512_permutex2var_epi32(latest, last, new);

            for (field, values) in batch.iter_mut().zip([runs, lens, offsets]) {
                // SAFETY: the caller gives no more tokens than a batch holds.
                unsafe { _mm512_storeu_si512(field.as_mut_ptr().add(index * GROUP).cast(), values) };
            }
        }
        // SAFETY: the mask lets three numbers through.
        unsafe { _mm512_mask_storeu_epi32(repeat_offsets.0.as_mut_ptr().cast(), 7, latest) };
        taken
    }

    fn copy(
        batch: &Batch,
        range: std::ops::Range<usize>,
        literals: &mut &[u8],
        out: &mut Output<'_>,
    ) -> usize {
        matches::copy_matches(batch, range, literals, out)
    }
}
