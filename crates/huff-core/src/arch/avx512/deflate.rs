//! DEFLATE's bits, 32 items at a time, with the whole code held in registers.
//!
//! Four items fill a 64-bit lane. Their fields `101`, `11`, `0` and `01` are folded from the last:
//! `01`, then `010`, `01011` and `01011101`.

use std::arch::x86_64::*;

use super::vector;
use crate::arch::bits::Writer;
use crate::arch::deflate::alphabet::{FIRST_LENGTH, LONGEST, rank};
use crate::arch::deflate::{
    Codes, DISTANCE, EXTRA_BITS, FIRST_DISTANCE, Item, LENGTH, Passes, Tally, portable,
    write_merged,
};
use crate::arch::{CHUNK, const_array};

pub(super) const PASSES: Passes = Passes { count, write };

/// The symbols that are not literals begin here, and are 64.
const MATCH_SYMBOLS: usize = LENGTH as usize;

#[inline(always)]
const fn words(words: [u16; 32]) -> __m512i {
    // SAFETY: both types are 64 bytes, valid in any pattern.
    unsafe { std::mem::transmute(words) }
}

avx512! {
    fn count(items: &[Item]) -> Tally {
        portable::count(items)
    }

    fn write(chunks: &[[Item; CHUNK]], codes: &Codes, out: &mut Writer<'_>) {
        write_merged(chunks, codes, out, |chunk, quads| {
            let (bits, widths) = (quads.bits.as_chunks_mut::<8>().0, quads.widths.as_chunks_mut::<8>().0);
            for (index, &items) in chunk.as_chunks().0.iter().enumerate() {
                let merged = merge(words(items), codes);
                // SAFETY: eight words are 64 bytes.
                unsafe {
                    _mm512_storeu_si512(bits[index].as_mut_ptr().cast(), merged.0);
                    _mm512_storeu_si512(widths[index].as_mut_ptr().cast(), merged.1);
                }
            }
        });
    }

    /// The symbol of each length or distance, less [`MATCH_SYMBOLS`]. Shifts bring each number under
    /// 32, where a table ranks it, and each bit shifted out adds a fixed number of symbols.
    #[inline]
    fn match_symbols(items: __m512i) -> __m512i {
        let all = |value: usize| _mm512_set1_epi16(value as i16);
        let is_distance = _mm512_cmpge_epu16_mask(items, all(DISTANCE.into()));
        let either = |length, distance| _mm512_mask_blend_epi16(is_distance, all(length), all(distance));
        let numbers = _mm512_sub_epi16(items, either(LENGTH.into(), DISTANCE.into()));
        let is_far = _mm512_cmpge_epu16_mask(numbers, all(512));
        let numbers = _mm512_mask_srli_epi16::<8>(numbers, is_far, numbers);
        let is_large = _mm512_cmpge_epu16_mask(numbers, all(32));
        let numbers = _mm512_mask_srlv_epi16(numbers, is_large, numbers, either(3, 4));
        let lengths = const { words(const_array!(32, 0, |at| (FIRST_LENGTH - MATCH_SYMBOLS + rank(at, 2)) as u16)) };
        let distances = const { words(const_array!(32, 0, |at| (FIRST_DISTANCE - MATCH_SYMBOLS + rank(at, 1)) as u16)) };
        let symbols = _mm512_mask_permutexvar_epi16(_mm512_permutexvar_epi16(numbers, lengths), is_distance, numbers, distances);
        let symbols = _mm512_mask_add_epi16(symbols, is_large, symbols, either(3 * 4, 4 * 2));
        let symbols = _mm512_mask_add_epi16(symbols, is_far, symbols, all(8 * 2));
        let is_longest = _mm512_cmpeq_epu16_mask(items, all(usize::from(DISTANCE) - 1));
        _mm512_mask_mov_epi16(symbols, is_longest, all(LONGEST - MATCH_SYMBOLS))
    }

    /// Each item's codeword, its length, and the number of its extra bits.
    #[inline]
    fn look_up(items: __m512i, codes: &Codes) -> [__m512i; 3] {
        const LOW_BYTES: u64 = 0x5555_5555_5555_5555;
        let has = |bit: i16| _mm512_test_epi16_mask(items, _mm512_set1_epi16(bit));
        let (has_64, has_128, is_match) = (has(64), has(128), has(!0xFF));
        let symbols = match_symbols(items);

        let table = codes.words.as_chunks().0;
        let among_64 = |row: usize, index| _mm512_permutex2var_epi16(words(table[2 * row]), index, words(table[2 * row + 1]));
        let among_128 = |row: usize| _mm512_mask_blend_epi16(has_64, among_64(row, items), among_64(row + 1, items));
        let literals = _mm512_mask_blend_epi16(has_128, among_128(0), among_128(2));
        let codewords = _mm512_mask_blend_epi16(is_match, literals, among_64(4, symbols));

        let table = codes.lens.as_chunks().0;
        let among_128 = |row: usize| _mm512_maskz_permutex2var_epi8(LOW_BYTES, vector(table[row]), items, vector(table[row + 1]));
        let of_match = |row| _mm512_maskz_permutexvar_epi8(LOW_BYTES, symbols, vector(row));
        let literals = _mm512_mask_blend_epi16(has_128, among_128(0), among_128(2));
        let lens = _mm512_mask_blend_epi16(is_match, literals, of_match(table[4]));
        [codewords, lens, _mm512_maskz_mov_epi16(is_match, of_match(EXTRA_BITS.as_chunks().0[4]))]
    }

    /// The bits of each four items, and their number.
    #[inline]
    fn merge(items: __m512i, codes: &Codes) -> (__m512i, __m512i) {
        const LOW_WORDS: u32 = 0x1111_1111;
        let [codewords, lens, extra_bits] = look_up(items, codes);
        let (zero, beyond) = (_mm512_setzero_si512(), _mm512_sllv_epi16(_mm512_set1_epi16(-1), extra_bits));
        let extras = _mm512_andnot_si512(beyond, _mm512_sub_epi16(items, _mm512_set1_epi16(DISTANCE as i16)));
        // A field has up to 28 bits, so its halves lie in two vectors.
        let low = _mm512_or_si512(codewords, _mm512_sllv_epi16(extras, lens));
        let high = _mm512_shldv_epi16(zero, extras, lens);
        let widths = _mm512_add_epi16(lens, extra_bits);
        let halves = const { words(const_array!(32, 0, |at| (at / 4 * 4 + at % 2 * 32) as u16)) };
        let index = |item| _mm512_add_epi16(halves, _mm512_set1_epi16(item));
        let field = |item| _mm512_maskz_permutex2var_epi16(3 * LOW_WORDS, low, index(item), high);
        let width = |item| _mm512_maskz_permutexvar_epi16(LOW_WORDS, index(item), widths);
        let before = |bits, item| _mm512_or_si512(_mm512_sllv_epi64(bits, width(item)), field(item));
        (before(before(before(field(3), 2), 1), 0), _mm512_sad_epu8(widths, zero))
    }
}
