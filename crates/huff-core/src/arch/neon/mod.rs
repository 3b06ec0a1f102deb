//! The tier for little-endian AArch64.

/// Compiles each function with the feature that [`detect`] checks.
macro_rules! neon {
    ($($function:item)*) => {$(
        #[target_feature(enable = "neon")]
        $function
    )*};
}

mod pivot;
mod planes;

use std::arch::aarch64::*;

use super::Kernels;
use super::pivot::mode;

pub(super) fn detect() -> Option<&'static Kernels> {
    std::arch::is_aarch64_feature_detected!("neon").then_some(&KERNELS)
}

static KERNELS: Kernels = Kernels {
    name: "neon",
    count: super::scalar::count,
    gather: pivot::gather,
    partition: pivot::partition::<{ mode::PLAIN }>,
    map_partition: pivot::partition::<{ mode::MAP }>,
    sift: pivot::partition::<{ mode::SIFT }>,
    pack: pivot::pack,
    merge: pivot::merge::<false>,
    spread: pivot::merge::<true>,
    unpack: pivot::unpack,
    count_ones: super::scalar::count_ones,
    sort_by_length: super::scalar::sort_by_length,
    split: planes::split,
    join: planes::join,
};

/// Sixteen plain bytes, in any pattern.
trait Bytes16: Copy {}

impl Bytes16 for [u8; 16] {}
impl Bytes16 for [i16; 8] {}
impl Bytes16 for int16x8_t {}
impl Bytes16 for uint8x16_t {}
impl Bytes16 for uint16x8_t {}
impl Bytes16 for uint32x4_t {}
impl Bytes16 for uint64x2_t {}

/// The same bytes as another type.
#[inline(always)]
fn cast<A: Bytes16, B: Bytes16>(from: A) -> B {
    // SAFETY: every `Bytes16` is 16 plain bytes.
    unsafe { std::mem::transmute_copy(&from) }
}
