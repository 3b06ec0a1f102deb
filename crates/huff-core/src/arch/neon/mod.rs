//! The tier for little-endian AArch64.

/// Compiles each function with the feature that [`detect`] checks.
macro_rules! neon {
    ($($function:item)*) => {$(
        #[target_feature(enable = "neon")]
        $function
    )*};
}

mod columns;
mod matches;
mod pivot;
mod planes;

use std::arch::aarch64::*;

use super::pivot::mode;
use super::{Features, Kernels};

pub(super) fn detect() -> Option<&'static Kernels> {
    std::arch::is_aarch64_feature_detected!("neon").then_some(&KERNELS)
}

static KERNELS: Kernels = Kernels {
    name: "neon",
    features: Features::Baseline,
    count: super::scalar::count,
    find_symbols: pivot::find_symbols,
    partition: pivot::partition::<{ mode::SPLIT }>,
    map_partition: pivot::partition::<{ mode::MAP }>,
    compact: pivot::partition::<{ mode::COMPACT }>,
    pack: pivot::pack,
    merge: pivot::merge::<false>,
    expand: pivot::merge::<true>,
    unpack: pivot::unpack,
    count_ones: super::scalar::count_ones,
    sort_by_length: pivot::sort_by_length,
    split: planes::split,
    join: planes::join,
    matches: matches::PASSES,
    columns: columns::COLUMNS,
    deflate: super::deflate::portable::PASSES,
};

/// A type that is just sixteen bytes, in any pattern.
///
/// # Safety
///
/// The type has a size of 16 bytes and no padding, and every pattern of them is a value.
unsafe trait Bytes16: Copy {}

// SAFETY: 16 integers of 8 bits.
unsafe impl Bytes16 for [u8; 16] {}
// SAFETY: 4 integers of 32 bits.
unsafe impl Bytes16 for [u32; 4] {}
// SAFETY: 8 integers of 16 bits.
unsafe impl Bytes16 for [i16; 8] {}
// SAFETY: 8 integers of 16 bits.
unsafe impl Bytes16 for int16x8_t {}
// SAFETY: 16 integers of 8 bits.
unsafe impl Bytes16 for uint8x16_t {}
// SAFETY: 8 integers of 16 bits.
unsafe impl Bytes16 for uint16x8_t {}
// SAFETY: 4 integers of 32 bits.
unsafe impl Bytes16 for uint32x4_t {}
// SAFETY: 2 integers of 64 bits.
unsafe impl Bytes16 for uint64x2_t {}

/// The same bytes as another type.
#[inline(always)]
fn cast<A: Bytes16, B: Bytes16>(from: A) -> B {
    // SAFETY: every `Bytes16` is 16 bytes, valid in any pattern.
    unsafe { std::mem::transmute_copy(&from) }
}
