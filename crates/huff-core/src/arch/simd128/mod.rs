//! The tier for WebAssembly with 128-bit SIMD. A module cannot ask its host for features, so this
//! tier exists only in a build with `-C target-feature=+simd128`.

/// The whole build has the tier's feature, so a function needs nothing added.
macro_rules! simd128 {
    ($($function:item)*) => { $($function)* };
}

mod columns;
mod matches;
mod pivot;
mod planes;

use std::arch::wasm32::*;

use super::pivot::mode;
use super::{Features, Kernels};

pub(super) static KERNELS: Kernels = Kernels {
    name: "simd128",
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

#[inline(always)]
fn vector(bytes: [u8; 16]) -> v128 {
    // SAFETY: both types are 16 bytes, valid in any pattern.
    unsafe { std::mem::transmute(bytes) }
}
