//! The comparisons of a match finder. They are inlined into its loop, so they use only what every
//! CPU of the target has: SSE2 on x86-64, simd128 where the build has that, and whole
//! words elsewhere.

#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
use std::arch::wasm32::*;
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

/// The bytes that one step compares. Most matches end within it, which keeps the loop predictable.
pub(super) const STEP: usize =
    if cfg!(any(target_arch = "x86_64", all(target_arch = "wasm32", target_feature = "simd128"))) {
        32
    } else {
        16
    };

/// The same for a step backwards.
const BACK_STEP: usize = STEP / 2;

/// The `LEN` bytes at `at` and those `offset` before them, if both are in `bytes` and not the same.
#[inline(always)]
fn pair<const LEN: usize>(bytes: &[u8], at: usize, offset: usize) -> Option<[&[u8; LEN]; 2]> {
    let fits = offset.wrapping_sub(1) < at && at < (bytes.len() + 1).saturating_sub(LEN);
    // SAFETY: `offset <= at`, and `at + LEN <= bytes.len()`.
    fits.then(|| unsafe {
        [&*bytes.as_ptr().add(at - offset).cast(), &*bytes.as_ptr().add(at).cast()]
    })
}

/// Whether a match of `LEN` bytes, at most four, starts at `at`. None does in the last three bytes.
#[inline(always)]
pub(crate) fn repeats<const LEN: usize>(bytes: &[u8], at: usize, offset: usize) -> bool {
    let Some([&earlier, &later]) = pair::<4>(bytes, at, offset) else { return false };
    (u32::from_le_bytes(earlier) ^ u32::from_le_bytes(later)) << (32 - 8 * LEN) == 0
}

/// How many bytes from `at` on equal those `offset` before them. It is 0 for an offset of 0, and if
/// either position is outside `bytes`.
#[inline(always)]
pub(crate) fn match_len(bytes: &[u8], at: usize, offset: usize) -> usize {
    let Some([earlier, later]) = pair(bytes, at, offset) else {
        return last_bytes(bytes, at, offset);
    };
    if let Some(len) = first_difference(earlier, later) {
        return len;
    }
    let mut end = at + STEP;
    while let Some([earlier, later]) = pair(bytes, end, offset) {
        if let Some(equal) = first_difference(earlier, later) {
            return end + equal - at;
        }
        end += STEP;
    }
    end - at + last_bytes(bytes, end, offset)
}

/// How many bytes at the start of `a` equal those at the start of `b`.
#[inline(always)]
pub(crate) fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let (mut len, most) = (0, a.len().min(b.len()));
    for (a, b) in a[..most].as_chunks().0.iter().zip(b[..most].as_chunks().0) {
        if let Some(equal) = first_difference(a, b) {
            return len + equal;
        }
        len += STEP;
    }
    len + a[len..].iter().zip(&b[len..]).take_while(|(a, b)| a == b).count()
}

/// How many of the last `limit` bytes of `a` equal those of `b`.
#[inline(always)]
pub(crate) fn common_suffix(a: &[u8], b: &[u8], limit: usize) -> usize {
    let (mut len, most) = (0, a.len().min(b.len()));
    while len + BACK_STEP <= most {
        // SAFETY: by the test above, both have a step before their last `len` bytes.
        let step =
            |bytes: &[u8]| unsafe { &*bytes.as_ptr().add(bytes.len() - len - BACK_STEP).cast() };
        let equal = equal_at_end(step(a), step(b));
        len += equal;
        if equal < BACK_STEP || len >= limit {
            return len.min(limit);
        }
    }
    let pairs = a.iter().rev().zip(b.iter().rev()).take(limit).skip(len);
    len + pairs.take_while(|(a, b)| a == b).count()
}

/// How many of the `limit` bytes before `at` equal those `offset` before them, which is at most `at`.
#[inline(always)]
pub(crate) fn match_len_before(bytes: &[u8], at: usize, offset: usize, limit: usize) -> usize {
    let later = &bytes[..at];
    common_suffix(&later[..at - offset], later, limit)
}

