//! Packing and unpacking fields of a few bits, sixteen to a row.

use super::lookup::Lookup;
use super::{ROW, Rows};
use crate::arch::const_array;
use crate::arch::shared::shuffles::{close_words, field_bytes};
use crate::arch::{CHUNK, with_const_bits};

/// Two multiply-adds and a shift join 2, 4 and 8 fields: with 3 bits, `a b` gives `a + 8 * b`. A
/// shuffle then closes up the 6 bytes of each row.
#[inline(always)]
pub(in crate::arch) unsafe fn pack<V: Rows>(
    src: *const u8,
    chunks: usize,
    bits: usize,
    out: *mut u8,
) {
    with_const_bits!(bits, BITS => for chunk in 0..chunks {
        for part in (0..CHUNK).step_by(V::LEN) {
            // SAFETY: `src` holds `chunks`; the last store ends within 58 bytes of the last one's start.
            unsafe {
                let x = V::load(src.add(CHUNK * chunk + part));
                let at = out.add(8 * BITS * chunk + part / 8 * BITS);
                if BITS == 1 {
                    at.cast::<i32>().write_unaligned(V::signs(x.shift_left::<2>(7)));
                    continue;
                }
                let x = V::and(x, V::splat8(((1 << BITS) - 1u8) as i8));
                let x = V::dot8(V::splat16((1 | 256u16 << BITS) as i16), x);
                let x = if BITS == 4 {
                    V::narrow(x, x)
                } else {
                    let x = V::dot16(x, V::splat32(1 | 1 << (16 + 2 * BITS)));
                    let lows = (1 << (4 * BITS)) - 1;
                    let high = V::and(x.shift_right::<8>(32 - 4 * BITS), V::splat64(!lows));
                    let x = V::or(V::and(x, V::splat64(lows)), high);
                    V::shuffle(x, V::repeat(const { close_words(BITS) }))
                };
                x.store_rows([at, at.add(2 * BITS)]);
            }
        }
    });
}

/// Each field's two bytes go to a 16-bit lane, a multiply lifts the field to the top, and a shift
/// brings it down: with 3 bits, field 2 is at bit 6, so its factor is 2^7.
#[inline(always)]
pub(in crate::arch) unsafe fn unpack<V: Rows>(
    src: *const u8,
    chunks: usize,
    bits: usize,
    symbols: &[u8; 128],
    out: *mut u8,
) {
    // SAFETY: the last load ends within 58 bytes of the last chunk's start; `out` holds `chunks`.
    unsafe {
        with_const_bits!(bits, BITS => {
            let table = Lookup::<V, { (1usize << BITS).div_ceil(ROW) }>::new(symbols);
            // Given the factors, the compiler turns each multiply and shift into three steps.
            let lift = V::repeat(*std::hint::black_box(&const {
                const_array!(16, 0, |lane| (1u16 << (16 - BITS - lane / 2 * BITS % 8)).to_le_bytes()[lane % 2])
            }));
            for chunk in 0..chunks {
                for part in (0..CHUNK).step_by(V::LEN) {
                    let at = src.add(8 * BITS * chunk + part / 8 * BITS);
                    let x = V::load_rows([at, at.add(2 * BITS)]);
                    let first = V::mul16(V::shuffle(x, V::repeat(const { field_bytes(BITS, 0) })), lift);
                    let second = V::mul16(V::shuffle(x, V::repeat(const { field_bytes(BITS, 8) })), lift);
                    let fields = V::narrow(first.shift_right::<2>(16 - BITS), second.shift_right::<2>(16 - BITS));
                    table.get(fields).store(out.add(CHUNK * chunk + part));
                }
            }
        });
    }
}
