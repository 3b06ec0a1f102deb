//! The tier for any CPU. It works on 64-bit words, which it reads and writes as little-endian.

mod columns;
mod count;
pub(super) mod matches;
mod pivot;
mod planes;

pub(super) use count::count;
pub(super) use pivot::count_ones;

use super::pivot::mode;
use super::{Features, Kernels};

pub(super) static KERNELS: Kernels = Kernels {
    name: "scalar",
    features: Features::Baseline,
    count,
    find_symbols: count::find_symbols,
    partition: pivot::partition::<{ mode::SPLIT }>,
    map_partition: pivot::partition::<{ mode::MAP }>,
    compact: pivot::partition::<{ mode::COMPACT }>,
    pack: pivot::pack,
    merge: pivot::merge::<false>,
    expand: pivot::merge::<true>,
    unpack: pivot::unpack,
    count_ones,
    sort_by_length: pivot::sort_by_length,
    split: planes::split,
    join: planes::join,
    matches: matches::PASSES,
    columns: columns::COLUMNS,
    deflate: super::deflate::portable::PASSES,
};