/// [`match_len`], a byte at a time.
#[cold]
#[inline(never)]
pub(super) fn last_bytes(bytes: &[u8], at: usize, offset: usize) -> usize {
    if !(1..=at).contains(&offset) || at > bytes.len() {
        return 0;
    }
    bytes[at - offset..].iter().zip(&bytes[at..]).take_while(|(a, b)| a == b).count()
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(super) fn first_difference(a: &[u8; STEP], b: &[u8; STEP]) -> Option<usize> {
    // SAFETY: every x86-64 CPU has SSE2, and each half is 16 of the 32 bytes.
    let equal = |half: usize| unsafe {
        let load = |bytes: &[u8; STEP]| _mm_loadu_si128(bytes.as_ptr().add(half).cast());
        (_mm_movemask_epi8(_mm_cmpeq_epi8(load(a), load(b))) as u32) << half
    };
    let unequal = !(equal(0) | equal(16));
    (unequal != 0).then(|| unequal.trailing_zeros() as usize)
}

/// A bit for each of the 16 bytes from `at` in which `a` and `b` differ.
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
#[inline(always)]
fn unequal<const LEN: usize>(a: &[u8; LEN], b: &[u8; LEN], at: usize) -> u16 {
    // SAFETY: the slicing checks that there are 16 bytes.
    let load = |bytes: &[u8; LEN]| unsafe { v128_load(bytes[at..][..16].as_ptr().cast()) };
    !u8x16_bitmask(u8x16_eq(load(a), load(b)))
}

#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
#[inline(always)]
pub(super) fn first_difference(a: &[u8; STEP], b: &[u8; STEP]) -> Option<usize> {
    let unequal = u32::from(unequal(a, b, 0)) | u32::from(unequal(a, b, 16)) << 16;
    (unequal != 0).then(|| unequal.trailing_zeros() as usize)
}

#[cfg(not(any(target_arch = "x86_64", all(target_arch = "wasm32", target_feature = "simd128"))))]
#[inline(always)]
pub(super) fn first_difference(a: &[u8; STEP], b: &[u8; STEP]) -> Option<usize> {
    let unequal = u128::from_le_bytes(*a) ^ u128::from_le_bytes(*b);
    (unequal != 0).then(|| unequal.trailing_zeros() as usize / 8)
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn equal_at_end(a: &[u8; BACK_STEP], b: &[u8; BACK_STEP]) -> usize {
    // SAFETY: every x86-64 CPU has SSE2, and each has 16 bytes.
    let equal = unsafe {
        let load = |bytes: &[u8; BACK_STEP]| _mm_loadu_si128(bytes.as_ptr().cast());
        _mm_movemask_epi8(_mm_cmpeq_epi8(load(a), load(b)))
    };
    (equal << BACK_STEP).leading_ones() as usize
}

#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
#[inline(always)]
fn equal_at_end(a: &[u8; BACK_STEP], b: &[u8; BACK_STEP]) -> usize {
    unequal(a, b, 0).leading_zeros() as usize
}

#[cfg(not(any(target_arch = "x86_64", all(target_arch = "wasm32", target_feature = "simd128"))))]
#[inline(always)]
fn equal_at_end(a: &[u8; BACK_STEP], b: &[u8; BACK_STEP]) -> usize {
    (u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b)).leading_zeros() as usize / 8
}

/// `row` with `entry` put first and its last one dropped. It moves in whole vectors, since a load
/// must wait for a mix of smaller stores to reach the cache.
#[inline(always)]
pub(crate) fn shifted_in<const WAYS: usize>(row: &[u32; WAYS], entry: u32) -> [u32; WAYS] {
    let mut shifted = [entry; WAYS];
    #[cfg(target_arch = "x86_64")]
    if let (quads, []) = row.as_chunks::<4>() {
        // SAFETY: every x86-64 CPU has SSE2, and a quad is 16 bytes.
        unsafe {
            let mut carry = _mm_cvtsi32_si128(entry as i32);
            for (from, to) in quads.iter().zip(shifted.as_chunks_mut::<4>().0) {
                let quad = _mm_loadu_si128(from.as_ptr().cast());
                _mm_storeu_si128(
                    to.as_mut_ptr().cast(),
                    _mm_or_si128(_mm_slli_si128::<4>(quad), carry),
                );
                carry = _mm_srli_si128::<12>(quad);
            }
        }
        return shifted;
    }
    shifted[1..].copy_from_slice(&row[..WAYS - 1]);
    shifted
}

/// A bit for each of `row` that lies from 1 to `reach` before `key`, modulo 2^32.
#[inline(always)]
pub(crate) fn near<const WAYS: usize>(row: &[u32; WAYS], key: u32, reach: u32) -> u64 {
    let last = key.wrapping_sub(1);
    #[cfg(target_arch = "x86_64")]
    if let (quads, []) = row.as_chunks::<4>() {
        // With the top bit of both sides flipped, a signed comparison is the unsigned one.
        // SAFETY: every x86-64 CPU has SSE2, and a quad is 16 bytes.
        let hits = |quad: &[u32; 4]| unsafe {
            let flipped = |value: u32| _mm_set1_epi32(value as i32 ^ i32::MIN);
            let (last, reach) = (flipped(last), flipped(reach));
            let distance = _mm_sub_epi32(last, _mm_loadu_si128(quad.as_ptr().cast()));
            _mm_movemask_ps(_mm_castsi128_ps(_mm_cmplt_epi32(distance, reach))) as u64
        };
        return quads.iter().rfold(0, |all, quad| all << 4 | hits(quad));
    }
    #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
    if let (quads, []) = row.as_chunks::<4>() {
        let hits = |&[a, b, c, d]: &[u32; 4]| {
            let distance = u32x4_sub(u32x4_splat(last), u32x4(a, b, c, d));
            u64::from(u32x4_bitmask(u32x4_lt(distance, u32x4_splat(reach))))
        };
        return quads.iter().rfold(0, |all, quad| all << 4 | hits(quad));
    }
    row.iter().rfold(0, |all, &entry| all << 1 | u64::from(last.wrapping_sub(entry) < reach))
}

/// Those of the `hits` of [`near`] whose match from `at` may be longer than `len`: the four bytes up
/// to that point agree. It looks at the whole row, so that the loads overlap and no branch is lost.
#[inline(always)]
pub(crate) fn longer<const WAYS: usize>(
    bytes: &[u8],
    (at, len): (usize, usize),
    (row, key): (&[u32; WAYS], u32),
    hits: u64,
) -> u64 {
    let start = at + len.saturating_sub(3);
    let Some(&word) = bytes.get(start..).and_then(<[u8]>::first_chunk::<4>) else { return hits };
    let mut agreeing = 0;
    for (way, &entry) in row.iter().enumerate() {
        let earlier = start.saturating_sub(key.wrapping_sub(entry) as usize);
        // SAFETY: `earlier` is at most `start`, and four bytes follow that.
        let earlier = unsafe { bytes.as_ptr().add(earlier).cast::<[u8; 4]>().read() };
        agreeing |= u64::from(earlier == word) << way;
    }
    hits & agreeing
}
