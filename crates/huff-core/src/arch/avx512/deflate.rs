//! DEFLATE's bits, 64 items at a time, with the whole code held in registers.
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
    Codes, DISTANCE, EXTRA_BITS, FIRST_DISTANCE, Item, LENGTH, MIN_LEN, Passes, SYMBOLS, Tally,
    portable, write_merged,
};
use crate::arch::{CHUNK, Lanes, const_array};

pub(super) const PASSES: Passes = Passes { count, write };

/// The symbols that are not literals begin here, and are 64.
const MATCH_SYMBOLS: usize = LENGTH as usize;

/// A table of the symbols from `first` on, for a low byte. From 64 up, four share an entry.
const fn by_low_byte(first: usize, precision: u32) -> [u8; 128] {
    const_array!(128, 0, |at| {
        (first - MATCH_SYMBOLS + rank(if at < 64 { at } else { (at - 64) * 4 }, precision)) as u8
    })
}

const LENGTHS: [u8; 128] = by_low_byte(FIRST_LENGTH, 2);
const NEAR_DISTANCES: [u8; 128] = by_low_byte(FIRST_DISTANCE, 1);
/// The first symbol of the distances whose items have that high byte, modulo 128.
const BY_HIGH_BYTE: [u8; 128] = const_array!(128, 0, |at| {
    let number = ((at << 8) + (128 << 8) - DISTANCE as usize) % (128 << 8);
    (FIRST_DISTANCE - MATCH_SYMBOLS + rank(number, 1)) as u8
});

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
            let in_order = const { vector(const_array!(64, 0, |at| 2 * at as u8)) };
            for start in (0..other_count).step_by(64) {
                let load = |at: usize| _mm512_maskz_loadu_epi16(first_lanes(other_count.saturating_sub(at)), others.add(at).cast());
                let [lows, highs] = bytes_of(load(start), load(start + 32), in_order);
                let is_length = _mm512_cmpeq_epi8_mask(highs, _mm512_set1_epi8((LENGTH >> 8) as i8));
                lens = _mm512_add_epi64(lens, _mm512_sad_epu8(_mm512_maskz_mov_epi8(is_length, lows), _mm512_setzero_si512()));
                _mm512_storeu_si512(symbols.add(start).cast(), match_symbols([lows, highs]));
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
        let planes = [0, 8].map(|shift| codes.words.map(|word| (word >> shift) as u8));
        write_merged(chunks, codes, out, |chunk, quads| {
            let halves = chunk.as_chunks().0;
            let (first, second) = (words(halves[0]), words(halves[1]));
            // In this order, unpacking the bytes of two vectors puts the items back in theirs.
            let order = const { vector(const_array!(64, 0, |at| 2 * (at / 8 % 2 * 32 + at / 16 * 8 + at % 8) as u8)) };
            let [lows, highs, lens, extra_bits] = look_up(bytes_of(first, second, order), codes, &planes);
            let zero = _mm512_setzero_si512();
            let merged = [
                merge(first, _mm512_unpacklo_epi8(lows, highs), [lens, extra_bits].map(|bytes| _mm512_unpacklo_epi8(bytes, zero))),
                merge(second, _mm512_unpackhi_epi8(lows, highs), [lens, extra_bits].map(|bytes| _mm512_unpackhi_epi8(bytes, zero))),
            ];
            let (bits, widths) = (quads.bits.as_chunks_mut::<8>().0, quads.widths.as_chunks_mut::<8>().0);
            for (index, merged) in merged.into_iter().enumerate() {
                // SAFETY: eight words are 64 bytes.
                unsafe {
                    _mm512_storeu_si512(bits[index].as_mut_ptr().cast(), merged.0);
                    _mm512_storeu_si512(widths[index].as_mut_ptr().cast(), merged.1);
                }
            }
        });
    }

    /// The low and the high bytes of 64 items. `order` has the place of each low one.
    #[inline]
    fn bytes_of(first: __m512i, second: __m512i, order: __m512i) -> [__m512i; 2] {
        let next = _mm512_add_epi8(order, _mm512_set1_epi8(1));
        [_mm512_permutex2var_epi8(first, order, second), _mm512_permutex2var_epi8(first, next, second)]
    }

    #[inline]
    fn among_128(table: &[[u8; 64]], index: __m512i) -> __m512i {
        _mm512_permutex2var_epi8(vector(table[0]), index, vector(table[1]))
    }

    /// The symbol of each length or distance, less [`MATCH_SYMBOLS`].
    #[inline]
    fn match_symbols([lows, highs]: [__m512i; 2]) -> __m512i {
        let all = |value: usize| _mm512_set1_epi8(value as i8);
        let is_in = |first: Item| _mm512_cmpeq_epi8_mask(highs, all(usize::from(first >> 8)));
        // The tables ignore the top bit, and the next one is set, so a shift of words will do.
        let quarters = _mm512_or_si512(_mm512_srli_epi16::<2>(lows), all(64));
        let coarse = _mm512_mask_blend_epi8(_mm512_cmpge_epu8_mask(lows, all(64)), lows, quarters);
        let far = among_128(BY_HIGH_BYTE.as_chunks().0, highs);
        // The distances from 257 to 512 share a high byte, and have two symbols.
        let far = _mm512_mask_add_epi8(far, is_in(DISTANCE + 256) & _mm512_movepi8_mask(lows), far, all(1));
        let distances = _mm512_mask_blend_epi8(is_in(DISTANCE), far, among_128(NEAR_DISTANCES.as_chunks().0, coarse));
        let is_longest = _mm512_cmpeq_epi8_mask(lows, all(255));
        let lengths = _mm512_mask_blend_epi8(is_longest, among_128(LENGTHS.as_chunks().0, coarse), all(LONGEST - MATCH_SYMBOLS));
        _mm512_mask_blend_epi8(is_in(LENGTH), distances, lengths)
    }

    /// For each item, the low and the high byte of its codeword, that one's length, and the number
    /// of its extra bits.
    #[inline]
    fn look_up(items @ [lows, highs]: [__m512i; 2], codes: &Codes, planes: &[[u8; SYMBOLS]; 2]) -> [__m512i; 4] {
        let (has_128, is_match) = (_mm512_movepi8_mask(lows), _mm512_test_epi8_mask(highs, highs));
        let symbols = match_symbols(items);
        let find = |table: &[u8; SYMBOLS]| {
            let rows = table.as_chunks().0;
            let literals = _mm512_mask_blend_epi8(has_128, among_128(rows, lows), among_128(&rows[2..], lows));
            _mm512_mask_permutexvar_epi8(literals, is_match, symbols, vector(rows[4]))
        };
        let extra_bits = _mm512_maskz_permutexvar_epi8(is_match, symbols, vector(EXTRA_BITS.as_chunks().0[4]));
        [find(&planes[0]), find(&planes[1]), find(&codes.lens), extra_bits]
    }

    /// The bits of each four of 32 items, and their number.
    #[inline]
    fn merge(items: __m512i, codewords: __m512i, [lens, extra_bits]: [__m512i; 2]) -> (__m512i, __m512i) {
        const LOW_WORDS: u32 = 0x1111_1111;
        let (lens, extra_bits, zero) = (opaque(lens), opaque(extra_bits), _mm512_setzero_si512());
        let beyond = _mm512_sllv_epi16(_mm512_set1_epi16(-1), extra_bits);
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
