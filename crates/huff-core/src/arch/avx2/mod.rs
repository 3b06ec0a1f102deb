//! The tier for x86-64 with AVX2: Haswell, Zen and later.

/// Compiles each function with the features that [`detect`] checks.
macro_rules! avx2 {
    ($($function:item)*) => {$(
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        $function
    )*};
}

mod columns;
mod deflate;
mod matches;
mod planes;

use std::arch::x86_64::__m256i;

use super::pivot::mode;
use super::{Features, Kernels};

super::x86::pivot_for!(avx2, std::arch::x86_64::__m256i);

pub(super) fn detect() -> Option<&'static Kernels> {
    let present = is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && super::sse4::detect().is_some();
    present.then_some(&KERNELS)
}

static KERNELS: Kernels = Kernels {
    name: "avx2",
    features: Features::Avx2,
    count: super::scalar::count,
    find_symbols: pivot::find_symbols,
    partition: pivot::partition::<{ mode::SPLIT }>,
    map_partition: pivot::partition::<{ mode::MAP }>,
    compact: pivot::partition::<{ mode::COMPACT }>,
    pack: pivot::pack,
    merge: pivot::merge::<false>,
    expand: pivot::merge::<true>,
    unpack: pivot::unpack,
    count_ones: pivot::count_ones,
    sort_by_length: pivot::sort_by_length,
    split: planes::split,
    join: planes::join,
    matches: matches::PASSES,
    columns: columns::COLUMNS,
    deflate: deflate::PASSES,
};

avx2! {
    pub(super) fn with_features<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
}

/// The same bytes in both halves: a shuffle works within each.
#[inline(always)]
const fn twice(bytes: [u8; 16]) -> __m256i {
    // SAFETY: both types are 32 bytes, valid in any pattern.
    unsafe { std::mem::transmute([bytes; 2]) }
}
