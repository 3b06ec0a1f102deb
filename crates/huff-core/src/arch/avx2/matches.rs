//! Numbers and sequences, 8 at a time.

use std::arch::x86_64::*;

use super::twice;
use crate::arch::const_array;
use crate::arch::matches::{self, Batch, GROUP, Numbers, Output, Passes, Scale};
use crate::sequence::{MIN_MATCH, RepeatOffsets, token};

pub(super) const PASSES: Passes = Passes { read_numbers, assemble, copy };

const LANES: usize = 8;

/// In each 32-bit lane, the number of its first byte within its half, four times.
const OWN_LANE: __m256i = twice(const_array!(16, 0, |index| index as u8 & !3));

/// In [`assemble`], marks a source as one of the new offsets.
const NEW: i32 = 0x80;

/// What a token that names each choice of offset does to the recent three: where each then comes
/// from, a byte each.
const MOVES: [i32; 4] = [0x02_01_00, 0x02_00_01, 0x01_00_02, 0x01_00_00 | NEW];

/// For each mask of lanes, how many of its bits lie below each lane.
static RANKS: [[u8; LANES]; 256] = const_array!(256, [0; LANES], |mask| {
    const_array!(LANES, 0, |lane| (mask & ((1 << lane) - 1)).count_ones() as u8)
});

