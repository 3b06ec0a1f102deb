//! DEFLATE's bits, 32 items at a time, with the whole code held in registers.
//!
//! Four items fill a 64-bit lane. Their fields `101`, `11`, `0` and `01` are folded from the last:
//! `01`, then `010`, `01011` and `01011101`.

use std::arch::x86_64::*;
use std::mem::MaybeUninit;

use super::count::SLAB_LEN;
use super::vector;
use crate::arch::bits::Writer;
use crate::arch::deflate::alphabet::{FIRST_LENGTH, LONGEST, rank};
use crate::arch::deflate::{
    Codes, DISTANCE, EXTRA_BITS, FIRST_DISTANCE, Item, LENGTH, MIN_LEN, Passes, Tally, portable,
    write_merged,
};
use crate::arch::{CHUNK, Lanes, const_array};

pub(super) const PASSES: Passes = Passes { count, write };

/// The symbols that are not literals begin here, and are 64.
const MATCH_SYMBOLS: usize = LENGTH as usize;

/// Fewer items are counted faster one by one, and more would leave the first-level cache.
const MIN_SORTED_LEN: usize = 2048;
const MAX_SORTED_LEN: usize = 12 << 10;

#[inline(always)]
const fn words(words: [u16; 32]) -> __m512i {
    // SAFETY: both types are 64 bytes, valid in any pattern.
    unsafe { std::mem::transmute(words) }
}

