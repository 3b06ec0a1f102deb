//! The operations that SSE4 has on one row of 16 bytes, and AVX2 on two side by side.

use std::arch::x86_64::*;

use crate::arch::const_array;
use crate::arch::shared::planes::Vector;

/// The bytes that a shuffle can reach.
pub(super) const ROW: usize = 16;

/// Declares [`Rows`], where each listed method is one intrinsic for either width.
macro_rules! rows {
    ($($(#[$doc:meta])* fn $name:ident($($arg:ident: $type:ty),*) -> $result:ty = $sse4:ident, $avx2:ident;)*) => {
        /// A vector of rows.
        ///
        /// # Safety
        ///
        /// `load_rows` and `store_rows` touch exactly [`ROW`] bytes at each of the first
        /// `LEN / ROW` pointers, at any alignment, and ignore any other. `store_rows` goes from
        /// first to last.
        ///
        /// The caller of any method vouches that the CPU has the tier's features, and of those two
        /// that the pointers they use are valid.
        pub(in crate::arch) unsafe trait Rows: Vector {
            unsafe fn load_rows(at: [*const u8; 2]) -> Self;
            unsafe fn store_rows(self, at: [*mut u8; 2]);
            /// The same bytes in each row.
            unsafe fn repeat(row: [u8; ROW]) -> Self;
            $($(#[$doc])* unsafe fn $name($($arg: $type),*) -> $result;)*

            /// The number of set bits in each byte, which is under 16.
            #[inline(always)]
            unsafe fn ones_in_nibbles(nibbles: Self) -> Self {
                const ONES: [u8; ROW] = const_array!(ROW, 0, |nibble| nibble.count_ones() as u8);
                // SAFETY: the caller vouches for the CPU.
                unsafe { Self::shuffle(Self::repeat(ONES), nibbles) }
            }
        }

        // SAFETY: both are the unaligned moves of 16 bytes.
        unsafe impl Rows for __m128i {
            #[inline(always)]
            unsafe fn load_rows([at, _]: [*const u8; 2]) -> Self {
                // SAFETY: the caller vouches for the pointer.
                unsafe { Self::load(at) }
            }

            #[inline(always)]
            unsafe fn store_rows(self, [at, _]: [*mut u8; 2]) {
                // SAFETY: the caller vouches for the pointer.
                unsafe { self.store(at) }
            }

            #[inline(always)]
            unsafe fn repeat(row: [u8; ROW]) -> Self {
                // SAFETY: both types are 16 bytes, valid in any pattern.
                unsafe { std::mem::transmute(row) }
            }

            $(rows!(@method $name($($arg: $type),*) -> $result = $sse4);)*
        }

        // SAFETY: both are two unaligned moves of 16 bytes, the low row first.
        unsafe impl Rows for __m256i {
            #[inline(always)]
            unsafe fn load_rows([low, high]: [*const u8; 2]) -> Self {
                // SAFETY: the caller vouches for the CPU and the pointers.
                unsafe { _mm256_loadu2_m128i(high.cast(), low.cast()) }
            }

            #[inline(always)]
            unsafe fn store_rows(self, [low, high]: [*mut u8; 2]) {
                // SAFETY: the caller vouches for the CPU and the pointers.
                unsafe {
                    _mm256_castsi256_si128(self).store(low);
                    _mm256_extracti128_si256::<1>(self).store(high);
                }
            }

            #[inline(always)]
            unsafe fn repeat(row: [u8; ROW]) -> Self {
                // SAFETY: the caller vouches for the CPU.
                unsafe { _mm256_broadcastsi128_si256(__m128i::repeat(row)) }
            }

            $(rows!(@method $name($($arg: $type),*) -> $result = $avx2);)*
        }
    };
    (@method $name:ident($($arg:ident: $type:ty),*) -> $result:ty = $intrinsic:ident) => {
        #[inline(always)]
        unsafe fn $name($($arg: $type),*) -> $result {
            // SAFETY: the caller vouches for the CPU.
            unsafe { $intrinsic($($arg),*) }
        }
    };
}

rows! {
    fn splat8(value: i8) -> Self = _mm_set1_epi8, _mm256_set1_epi8;
    fn splat16(value: i16) -> Self = _mm_set1_epi16, _mm256_set1_epi16;
    fn splat32(value: i32) -> Self = _mm_set1_epi32, _mm256_set1_epi32;
    fn splat64(value: i64) -> Self = _mm_set1_epi64x, _mm256_set1_epi64x;
    fn and(a: Self, b: Self) -> Self = _mm_and_si128, _mm256_and_si256;
    fn or(a: Self, b: Self) -> Self = _mm_or_si128, _mm256_or_si256;
    /// The byte of its own row that each index names by its low four bits, or 0 if it is negative.
    fn shuffle(bytes: Self, indices: Self) -> Self = _mm_shuffle_epi8, _mm256_shuffle_epi8;
    /// The byte of `b` where that of `signs` is negative, and otherwise that of `a`.
    fn blend(a: Self, b: Self, signs: Self) -> Self = _mm_blendv_epi8, _mm256_blendv_epi8;
    fn equal(a: Self, b: Self) -> Self = _mm_cmpeq_epi8, _mm256_cmpeq_epi8;
    fn max_unsigned(a: Self, b: Self) -> Self = _mm_max_epu8, _mm256_max_epu8;
    fn saturating_sub(a: Self, b: Self) -> Self = _mm_subs_epi8, _mm256_subs_epi8;
    /// The top bit of each byte.
    fn signs(bytes: Self) -> i32 = _mm_movemask_epi8, _mm256_movemask_epi8;
    /// Multiplies bytes, and adds each pair of products into 16 bits.
    fn dot8(unsigned: Self, signed: Self) -> Self = _mm_maddubs_epi16, _mm256_maddubs_epi16;
    /// Multiplies 16-bit lanes, and adds each pair of products into 32 bits.
    fn dot16(a: Self, b: Self) -> Self = _mm_madd_epi16, _mm256_madd_epi16;
    fn mul16(a: Self, b: Self) -> Self = _mm_mullo_epi16, _mm256_mullo_epi16;
    fn mul32(a: Self, b: Self) -> Self = _mm_mullo_epi32, _mm256_mullo_epi32;
    /// In each row, the lanes of that half and that width, from `a` and `b` in turn.
    fn mix_low8(a: Self, b: Self) -> Self = _mm_unpacklo_epi8, _mm256_unpacklo_epi8;
    fn mix_high8(a: Self, b: Self) -> Self = _mm_unpackhi_epi8, _mm256_unpackhi_epi8;
    fn mix_low16(a: Self, b: Self) -> Self = _mm_unpacklo_epi16, _mm256_unpacklo_epi16;
    fn mix_high16(a: Self, b: Self) -> Self = _mm_unpackhi_epi16, _mm256_unpackhi_epi16;
    /// In each row, the 16-bit lanes of `a` and then of `b`, as bytes.
    fn narrow(a: Self, b: Self) -> Self = _mm_packus_epi16, _mm256_packus_epi16;
}
