//! DEFLATE's bits, 16 items at a time. The codes are loaded one by one, since gathers are no faster.
//!
//! The fields `101`, `11`, `0` and `01` become the pairs `11101` and `010`, in 64-bit lanes, and
//! then the quad `01011101`.

use std::arch::x86_64::*;

use super::twice;
use crate::arch::CHUNK;
use crate::arch::bits::Writer;
use crate::arch::deflate::alphabet::SLOTS;
use crate::arch::deflate::portable::Slots;
use crate::arch::deflate::{Codes, DISTANCE, Item, Passes, Quads, Tally, portable, write_merged};

pub(super) const PASSES: Passes = Passes { count, write };

avx2! {
    fn count(items: &[Item]) -> Tally {
        portable::count(items)
    }

    fn write(chunks: &[[Item; CHUNK]], codes: &Codes, out: &mut Writer<'_>) {
        let entries = portable::entries(codes);
        write_merged(chunks, codes, out, |chunk, quads| Slots::with(chunk, |slots| merge(chunk, slots, &entries, quads)));
    }

    #[inline]
    fn merge(chunk: &[Item; CHUNK], slots: &Slots, entries: &[u32; SLOTS], quads: &mut Quads) {
        let (bits, widths) = (quads.bits.as_chunks_mut::<4>().0, quads.widths.as_chunks_mut::<4>().0);
        for (index, items) in chunk.as_chunks::<16>().0.iter().enumerate() {
            let entry = |at: usize| entries[slots.at(16 * index + at)] as i32;
            // An unpack takes four items from each half of the vector.
            let eight = |at: usize| _mm256_setr_epi32(
                entry(at), entry(at + 1), entry(at + 2), entry(at + 3),
                entry(at + 8), entry(at + 9), entry(at + 10), entry(at + 11),
            );
            // SAFETY: 16 items are 32 bytes.
            let items = unsafe { _mm256_loadu_si256(items.as_ptr().cast()) };
            let (extras, zero) = (_mm256_sub_epi16(items, _mm256_set1_epi16(DISTANCE as i16)), _mm256_setzero_si256());
            let (a, a_widths) = pairs(eight(0), _mm256_unpacklo_epi16(extras, zero));
            let (b, b_widths) = pairs(eight(4), _mm256_unpackhi_epi16(extras, zero));
            let first_widths = _mm256_unpacklo_epi64(a_widths, b_widths);
            let second = _mm256_sllv_epi64(_mm256_unpackhi_epi64(a, b), first_widths);
            let sums = _mm256_add_epi64(first_widths, _mm256_unpackhi_epi64(a_widths, b_widths));
            // SAFETY: four words are 32 bytes.
            unsafe {
                _mm256_storeu_si256(bits[index].as_mut_ptr().cast(), _mm256_or_si256(_mm256_unpacklo_epi64(a, b), second));
                _mm256_storeu_si256(widths[index].as_mut_ptr().cast(), sums);
            }
        }
    }

    /// The fields of eight items merged in pairs, and the pairs' widths.
    #[inline]
    fn pairs(entries: __m256i, extras: __m256i) -> (__m256i, __m256i) {
        const NONE: u8 = 0x80;
        let second_bytes = const { twice(crate::arch::const_array!(16, 0, |at| if at % 4 == 0 { at as u8 + 1 } else { NONE })) };
        let widths = _mm256_and_si256(entries, _mm256_set1_epi32(0xFF));
        let extras = _mm256_sllv_epi32(extras, _mm256_shuffle_epi8(entries, second_bytes));
        let beyond = _mm256_sllv_epi32(_mm256_set1_epi32(-1), widths);
        let fields = _mm256_andnot_si256(beyond, _mm256_or_si256(extras, _mm256_srli_epi32::<16>(entries)));
        let low = |lanes| _mm256_and_si256(lanes, _mm256_set1_epi64x(u32::MAX.into()));
        let second = _mm256_sllv_epi64(_mm256_srli_epi64::<32>(fields), low(widths));
        (_mm256_or_si256(low(fields), second), _mm256_sad_epu8(widths, _mm256_setzero_si256()))
    }
}
