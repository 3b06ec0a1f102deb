//! Turns tests of neighbouring bytes into the bits of a word, for code that scans text.

/// Bit `i` is `test(i)`, for the first `N` bits. `N` is 16, 32 or 64.
///
/// If `test` indexes arrays of `N` bytes and has no branch, it compiles to vector comparisons.
#[inline(always)]
pub(crate) fn mask<const N: usize>(test: impl Fn(usize) -> bool) -> u64 {
    let mut flags = [0u8; N];
    for (index, flag) in flags.iter_mut().enumerate() {
        *flag = u8::from(test(index)).wrapping_neg();
    }
    let mut bits = 0;
    for (index, &lane) in flags.as_chunks().0.iter().enumerate() {
        bits |= u64::from(top_bits(lane)) << (16 * index);
    }
    bits
}

/// The top bit of each byte: `FF 00 FF 00 00 ...` gives `0b101`.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn top_bits(lane: [u8; 16]) -> u16 {
    use std::arch::x86_64::{__m128i, _mm_movemask_epi8};
    // SAFETY: every x86-64 CPU has SSE2, and both types are 16 bytes, valid in any pattern.
    unsafe { _mm_movemask_epi8(std::mem::transmute::<[u8; 16], __m128i>(lane)) as u16 }
}

/// The same by a multiplication, which moves bit 7 of byte `i` to bit `56 + i`.
#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn top_bits(lane: [u8; 16]) -> u16 {
    let gather = |word: u64| {
        ((word & 0x8080_8080_8080_8080).wrapping_mul(0x0002_0408_1020_4081) >> 56) as u16
    };
    let lane = u128::from_le_bytes(lane);
    gather(lane as u64) | gather((lane >> 64) as u64) << 8
}

/// The `N` bytes at `at`, with zeros for those past the end.
#[inline(always)]
pub(crate) fn window<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    #[cold]
    fn padded<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
        let (mut window, rest) = ([0; N], bytes.get(at..).unwrap_or_default());
        window[..rest.len()].copy_from_slice(rest);
        window
    }
    // Choosing between two addresses keeps the usual case to a single load.
    let spare;
    *match bytes.get(at..at + N) {
        Some(window) => window.try_into().expect("N bytes"),
        None => {
            spare = padded(bytes, at);
            &spare
        }
    }
}

/// Fetches `items[at]` into the first-level cache. It need not exist.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], at: usize) {
    super::prefetch::line(items.as_ptr().wrapping_add(at).cast());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mask_has_the_bit_of_each_byte_that_passes() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let bits = random.u64(..);
            assert_eq!(mask::<64>(|index| bits >> index & 1 == 1), bits);
            assert_eq!(mask::<16>(|index| bits >> index & 1 == 1), bits & 0xFFFF);
        }
    }
}