avx512! {
    fn count(items: &[Item]) -> Tally {
        if items.len() < MIN_SORTED_LEN {
            return portable::count(items);
        }
        let mut tally = Tally::EMPTY;
        items.chunks(MAX_SORTED_LEN).for_each(|items| count_sorted(items, &mut tally));
        tally
    }

    /// Sorts `items` into literals and the symbols of matches, and counts each kind as bytes.
    fn count_sorted(items: &[Item], tally: &mut Tally) {
        assert!(items.len() <= MAX_SORTED_LEN);
        let mut literals = [MaybeUninit::<u8>::uninit(); MAX_SORTED_LEN + SLAB_LEN];
        let mut others = [MaybeUninit::<Item>::uninit(); MAX_SORTED_LEN + SLAB_LEN];
        let (literals, others) = (literals.as_mut_ptr().cast::<u8>(), others.as_mut_ptr().cast::<Item>());
        let (mut literal_count, mut other_count, length) = (0, 0, _mm512_set1_epi16(LENGTH as i16));
        // SAFETY: loads are masked to the items, or to the entries that have been written. Both
        // lists hold at most as many entries as there are items, and have a slab of room beyond
        // those. A symbol overwrites half of an item that has been read.
        unsafe {
            for start in (0..items.len()).step_by(32) {
                let present = first_lanes(items.len() - start);
                let items = _mm512_maskz_loadu_epi16(present, items.as_ptr().add(start).cast());
                let is_literal = _mm512_mask_cmplt_epu16_mask(present, items, length);
                let is_other = _mm512_cmpge_epu16_mask(items, length);
                let bytes = _mm256_maskz_compress_epi8(is_literal, _mm512_cvtepi16_epi8(items));
                _mm256_storeu_si256(literals.add(literal_count).cast(), bytes);
                _mm512_storeu_si512(others.add(other_count).cast(), _mm512_maskz_compress_epi16(is_other, items));
                literal_count += is_literal.count_ones() as usize;
                other_count += is_other.count_ones() as usize;
            }
            let (symbols, mut lens) = (others.cast::<u8>(), _mm512_setzero_si512());
            for start in (0..other_count).step_by(32) {
                let items = _mm512_maskz_loadu_epi16(first_lanes(other_count - start), others.add(start).cast());
                let is_length = _mm512_cmplt_epu16_mask(items, _mm512_set1_epi16(DISTANCE as i16));
                let beyond_least = _mm512_maskz_subs_epu16(is_length, items, length);
                lens = _mm512_add_epi64(lens, _mm512_sad_epu8(beyond_least, _mm512_setzero_si512()));
                _mm256_storeu_si256(symbols.add(start).cast(), _mm512_cvtepi16_epi8(match_symbols(items)));
            }
            let (of_literals, of_matches) = tally.counts.split_at_mut(MATCH_SYMBOLS);
            let lengths = |counts: &[u32]| counts[..FIRST_DISTANCE - MATCH_SYMBOLS].iter().sum::<u32>() as usize;
            let before = lengths(of_matches);
            count_bytes(literals, literal_count, of_literals);
            count_bytes(symbols, other_count, of_matches);
            tally.raw_len += literal_count + MIN_LEN * (lengths(of_matches) - before) + _mm512_reduce_add_epi64(lens) as usize;
        }
    }

    /// Adds the `len` bytes at `bytes` to `counts`.
    ///
    /// # Safety
    ///
    /// They are initialised, and [`SLAB_LEN`] bytes after them may be written.
    unsafe fn count_bytes(bytes: *mut u8, len: usize, counts: &mut [u32]) {
        let (mut lanes, padded_len) = (Lanes::ZERO, len.next_multiple_of(SLAB_LEN));
        // Padding with a byte that occurs adds no row of values to count.
        // SAFETY: the caller's conditions.
        let (padding, bytes) = unsafe {
            let padding = if len > 0 { *bytes } else { 0 };
            bytes.add(len).write_bytes(padding, SLAB_LEN);
            (padding, std::slice::from_raw_parts(bytes, padded_len))
        };
        super::count::count_whole_slabs(bytes, &mut lanes);
        let mut sums = [0; 256];
        for lane in &lanes.0 {
            sums.iter_mut().zip(lane).for_each(|(sum, count)| *sum += count);
        }
        sums[usize::from(padding)] -= (padded_len - len) as u16;
        counts.iter_mut().zip(sums).for_each(|(count, sum)| *count += u32::from(sum));
    }

    /// A mask of the first `count` of 32 lanes.
    #[inline]
    fn first_lanes(count: usize) -> u32 {
        _bzhi_u32(u32::MAX, count.min(32) as u32)
    }

    /// Hides what the compiler knows of `counts`. It would otherwise guard each shift by them.
    #[inline]
    fn opaque(mut counts: __m512i) -> __m512i {
        // SAFETY: it has no instructions.
        unsafe { std::arch::asm!("/* {0} */", inout(zmm_reg) counts, options(pure, nomem, nostack, preserves_flags)) };
        counts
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
        let has = |bit: i16| _mm512_test_epi16_mask(items, _mm512_set1_epi16(bit));
        let (has_64, has_128, is_match) = (has(64), has(128), has(!0xFF));
        let symbols = match_symbols(items);

        let table = codes.words.as_chunks().0;
        let among_64 = |row: usize, index| _mm512_permutex2var_epi16(words(table[2 * row]), index, words(table[2 * row + 1]));
        let among_128 = |row: usize| _mm512_mask_blend_epi16(has_64, among_64(row, items), among_64(row + 1, items));
        let literals = _mm512_mask_blend_epi16(has_128, among_128(0), among_128(2));
        let codewords = _mm512_mask_blend_epi16(is_match, literals, among_64(4, symbols));

        let table = codes.lens.as_chunks().0;
        let among_128 = |row: usize| _mm512_permutex2var_epi8(vector(table[row]), items, vector(table[row + 1]));
        let literals = _mm512_mask_blend_epi16(has_128, among_128(0), among_128(2));
        let lens = _mm512_mask_blend_epi16(is_match, literals, _mm512_permutexvar_epi8(symbols, vector(table[4])));

        let of_lengths = const { words(const_array!(32, 0, |at| EXTRA_BITS[MATCH_SYMBOLS + at] as u16)) };
        let of_distances = const { words(const_array!(32, 0, |at| EXTRA_BITS[FIRST_DISTANCE + at] as u16)) };
        let extra_bits = _mm512_maskz_permutex2var_epi16(is_match, of_lengths, symbols, of_distances);
        [codewords, opaque(_mm512_and_si512(lens, _mm512_set1_epi16(0xFF))), opaque(extra_bits)]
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
        let width = |item| opaque(_mm512_maskz_permutexvar_epi16(LOW_WORDS, index(item), widths));
        let before = |bits, item| _mm512_or_si512(_mm512_sllv_epi64(bits, width(item)), field(item));
        (before(before(before(field(3), 2), 1), 0), _mm512_sad_epu8(widths, zero))
    }
}
