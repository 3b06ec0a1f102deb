//! The tier for x86-64 with AVX-512 VBMI2: Ice Lake, Zen 4 and later.

/// Compiles each function with the features that [`detect`] checks.
macro_rules! avx512 {
    ($($function:item)*) => {$(
        #[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2,avx512vpopcntdq,bmi1,bmi2,lzcnt,popcnt")]
        $function
    )*};
}

mod columns;
mod count;
mod deflate;
mod matches;
mod pivot;
mod planes;

use std::arch::x86_64::__m512i;

use super::pivot::mode;
use super::{Features, Kernels};

pub(super) fn detect() -> Option<&'static Kernels> {
    let present = is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vl")
        && is_x86_feature_detected!("avx512vbmi")
        && is_x86_feature_detected!("avx512vbmi2")
        && is_x86_feature_detected!("avx512vpopcntdq")
        && super::avx2::detect().is_some();
    present.then_some(&KERNELS)
}

static KERNELS: Kernels = Kernels {
    name: "avx512",
    features: Features::Avx512,
    count: count::count,
    find_symbols: count::find_symbols,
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

avx512! {
    pub(super) fn with_features<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
}

#[inline(always)]
const fn vector(bytes: [u8; 64]) -> __m512i {
    // SAFETY: both types are 64 bytes, valid in any pattern.
    unsafe { std::mem::transmute(bytes) }
}
