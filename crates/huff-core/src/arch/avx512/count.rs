//! Counting on bit planes.
//!
//! Plane `b` of 512 bytes is a vector of their bits number `b`. ANDing four planes or their
//! complements marks the bytes with one nibble, and a value's count is the population of the AND of
//! its two nibbles' marks. For the bytes `41 42 41 61`: high nibble 4 is `1 1 1 0`, low nibble 1 is
//! `1 0 1 1`, and so `41` is `1 0 1 0`. A high nibble that never occurs costs nothing.

use std::arch::x86_64::*;

use super::vector;
use crate::arch::{ByteSet, CHUNK, Lanes, scalar};
use crate::arch::{const_array, shared};

/// The bytes whose planes fill a vector each.
type Slab = [[u8; CHUNK]; 8];
pub(super) const SLAB_LEN: usize = size_of::<Slab>();

avx512! {
    pub(super) fn count(data: &[u8], lanes: &mut Lanes) {
        let (slabs, _) = data.as_chunks().0.as_chunks();
        let (eights, rest) = slabs.as_chunks::<8>();
        let (fours, _) = rest.as_chunks::<4>();
        for slabs in eights {
            count_slabs(slabs, lanes);
        }
        for slabs in fours {
            count_slabs(slabs, lanes);
        }
        scalar::count(&data[size_of_val(eights) + size_of_val(fours)..], lanes);
    }

    /// The same for a multiple of [`SLAB_LEN`] bytes.
    pub(super) fn count_whole_slabs(data: &[u8], lanes: &mut Lanes) {
        let (most, rest) = data.split_at(data.len() - data.len() % (4 * SLAB_LEN));
        count(most, lanes);
        match *rest.as_chunks().0.as_chunks().0 {
            [a, b, c] => count_slabs(&[a, b, c], lanes),
            [a, b] => count_slabs(&[a, b], lanes),
            [a] => count_slabs(&[a], lanes),
            _ => {}
        }
    }

    /// Word `w` of each plane has the bits of the bytes at position `w` modulo 8.
    #[inline]
    fn bit_planes(slab: &Slab) -> [__m512i; 8] {
        let by_lane = const { vector(const_array!(64, 0, |byte| (byte % 8 * 8 + byte / 8) as u8)) };
        let mut x = [_mm512_setzero_si512(); 8];
        for (x, &chunk) in x.iter_mut().zip(slab) {
            *x = _mm512_permutexvar_epi8(by_lane, vector(chunk));
        }
        // Three rounds of swapping quadrants transpose the 8 x 8 bits at each byte position.
        for (step, lows) in [(4, 0x0F), (2, 0x33), (1, 0x55)] {
            let (lows, shift) = (_mm512_set1_epi8(lows), _mm_cvtsi32_si128(step as i32));
            for pair in 0..4 {
                let first = pair / step * 2 * step + pair % step;
                let (a, b) = (x[first], x[first + step]);
                x[first] = _mm512_ternarylogic_epi64::<0xCA>(lows, a, _mm512_sll_epi64(b, shift));
                x[first + step] = _mm512_ternarylogic_epi64::<0xCA>(lows, _mm512_srl_epi64(a, shift), b);
            }
        }
        x
    }

    /// Of the bytes in `among`, those for which `high` and `low` spell `value`, from 0 to 3.
    #[inline]
    fn spelling(among: __m512i, high: __m512i, low: __m512i, value: usize) -> __m512i {
        match value {
            0 => _mm512_ternarylogic_epi64::<0x10>(among, high, low),
            1 => _mm512_ternarylogic_epi64::<0x20>(among, high, low),
            2 => _mm512_ternarylogic_epi64::<0x40>(among, high, low),
            _ => _mm512_ternarylogic_epi64::<0x80>(among, high, low),
        }
    }

    fn count_slabs<const N: usize>(slabs: &[Slab; N], lanes: &mut Lanes) {
        let (zero, all) = (_mm512_setzero_si512(), _mm512_set1_epi8(-1));
        let mut planes = [[zero; 8]; N];
        for (planes, slab) in planes.iter_mut().zip(slabs) {
            *planes = bit_planes(slab);
        }
        for high in 0..16 {
            let mut flips = [zero; 4];
            for (bit, flip) in flips.iter_mut().enumerate() {
                *flip = _mm512_set1_epi32((high as i32 >> bit & 1) - 1);
            }
            let (mut marks, mut any) = ([all; N], zero);
            for (mark, planes) in marks.iter_mut().zip(&planes) {
                for bit in 0..4 {
                    *mark = _mm512_and_si512(*mark, _mm512_xor_si512(planes[4 + bit], flips[bit]));
                }
                any = _mm512_or_si512(any, *mark);
            }
            if _mm512_test_epi64_mask(any, any) == 0 {
                continue;
            }
            let mut sums = [zero; 16];
            for (&mark, planes) in marks.iter().zip(&planes) {
                for upper in 0..4 {
                    let among = spelling(mark, planes[3], planes[2], upper);
                    for lower in 0..4 {
                        let found = _mm512_popcnt_epi64(spelling(among, planes[1], planes[0], lower));
                        sums[4 * upper + lower] = _mm512_add_epi64(sums[4 * upper + lower], found);
                    }
                }
            }
            add_row(&sums, high, lanes);
        }
    }

    /// Adds word `w` of `sums[low]` to lane `w`, for the value with the nibbles `high` and `low`.
    #[inline]
    fn add_row(sums: &[__m512i; 16], high: usize, lanes: &mut Lanes) {
        let mut fours = [_mm512_setzero_si512(); 4];
        for (low, &sum) in sums.iter().enumerate() {
            let placed = _mm512_sll_epi64(sum, _mm_cvtsi32_si128(16 * (low as i32 % 4)));
            fours[low / 4] = _mm512_or_si512(fours[low / 4], placed);
        }
        for (pair, lanes) in lanes.0.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            let words = _mm512_add_epi64(_mm512_setr_epi64(0, 8, 0, 8, 1, 9, 1, 9), _mm512_set1_epi64(2 * pair as i64));
            let first = _mm512_permutex2var_epi64(fours[0], words, fours[1]);
            let rows = _mm512_mask_blend_epi64(0xCC, first, _mm512_permutex2var_epi64(fours[2], words, fours[3]));
            for (lane, row) in lanes.iter_mut().zip([_mm512_castsi512_si256(rows), _mm512_extracti64x4_epi64::<1>(rows)]) {
                let at = lane[16 * high..][..16].as_mut_ptr().cast();
                // SAFETY: the slicing checks that there are 16 counts.
                unsafe { _mm256_storeu_si256(at, _mm256_add_epi16(_mm256_loadu_si256(at), row)) };
            }
        }
    }

    /// Byte `0x43` picks byte 3 of the set by its low five bits, and bit 2 of that by its top three.
    pub(super) fn find_symbols(chunks: &[[u8; CHUNK]], set: &mut ByteSet) {
        let bits = const { vector(const_array!(64, 0, |lane| 1 << (lane / 8))) };
        shared::find_symbols(chunks, set, |&chunk, set| {
            // SAFETY: the set has 32 bytes.
            let rows = _mm512_broadcast_i64x4(unsafe { _mm256_loadu_si256(set.0.as_ptr().cast()) });
            let x = vector(chunk);
            let bit = _mm512_permutexvar_epi8(_mm512_srli_epi16::<2>(x), bits);
            _mm512_testn_epi8_mask(_mm512_permutexvar_epi8(x, rows), bit)
        });
    }
}
