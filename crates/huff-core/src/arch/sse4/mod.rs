//! The tier for x86-64 with SSE4.2 and no AVX2: Nehalem, Bulldozer, Silvermont, and virtual
//! machines whose CPU model is x86-64-v2.

/// Compiles each function with the features that [`detect`] checks.
macro_rules! sse4 {
    ($($function:item)*) => {$(
        #[target_feature(enable = "sse4.2,popcnt")]
        $function
    )*};
}

mod columns;
mod matches;
mod planes;

use super::pivot::mode;
use super::{Features, Kernels};

super::x86::pivot_for!(sse4, std::arch::x86_64::__m128i);

pub(super) fn detect() -> Option<&'static Kernels> {
    let present = is_x86_feature_detected!("ssse3")
        && is_x86_feature_detected!("sse4.1")
        && is_x86_feature_detected!("sse4.2")
        && is_x86_feature_detected!("popcnt");
    present.then_some(&KERNELS)
}

static KERNELS: Kernels = Kernels {
    name: "sse4",
    features: Features::Sse4,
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
    columns: columns::COLUMNS,
    deflate: super::deflate::portable::PASSES,
    matches: matches::PASSES,
};

sse4! {
    pub(super) fn with_features<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
}