avx2! {
    #[inline]
    fn widen(bytes: &[u8; LANES]) -> __m256i {
        _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(*bytes)))
    }

    /// A running sum of the widths says where each lane's bits begin, and two permutes fetch the
    /// words that hold them. Widths 18, 18 and 3 from bit 6 begin at bits 6, 24 and 42: the second
    /// lane joins word 0, shifted right by 24, with word 1, shifted left by 8.
    fn read_numbers(scale: Scale, codes: &[u8], bits: &[u8], out: &mut [u32]) -> (usize, usize) {
        let splat = |value| _mm256_set1_epi32(value);
        let (mut done, mut position) = (0, 0usize);
        for (codes, out) in codes.as_chunks().0.iter().zip(out.as_chunks_mut::<LANES>().0) {
            let Some(bytes) = bits.get(position / 8..).and_then(<[u8]>::first_chunk::<32>) else { break };
            // SAFETY: these are 32 bytes.
            let words = unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) };
            let codes = _mm_cvtsi64_si128(i64::from_le_bytes(*codes));
            let float = _mm_subs_epu8(codes, _mm_set1_epi8(scale.direct as i8));
            // Eight valid widths add up to under 256, so a product gives all of their running sums.
            let widths = _mm_cvtsi128_si64(float) as u64 >> 2 & 0x3F3F_3F3F_3F3F_3F3F;
            let ends = widths.wrapping_mul(0x0101_0101_0101_0101);
            let starts = _mm256_add_epi32(widen(&(ends << 8).to_le_bytes()), splat(position as i32 & 7));
            let (direct, float) = (_mm256_cvtepu8_epi32(_mm_sub_epi8(codes, float)), _mm256_cvtepu8_epi32(float));
            let widths = _mm256_srli_epi32::<2>(float);
            let (word, shift) = (_mm256_srli_epi32::<5>(starts), _mm256_and_si256(starts, splat(31)));
            let low = _mm256_srlv_epi32(_mm256_permutevar8x32_epi32(words, word), shift);
            let high = _mm256_permutevar8x32_epi32(words, _mm256_add_epi32(word, splat(1)));
            let joined = _mm256_or_si256(low, _mm256_sllv_epi32(high, _mm256_sub_epi32(splat(32), shift)));
            let extra = _mm256_andnot_si256(_mm256_sllv_epi32(splat(-1), widths), joined);
            let top = _mm256_or_si256(_mm256_and_si256(float, splat(3)), splat(4));
            let base = _mm256_add_epi32(direct, splat(scale.least as i32 - 4));
            let numbers = _mm256_add_epi32(_mm256_or_si256(_mm256_sllv_epi32(top, widths), extra), base);
            // SAFETY: eight numbers are 32 bytes.
            unsafe { _mm256_storeu_si256(out.as_mut_ptr().cast(), numbers) };
            (done, position) = (done + LANES, position.wrapping_add((ends >> 56) as usize));
        }
        (done, position)
    }

    /// The scan over moves of the AVX-512 kernel, within each half and then across them.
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
        let splat = |value| _mm256_set1_epi32(value);
        let lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
        let moves_of = _mm256_setr_epi32(MOVES[0], MOVES[1], MOVES[2], MOVES[3], 0, 0, 0, 0);
        let stay = splat(MOVES[0]);
        let after = |later: __m256i, earlier: __m256i| {
            _mm256_blendv_epi8(_mm256_shuffle_epi8(earlier, _mm256_or_si256(later, OWN_LANE)), later, later)
        };
        let [first, second, third] = repeat_offsets.0.map(u32::cast_signed);
        let mut latest = _mm256_setr_epi32(first, second, third, 0, 0, 0, 0, 0);
        let mut taken = [0; 3];
        for (index, tokens) in groups.as_flattened().as_chunks().0.iter().enumerate() {
            let tokens = widen(tokens);
            let mut next = |field: usize, values: __m256i| {
                let follows = _mm256_cmpeq_epi32(values, splat(token::ESCAPES[field].into()));
                let mask = _mm256_movemask_ps(_mm256_castsi256_ps(follows)) as u8;
                // SAFETY: each earlier token took one number at most, and a batch has as many
                // numbers as tokens.
                let next = unsafe { _mm256_loadu_si256(numbers[field].as_ptr().add(taken[field]).cast()) };
                taken[field] += mask.count_ones() as usize;
                (_mm256_permutevar8x32_epi32(next, widen(&RANKS[usize::from(mask)])), follows)
            };
            let mut with_next = |field: usize, values: __m256i| {
                let (numbers, follows) = next(field, values);
                _mm256_add_epi32(values, _mm256_and_si256(numbers, follows))
            };
            let runs = with_next(0, _mm256_and_si256(tokens, splat(3)));
            let lens = with_next(1, _mm256_and_si256(_mm256_srli_epi32::<2>(tokens), splat(15)));
            let lens = _mm256_add_epi32(lens, splat(MIN_MATCH as i32));
            let choices = _mm256_srli_epi32::<6>(tokens);
            let (new, is_new) = next(2, choices);

            let moves = _mm256_permutevar8x32_epi32(moves_of, choices);
            let mut moves = _mm256_or_si256(moves, _mm256_and_si256(lanes, is_new));
            moves = after(moves, _mm256_alignr_epi8::<12>(moves, stay));
            moves = after(moves, _mm256_alignr_epi8::<8>(moves, stay));
            moves = after(moves, _mm256_blend_epi32::<0x0F>(_mm256_permutevar8x32_epi32(moves, splat(3)), stay));
            let fetch = |sources: __m256i| {
                let [old, new, is_new] = [
                    _mm256_permutevar8x32_epi32(latest, sources),
                    _mm256_permutevar8x32_epi32(new, sources),
                    _mm256_slli_epi32::<24>(sources),
                ];
                let pick = _mm256_blendv_ps(_mm256_castsi256_ps(old), _mm256_castsi256_ps(new), _mm256_castsi256_ps(is_new));
                _mm256_castps_si256(pick)
            };
            let offsets = fetch(moves);
            latest = fetch(_mm256_srlv_epi32(_mm256_permutevar8x32_epi32(moves, splat(7)), _mm256_slli_epi32::<3>(lanes)));

            for (field, values) in batch.iter_mut().zip([runs, lens, offsets]) {
                // SAFETY: the caller gives no more tokens than a batch holds.
                unsafe { _mm256_storeu_si256(field.as_mut_ptr().add(index * LANES).cast(), values) };
            }
        }
        let three = [
            _mm256_extract_epi32::<0>(latest),
            _mm256_extract_epi32::<1>(latest),
            _mm256_extract_epi32::<2>(latest),
        ];
        repeat_offsets.0 = three.map(i32::cast_unsigned);
        taken
    }

    fn copy(batch: &Batch, range: std::ops::Range<usize>, literals: &mut &[u8], out: &mut Output<'_>) -> usize {
        matches::copy_matches(batch, range, literals, out)
    }
}
