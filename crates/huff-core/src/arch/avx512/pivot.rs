//! Pivot kernels on 64 bytes at once.
//!
//! `vpcompressb` and `vpexpandb` run between registers only: their memory forms are microcoded on
//! Zen 4.

use std::arch::x86_64::*;

use super::vector;
use crate::arch::const_array;
use crate::arch::pivot::{MergeArgs, PartitionArgs, mode};
use crate::arch::prefetch::{Ahead, before_writing};
use crate::arch::shared::shuffles::close_words;
use crate::arch::{CHUNK, with_const_bits};

avx512! {
    /// With key 5, `7 2 9 4` gives bits `1 0 1 0`, right `7 9` and left `2 4`.
    pub(super) unsafe fn partition<const MODE: u8>(args: &PartitionArgs) -> usize {
        let (quarters, _) = args.ranks.of.as_chunks();
        let [a, b, c, d] = [vector(quarters[0]), vector(quarters[1]), vector(quarters[2]), vector(quarters[3])];
        // SAFETY: the caller's conditions are passed on.
        unsafe {
            if MODE != mode::MAP {
                partition_with::<MODE>(args, |x| x)
            } else if args.ranks.ascii {
                partition_with::<MODE>(args, |x| _mm512_permutex2var_epi8(a, x, b))
            } else {
                partition_with::<MODE>(args, |x| {
                    let (low, high) = (_mm512_permutex2var_epi8(a, x, b), _mm512_permutex2var_epi8(c, x, d));
                    _mm512_mask_blend_epi8(_mm512_movepi8_mask(x), low, high)
                })
            }
        }
    }

    #[inline]
    unsafe fn partition_with<const MODE: u8>(args: &PartitionArgs, map: impl Fn(__m512i) -> __m512i) -> usize {
        let &PartitionArgs { src, chunks, key, bitmap, left, right, .. } = args;
        let keys = _mm512_set1_epi8(key as i8);
        let (mut ones, mut ahead) = (0, Ahead::take(chunks));
        for index in 0..chunks {
            ahead.fetch();
            // SAFETY: each side has advanced by at most `index` chunks, and holds `chunks`.
            unsafe {
                let x = map(_mm512_loadu_si512(src.add(CHUNK * index).cast()));
                let mask = if MODE == mode::COMPACT {
                    _mm512_cmpneq_epu8_mask(x, keys)
                } else {
                    _mm512_cmpge_epu8_mask(x, keys)
                };
                bitmap.cast::<u64>().add(index).write_unaligned(mask);
                _mm512_storeu_si512(right.add(ones).cast(), _mm512_mask_compress_epi8(x, mask, x));
                // Below the root, the right side overwrites the source, which is in cache.
                if MODE == mode::MAP {
                    before_writing(right.add(ones));
                }
                if MODE != mode::COMPACT {
                    let at = left.add(CHUNK * index - ones);
                    before_writing(at);
                    _mm512_storeu_si512(at.cast(), _mm512_mask_compress_epi8(x, !mask, x));
                }
                ones += mask.count_ones() as usize;
            }
        }
        ones
    }

    /// Bits `1 0 1 0`, right `7 9` and left `2 4` give `7 2 9 4`.
    pub(super) unsafe fn merge<const CONSTANT: bool>(args: &MergeArgs) -> usize {
        let &MergeArgs { bitmap, chunks, constant, left, right, out } = args;
        let constants = _mm512_set1_epi8(constant as i8);
        let (mut ones, mut ahead) = (0, Ahead::take(chunks));
        for index in 0..chunks {
            ahead.fetch();
            // SAFETY: each side has advanced by at most `index` chunks, and holds `chunks`.
            unsafe {
                before_writing(out.add(CHUNK * index));
                let mask = bitmap.cast::<u64>().add(index).read_unaligned();
                let from_left = if CONSTANT {
                    constants
                } else {
                    let x = in_register(_mm512_loadu_si512(left.add(CHUNK * index - ones).cast()));
                    _mm512_mask_expand_epi8(x, !mask, x)
                };
                let x = in_register(_mm512_loadu_si512(right.add(ones).cast()));
                _mm512_storeu_si512(out.add(CHUNK * index).cast(), _mm512_mask_expand_epi8(from_left, mask, x));
                ones += mask.count_ones() as usize;
            }
        }
        ones
    }

    /// Keeps the compiler from folding a load into the instruction that uses it.
    #[inline]
    fn in_register(mut x: __m512i) -> __m512i {
        // SAFETY: the assembly is empty.
        unsafe { std::arch::asm!("/* {0} */", inout(zmm_reg) x, options(pure, nomem, nostack, preserves_flags)) };
        x
    }

    /// Two multiply-adds and a shift join 2, 4 and 8 fields: with 3 bits, `a b` gives `a + 8 * b`.
    /// A permutation then closes up the 3 bytes of each word.
    pub(super) unsafe fn pack(src: *const u8, chunks: usize, bits: usize, out: *mut u8) {
        let mut ahead = Ahead::take(chunks);
        with_const_bits!(bits, BITS => for index in 0..chunks {
            ahead.fetch();
            // SAFETY: `src` holds `chunks`, and `packed_room` a vector at the last one's start.
            unsafe {
                let (x, at) = (_mm512_loadu_si512(src.add(CHUNK * index).cast()), out.add(8 * BITS * index));
                if BITS == 1 {
                    at.cast::<u64>().write_unaligned(_mm512_test_epi8_mask(x, _mm512_set1_epi8(1)));
                    continue;
                }
                let x = _mm512_and_si512(x, _mm512_set1_epi8(((1 << BITS) - 1u8) as i8));
                let x = _mm512_maddubs_epi16(_mm512_set1_epi16((1 | 256u16 << BITS) as i16), x);
                let x = _mm512_madd_epi16(x, _mm512_set1_epi32(1 | 1 << (16 + 2 * BITS)));
                let high = _mm512_srli_epi64::<{ 32 - 4 * BITS as u32 }>(x);
                let x = _mm512_ternarylogic_epi64::<0xCA>(_mm512_set1_epi64((1 << (4 * BITS)) - 1), x, high);
                let x = _mm512_permutexvar_epi8(const { vector(close_words(BITS)) }, x);
                match BITS {
                    2 => _mm_storeu_si128(at.cast(), _mm512_castsi512_si128(x)),
                    3 | 4 => _mm256_storeu_si256(at.cast(), _mm512_castsi512_si256(x)),
                    _ => _mm512_storeu_si512(at.cast(), x),
                }
            }
        });
    }

    /// With 3 bits, word `w` gets bytes `3w..3w + 8`, and its byte `i` the bits from `3i` up. The
    /// symbols repeat across the table, so the bits above a field do not matter.
    pub(super) unsafe fn unpack(src: *const u8, chunks: usize, bits: usize, symbols: &[u8; 128], out: *mut u8) {
        let (halves, _) = symbols.as_chunks();
        let (low, high) = (vector(halves[0]), vector(halves[1]));
        with_const_bits!(bits, BITS => {
            let words = const { vector(const_array!(64, 0, |lane| (lane / 8 * BITS + lane % 8) as u8)) };
            let shifts = const { vector(const_array!(64, 0, |lane| (lane % 8 * BITS) as u8)) };
            let repeat = const { vector(const_array!(64, 0, |lane| (lane % (1 << BITS)) as u8)) };
            let table = _mm512_permutexvar_epi8(repeat, low);
            let mut ahead = Ahead::take(chunks);
            for index in 0..chunks {
                ahead.fetch();
                // SAFETY: `packed_room` holds a vector at the last chunk's start, and `out` `chunks`.
                unsafe {
                    let at = src.add(8 * BITS * index);
                    let x = match BITS {
                        1 | 2 => _mm512_zextsi128_si512(_mm_loadu_si128(at.cast())),
                        3 | 4 => _mm512_zextsi256_si512(_mm256_loadu_si256(at.cast())),
                        _ => _mm512_loadu_si512(at.cast()),
                    };
                    let fields = _mm512_multishift_epi64_epi8(shifts, _mm512_permutexvar_epi8(words, x));
                    let x = match BITS {
                        1..=6 => _mm512_permutexvar_epi8(fields, table),
                        _ => _mm512_permutex2var_epi8(low, fields, high),
                    };
                    _mm512_storeu_si512(out.add(CHUNK * index).cast(), x);
                }
            }
        });
    }

    pub(super) fn count_ones(bytes: &[u8]) -> usize {
        let (whole, tail) = bytes.as_chunks();
        // SAFETY: the mask selects only the bytes of `tail`.
        let last = unsafe { _mm512_maskz_loadu_epi8((1 << tail.len()) - 1, tail.as_ptr().cast()) };
        let mut sums = _mm512_popcnt_epi64(last);
        for &chunk in whole {
            sums = _mm512_add_epi64(sums, _mm512_popcnt_epi64(vector(chunk)));
        }
        _mm512_reduce_add_epi64(sums) as usize
    }

    /// For length 2, the lengths `2 0 3 2` compress the indices to `0 3`.
    pub(super) fn sort_by_length(lengths: &[u8; 256], sorted: &mut [u8; 384]) -> [u16; 17] {
        static INDICES: [u8; 256] = const_array!(256, 0, |index| index as u8);
        let (mut starts, mut total) = ([0; 17], 0);
        for length in 1..16 {
            for (&quarter, &indices) in lengths.as_chunks().0.iter().zip(INDICES.as_chunks().0) {
                let mask = _mm512_cmpeq_epi8_mask(vector(quarter), _mm512_set1_epi8(length as i8));
                let found = _mm512_mask_compress_epi8(vector(indices), mask, vector(indices));
                // SAFETY: each index matches one length, so `total` is at most 256.
                unsafe { _mm512_storeu_si512(sorted.as_mut_ptr().add(total).cast(), found) };
                total += mask.count_ones() as usize;
            }
            starts[length + 1] = total as u16;
        }
        starts
    }
}
