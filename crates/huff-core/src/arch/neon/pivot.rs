//! Pivot kernels from table look-ups, with a control from a table for each eight mask bits.

use std::arch::aarch64::*;

use super::cast;
use crate::arch::pivot::{MergeArgs, PartitionArgs, mode};
use crate::arch::shared::shuffles::{
    MERGE_HIGH, MERGE_LOW, PARTITION_HIGH, PARTITION_LOW, REVERSE, Shuffles, close_words,
    field_bytes,
};
use crate::arch::{ByteSet, CHUNK, with_const_bits};
use crate::arch::{const_array, shared};

/// The sixteen bytes that start `shift` into the entry for `mask`.
///
/// # Safety
///
/// `shift` is at most 16.
#[inline(always)]
unsafe fn control(table: &'static Shuffles, mask: u8, shift: usize) -> uint8x16_t {
    // SAFETY: sixteen bytes follow the last entry.
    cast(unsafe { table.start().add(16 * usize::from(mask) + shift).cast::<[u8; 16]>().read() })
}

neon! {
    /// The first 64 bytes of `table`.
    #[inline]
    fn quarter(table: &[u8]) -> uint8x16x4_t {
        // SAFETY: the slicing checks that there are 64 bytes.
        unsafe { vld1q_u8_x4(table[..64].as_ptr()) }
    }

    /// Looks `x` up in a table of `N` quarters. An index past one quarter leaves the lane alone.
    #[inline]
    fn lookup<const N: usize>(quarters: &[uint8x16x4_t; N], x: uint8x16_t) -> uint8x16_t {
        let mut found = vqtbl4q_u8(quarters[0], x);
        for (index, &quarter) in quarters.iter().enumerate().skip(1) {
            found = vqtbx4q_u8(found, quarter, vsubq_u8(x, vdupq_n_u8(64 * index as u8)));
        }
        found
    }

    /// One bit per lane of four comparison results: each lane keeps its own bit, and pairs add up.
    #[inline]
    fn to_mask(lanes: [uint8x16_t; 4]) -> uint8x8_t {
        let bits = cast(const { const_array!(16, 0u8, |lane| 1 << (lane % 8)) });
        let [a, b, c, d] = lanes.map(|x| vandq_u8(x, bits));
        let quads = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
        vget_low_u8(vpaddq_u8(quads, quads))
    }

    #[inline]
    fn to_word(bytes: uint8x8_t) -> u64 {
        vget_lane_u64::<0>(vreinterpret_u64_u8(bytes))
    }

    /// Byte `i` is the number of set bits in bytes `0..=i` of `masks`.
    #[inline]
    fn running_ones(masks: uint8x8_t) -> [u8; 8] {
        to_word(vcnt_u8(masks)).wrapping_mul(u64::from_ne_bytes([1; 8])).to_le_bytes()
    }

    /// See [`PARTITION_LOW`] for the lanes.
    pub(super) unsafe fn partition<const MODE: u8>(args: &PartitionArgs) -> usize {
        let [a, b, c, d] = [0, 64, 128, 192].map(|start| quarter(&args.ranks.of[start..]));
        // SAFETY: the caller's conditions are passed on.
        unsafe {
            if MODE != mode::MAP {
                partition_with::<MODE>(args, |x| x)
            } else if args.ranks.ascii {
                partition_with::<MODE>(args, |x| lookup(&[a, b], x))
            } else {
                partition_with::<MODE>(args, |x| lookup(&[a, b, c, d], x))
            }
        }
    }

    #[inline]
    unsafe fn partition_with<const MODE: u8>(args: &PartitionArgs, map: impl Fn(uint8x16_t) -> uint8x16_t) -> usize {
        let &PartitionArgs { src, chunks, key, bitmap, left, right, .. } = args;
        let keys = vdupq_n_u8(key);
        let goes_right = |x| if MODE == mode::COMPACT { vmvnq_u8(vceqq_u8(x, keys)) } else { vcgeq_u8(x, keys) };
        let mut total = 0;
        for index in 0..chunks {
            // SAFETY: each side has advanced by no more than `src`, so it has as much room, and the
            // whole chunk is loaded before any of it is overwritten.
            unsafe {
                let x = vld1q_u8_x4(src.add(CHUNK * index));
                let x = [map(x.0), map(x.1), map(x.2), map(x.3)];
                let masks = to_mask(x.map(goes_right));
                vst1_u8(bitmap.add(8 * index), masks);
                let (running, mut ones) = (running_ones(masks), total);
                let (zeros, masks) = (to_word(vcnt_u8(vmvn_u8(masks))).to_le_bytes(), to_word(masks).to_le_bytes());
                for (part, &x) in x.iter().enumerate() {
                    let low = control(&PARTITION_LOW, masks[2 * part], 0);
                    let high = control(&PARTITION_HIGH, masks[2 * part + 1], zeros[2 * part].into());
                    let sides = vqtbl1q_u8(x, vaddq_u8(low, high));
                    vst1q_u8(right.add(ones), sides);
                    if MODE != mode::COMPACT {
                        vst1q_u8(left.add(CHUNK * index + 16 * part - ones), vqtbl1q_u8(sides, cast(REVERSE)));
                    }
                    ones = total + usize::from(running[2 * part + 1]);
                }
                total = ones;
            }
        }
        total
    }

    /// See [`MERGE_LOW`] for the lanes. A look-up leaves alone those of the other side.
    pub(super) unsafe fn merge<const CONSTANT: bool>(args: &MergeArgs) -> usize {
        let &MergeArgs { bitmap, chunks, constant, left, right, out } = args;
        let mut total = 0;
        for index in 0..chunks {
            // SAFETY: each side has advanced by no more than `out`, so it holds as much.
            unsafe {
                let masks = bitmap.add(8 * index);
                let (running, mut ones) = (running_ones(vld1_u8(masks)), total);
                for part in 0..4 {
                    let (low, high) = (masks.add(2 * part).read(), masks.add(2 * part + 1).read());
                    let sources = vaddq_u8(control(&MERGE_LOW, low, 0), control(&MERGE_HIGH, high, 0));
                    let at = CHUNK * index + 16 * part;
                    let from_left = if CONSTANT {
                        vdupq_n_u8(constant)
                    } else {
                        vqtbl1q_u8(vld1q_u8(left.add(at - ones)), vmvnq_u8(sources))
                    };
                    vst1q_u8(out.add(at), vqtbx1q_u8(from_left, vld1q_u8(right.add(ones)), sources));
                    ones = total + usize::from(running[2 * part + 1]);
                }
                total = ones;
            }
        }
        total
    }

    /// Three shift-and-inserts join 2, 4 and 8 fields: with 3 bits, `a b` gives `a + 8 * b`. A
    /// look-up then closes up the 6 bytes.
    pub(super) unsafe fn pack(src: *const u8, chunks: usize, bits: usize, out: *mut u8) {
        with_const_bits!(bits, BITS => for index in 0..4 * chunks {
            // SAFETY: `src` holds `chunks`; the last store ends within 58 bytes of the last one's start.
            unsafe {
                let x: uint16x8_t = cast(vld1q_u8(src.add(16 * index)));
                let x: uint32x4_t = cast(vsliq_n_u16::<{ BITS as i32 }>(x, vshrq_n_u16::<8>(x)));
                let x: uint64x2_t = cast(vsliq_n_u32::<{ 2 * BITS as i32 }>(x, vshrq_n_u32::<16>(x)));
                let x = vsliq_n_u64::<{ 4 * BITS as i32 }>(x, vshrq_n_u64::<32>(x));
                let closed = vqtbl1q_u8(cast(x), cast(const { close_words::<16>(BITS) }));
                vst1q_u8(out.add(2 * BITS * index), closed);
            }
        });
    }

    /// Each field's two bytes go to a 16-bit lane, and a shift brings the field down: with 3 bits,
    /// field 2 is at bit 6.
    pub(super) unsafe fn unpack(src: *const u8, chunks: usize, bits: usize, symbols: &[u8; 128], out: *mut u8) {
        let table = [quarter(symbols), quarter(&symbols[64..])];
        with_const_bits!(bits, BITS => {
            let shifts = cast(const { const_array!(8, 0i16, |lane| -((lane * BITS % 8) as i16)) });
            let fields = |x, bytes: [u8; 16]| cast(vshlq_u16(cast(vqtbl1q_u8(x, cast(bytes))), shifts));
            for index in 0..4 * chunks {
                // SAFETY: the last load ends within 58 bytes of the last chunk's start; `out` holds `chunks`.
                unsafe {
                    let x = vld1q_u8(src.add(2 * BITS * index));
                    let x = vuzp1q_u8(fields(x, const { field_bytes(BITS, 0) }), fields(x, const { field_bytes(BITS, 8) }));
                    let x = vandq_u8(x, vdupq_n_u8((1 << BITS) - 1));
                    let found = match BITS {
                        1..=4 => vqtbl1q_u8(table[0].0, x),
                        5 => vqtbl2q_u8(uint8x16x2_t(table[0].0, table[0].1), x),
                        6 => vqtbl4q_u8(table[0], x),
                        _ => lookup(&table, x),
                    };
                    vst1q_u8(out.add(16 * index), found);
                }
            }
        });
    }

    pub(super) fn sort_by_length(lengths: &[u8; 256], sorted: &mut [u8; 384]) -> [u16; 17] {
        shared::sort_by_length(lengths, sorted, |chunk, length| {
            let x = quarter(chunk);
            to_word(to_mask([x.0, x.1, x.2, x.3].map(|x| vceqq_u8(x, vdupq_n_u8(length)))))
        })
    }

    /// Byte `0x43` picks byte 3 of the set by its low five bits, and bit 2 of that by its top three.
    pub(super) fn find_symbols(chunks: &[[u8; CHUNK]], set: &mut ByteSet) {
        shared::find_symbols(chunks, set, |chunk, set| {
            // SAFETY: the set has 32 bytes.
            let rows = unsafe { vld1q_u8_x2(set.0.as_ptr()) };
            let outside = |x| {
                let bit = vshlq_u8(vdupq_n_u8(1), vreinterpretq_s8_u8(vshrq_n_u8::<5>(x)));
                vceqzq_u8(vandq_u8(vqtbl2q_u8(rows, vandq_u8(x, vdupq_n_u8(31))), bit))
            };
            let x = quarter(chunk);
            to_word(to_mask([x.0, x.1, x.2, x.3].map(outside)))
        });
    }
}
