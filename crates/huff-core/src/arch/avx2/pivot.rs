//! Pivot kernels from byte shuffles, with a control from a table for each eight mask bits.

use std::arch::x86_64::*;

use super::twice;
use crate::arch::pivot::{MergeArgs, PartitionArgs, mode};
use crate::arch::prefetch::Ahead;
use crate::arch::shared::shuffles::{
    MERGE_HIGH, MERGE_LOW, PARTITION, Shuffles, close_words, field_bytes,
};
use crate::arch::shared::{self, const_array};
use crate::arch::{ByteSet, CHUNK, scalar, with_const_bits};

/// A table of `16 * ROWS` bytes, up to 128, for shuffles that see only 16.
///
/// A shuffle gives zero for a negative index. So with each row stored as its XOR with the row
/// before, the shuffles by `x`, `x - 16`, `x - 32`... XOR to the entry for `x`.
struct Lookup<const ROWS: usize>([__m256i; ROWS]);

impl<const ROWS: usize> Lookup<ROWS> {
    avx2! {
        #[inline]
        fn new(table: &[u8]) -> Self {
            let (rows, _) = table.as_chunks();
            let mut differences = [twice(rows[0]); ROWS];
            for row in 1..ROWS {
                differences[row] = _mm256_xor_si256(twice(rows[row - 1]), twice(rows[row]));
            }
            Self(differences)
        }

        /// A negative index gives zero: the subtraction saturates.
        #[inline]
        fn get(&self, mut x: __m256i) -> __m256i {
            let mut found = _mm256_setzero_si256();
            for &row in &self.0 {
                found = _mm256_xor_si256(found, _mm256_shuffle_epi8(row, x));
                x = _mm256_subs_epi8(x, _mm256_set1_epi8(16));
            }
            found
        }
    }
}

