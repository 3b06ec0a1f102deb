//! Finding the bytes that a set lacks, and those that have a code length.

use super::Rows;
use super::lookup::Lookup;
use super::partition::marks;
use crate::arch::pivot::mode;
use crate::arch::{ByteSet, CHUNK};
use crate::arch::{const_array, shared};

/// Byte `0x43` picks byte 3 of the set by its low five bits, and bit 2 of that by its top three.
#[inline(always)]
pub(in crate::arch) unsafe fn find<V: Rows>(chunks: &[[u8; CHUNK]], set: &mut ByteSet) {
    shared::find_symbols(
        chunks,
        set,
        #[inline(always)]
        |chunk, set| {
            // SAFETY: the caller vouches for the CPU, and a vector's length divides the chunk's.
            unsafe {
                let bits = V::repeat(const { const_array!(16, 0, |lane| 1 << (lane / 2)) });
                let (rows, mut outside) = (Lookup::<V, 2>::new(&set.0), 0);
                for at in (0..CHUNK).step_by(V::LEN) {
                    let x = V::load(chunk.as_ptr().add(at));
                    let bit = V::shuffle(bits, x.shift_right::<1>(4));
                    let member = V::and(rows.get(V::and(x, V::splat8(31))), bit);
                    outside |= u64::from(V::signs(V::equal(member, V::zero())) as u32) << at;
                }
                outside
            }
        },
    );
}

#[inline(always)]
pub(in crate::arch) unsafe fn sort_by_length<V: Rows>(
    lengths: &[u8; 256],
    sorted: &mut [u8; 384],
) -> [u16; 17] {
    shared::sort_by_length(
        lengths,
        sorted,
        #[inline(always)]
        // SAFETY: the caller vouches for the CPU.
        |chunk, length| unsafe { !marks::<V, { mode::COMPACT }>(chunk.as_ptr(), length) },
    )
}