avx2! {
    #[inline]
    fn control(table: &Shuffles, mask: u8) -> __m128i {
        // SAFETY: an entry has 16 bytes, and the table is aligned.
        unsafe { _mm_load_si128(table.0[usize::from(mask)].as_ptr().cast()) }
    }

    /// See [`PARTITION`] for the lanes.
    pub(super) unsafe fn partition<const MODE: u8>(args: &PartitionArgs) -> usize {
        // SAFETY: the caller's conditions are passed on. The ranks go to `right`, which may be `src`.
        unsafe {
            if MODE != mode::MAP {
                return partition_with::<MODE>(args, args.src);
            }
            let low = Lookup::<8>::new(&args.ranks.of[..128]);
            if args.ranks.ascii {
                map(args, |x| low.get(x));
            } else {
                let (high, top) = (Lookup::<8>::new(&args.ranks.of[128..]), _mm256_set1_epi8(i8::MIN));
                map(args, |x| _mm256_or_si256(low.get(x), high.get(_mm256_xor_si256(x, top))));
            }
            partition_with::<MODE>(args, args.right)
        }
    }

    #[inline]
    unsafe fn map(args: &PartitionArgs, lookup: impl Fn(__m256i) -> __m256i) {
        let &PartitionArgs { src, chunks, right, .. } = args;
        for index in 0..2 * chunks {
            // SAFETY: both hold `chunks`.
            unsafe {
                let x = _mm256_loadu_si256(src.add(32 * index).cast());
                _mm256_storeu_si256(right.add(32 * index).cast(), lookup(x));
            }
        }
    }

    #[inline]
    unsafe fn partition_with<const MODE: u8>(args: &PartitionArgs, src: *const u8) -> usize {
        let &PartitionArgs { chunks, key, bitmap, mut left, mut right, .. } = args;
        let (keys, mut ahead) = (_mm256_set1_epi8(key as i8), Ahead::take(2 * chunks));
        for index in 0..2 * chunks {
            ahead.fetch();
            // SAFETY: each side has advanced by no more than `src`, so it has as much room, and a
            // store to `right` never reaches input that is still to be loaded.
            unsafe {
                let at = src.add(32 * index);
                let x = _mm256_loadu_si256(at.cast());
                let masks = if MODE == mode::COMPACT {
                    !_mm256_movemask_epi8(_mm256_cmpeq_epi8(x, keys))
                } else {
                    _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_max_epu8(x, keys), x))
                };
                bitmap.cast::<i32>().add(index).write_unaligned(masks);
                let (low, high) = (_mm256_castsi256_si128(x), _mm256_extracti128_si256::<1>(x));
                let eights = [low, _mm_unpackhi_epi64(low, low), high, _mm_unpackhi_epi64(high, high)];
                for (part, mask) in masks.to_le_bytes().into_iter().enumerate() {
                    let sides = _mm_shuffle_epi8(eights[part], control(&PARTITION, mask));
                    let ones = usize::from(mask).count_ones() as usize;
                    _mm_storel_epi64(right.cast(), sides);
                    right = right.add(ones);
                    if MODE != mode::COMPACT {
                        let lefts = _mm_unpackhi_epi64(sides, sides);
                        _mm_storel_epi64(left.wrapping_add(8 * part).cast(), lefts);
                        left = left.wrapping_sub(ones);
                    }
                }
                left = left.wrapping_add(32);
            }
        }
        right.addr() - args.right.addr()
    }

    /// See [`MERGE_LOW`] for the lanes. A shuffle gives zero where the index is the other side's.
    pub(super) unsafe fn merge<const CONSTANT: bool>(args: &MergeArgs) -> usize {
        let &MergeArgs { bitmap, chunks, constant, mut left, mut right, out } = args;
        let (constants, mut ahead) = (_mm_set1_epi8(constant as i8), Ahead::take(chunks));
        for index in 0..chunks {
            ahead.fetch();
            for part in 0..4 {
                // SAFETY: each side has advanced by no more than `out`, so it holds as much.
                unsafe {
                    let masks = bitmap.add(8 * index + 2 * part);
                    let sources =
                        _mm_add_epi8(control(&MERGE_LOW, masks.read()), control(&MERGE_HIGH, masks.add(1).read()));
                    let from_right = _mm_shuffle_epi8(_mm_loadu_si128(right.cast()), sources);
                    let merged = if CONSTANT {
                        _mm_blendv_epi8(from_right, constants, sources)
                    } else {
                        let x = _mm_loadu_si128(left.wrapping_add(16 * part).cast());
                        _mm_or_si128(from_right, _mm_shuffle_epi8(x, _mm_xor_si128(sources, _mm_set1_epi8(-1))))
                    };
                    let ones = usize::from(masks.cast::<u16>().read_unaligned()).count_ones() as usize;
                    _mm_storeu_si128(out.add(CHUNK * index + 16 * part).cast(), merged);
                    (left, right) = (left.wrapping_sub(ones), right.add(ones));
                }
            }
            left = left.wrapping_add(CHUNK);
        }
        right.addr() - args.right.addr()
    }

    /// Two multiply-adds and a shift join 2, 4 and 8 fields: with 3 bits, `a b` gives `a + 8 * b`.
    /// A shuffle then closes up the 6 bytes of each half.
    pub(super) unsafe fn pack(src: *const u8, chunks: usize, bits: usize, out: *mut u8) {
        with_const_bits!(bits, BITS => for index in 0..2 * chunks {
            // SAFETY: `src` holds `chunks`; the last store ends within 58 bytes of the last one's start.
            unsafe {
                let (x, at) = (_mm256_loadu_si256(src.add(32 * index).cast()), out.add(4 * BITS * index));
                if BITS == 1 {
                    at.cast::<i32>().write_unaligned(_mm256_movemask_epi8(_mm256_slli_epi16::<7>(x)));
                    continue;
                }
                let x = _mm256_and_si256(x, _mm256_set1_epi8(((1 << BITS) - 1u8) as i8));
                let x = _mm256_maddubs_epi16(_mm256_set1_epi16((1 | 256u16 << BITS) as i16), x);
                let x = _mm256_madd_epi16(x, _mm256_set1_epi32(1 | 1 << (16 + 2 * BITS)));
                let lows = _mm256_set1_epi64x((1 << (4 * BITS)) - 1);
                let high = _mm256_andnot_si256(lows, _mm256_srli_epi64::<{ 32 - 4 * BITS as i32 }>(x));
                let x = _mm256_or_si256(_mm256_and_si256(x, lows), high);
                let x = _mm256_shuffle_epi8(x, const { twice(close_words(BITS)) });
                _mm_storeu_si128(at.cast(), _mm256_castsi256_si128(x));
                _mm_storeu_si128(at.add(2 * BITS).cast(), _mm256_extracti128_si256::<1>(x));
            }
        });
    }

    /// Each field's two bytes go to a 16-bit lane, a multiply lifts the field to the top, and a
    /// shift brings it down: with 3 bits, field 2 is at bit 6, so its factor is 2^7.
    pub(super) unsafe fn unpack(src: *const u8, chunks: usize, bits: usize, symbols: &[u8; 128], out: *mut u8) {
        with_const_bits!(bits, BITS => {
            let table = Lookup::<{ (1usize << BITS).div_ceil(16) }>::new(symbols);
            let lift = const {
                twice(const_array!(16, 0, |lane| (1u16 << (16 - BITS - lane / 2 * BITS % 8)).to_le_bytes()[lane % 2]))
            };
            let fields = |x, bytes| {
                _mm256_srli_epi16::<{ 16 - BITS as i32 }>(_mm256_mullo_epi16(_mm256_shuffle_epi8(x, bytes), lift))
            };
            for index in 0..2 * chunks {
                // SAFETY: the last load ends within 58 bytes of the last chunk's start; `out` holds `chunks`.
                unsafe {
                    let at = src.add(4 * BITS * index);
                    let x = _mm256_loadu2_m128i(at.add(2 * BITS).cast(), at.cast());
                    let first = fields(x, const { twice(field_bytes(BITS, 0)) });
                    let second = fields(x, const { twice(field_bytes(BITS, 8)) });
                    _mm256_storeu_si256(out.add(32 * index).cast(), table.get(_mm256_packus_epi16(first, second)));
                }
            }
        });
    }

    pub(super) fn count_ones(bytes: &[u8]) -> usize {
        scalar::count_ones(bytes)
    }

    /// Byte `0x43` picks byte 3 of the set by its low five bits, and bit 2 of that by its top three.
    pub(super) fn find_symbols(chunks: &[[u8; CHUNK]], set: &mut ByteSet) {
        let bits = const { twice(const_array!(16, 0, |lane| 1 << (lane / 2))) };
        let outside = |half: &[u8], rows: &Lookup<2>| {
            // SAFETY: half a chunk is 32 bytes.
            let x = unsafe { _mm256_loadu_si256(half.as_ptr().cast()) };
            let nibble = _mm256_and_si256(_mm256_srli_epi16::<4>(x), _mm256_set1_epi8(15));
            let row = rows.get(_mm256_and_si256(x, _mm256_set1_epi8(31)));
            let member = _mm256_and_si256(row, _mm256_shuffle_epi8(bits, nibble));
            u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(member, _mm256_setzero_si256())) as u32)
        };
        shared::find_symbols(chunks, set, |chunk, set| {
            let rows = Lookup::new(&set.0);
            outside(&chunk[..32], &rows) | outside(&chunk[32..], &rows) << 32
        });
    }
}
