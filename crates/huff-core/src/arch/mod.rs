//! The SIMD kernels, with a folder for each *tier*: a set of CPU features, such as AVX2. This is
//! the only `unsafe` code in the crate.
//!
//! A tier fills in a [`Kernels`] table with functions on raw pointers that work in whole chunks of
//! 64 elements. The safe methods on that table check the lengths and deal with a partial last
//! chunk, once for all tiers. Every tier gives the same results.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
pub(crate) mod bits;
mod columns;
mod count;
pub(crate) mod crc;
pub(crate) mod deflate;
pub(crate) mod matches;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
pub(crate) mod pages;
mod pivot;
mod planes;
pub(crate) mod prefetch;
mod scalar;
#[cfg(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_endian = "little"),
    all(target_arch = "wasm32", target_feature = "simd128")
))]
mod shared;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
mod simd128;
#[cfg(target_arch = "x86_64")]
mod sse4;
#[cfg(test)]
mod tests;
pub(crate) mod text;
pub(crate) mod words;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::sync::OnceLock;

pub(crate) use columns::{FieldPosition, with_const};
pub(crate) use count::{ByteSet, Lanes};
pub(crate) use pivot::Ranks;
pub(crate) use planes::{PlaneLayout, Transform};

/// The elements that a kernel handles at a time.
pub(crate) const CHUNK: usize = 64;

/// What [`vectorised`] may build code with. A tier names features that its `detect` has checked.
#[derive(Clone, Copy)]
enum Features {
    /// Those of the target, which on AArch64 include NEON.
    Baseline,
    #[cfg(target_arch = "x86_64")]
    Sse4,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// One tier's functions. A reference to one proves that this CPU can run them.
pub(crate) struct Kernels {
    name: &'static str,
    features: Features,
    count: count::Count,
    find_symbols: count::FindSymbols,
    partition: pivot::Partition,
    map_partition: pivot::Partition,
    compact: pivot::Partition,
    pack: pivot::Pack,
    merge: pivot::Merge,
    expand: pivot::Merge,
    unpack: pivot::Unpack,
    count_ones: unsafe fn(&[u8]) -> usize,
    sort_by_length: pivot::SortByLength,
    split: planes::Split,
    join: planes::Join,
    matches: matches::Passes,
    columns: columns::Columns,
    deflate: deflate::Passes,
}

/// The tiers that this CPU can run, fastest first.
fn supported() -> impl Iterator<Item = &'static Kernels> {
    [
        #[cfg(target_arch = "x86_64")]
        avx512::detect(),
        #[cfg(target_arch = "x86_64")]
        avx2::detect(),
        #[cfg(target_arch = "x86_64")]
        sse4::detect(),
        #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
        neon::detect(),
        #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
        Some(&simd128::KERNELS),
        Some(&scalar::KERNELS),
    ]
    .into_iter()
    .flatten()
}

/// The names of the tiers that this CPU can run, fastest first.
pub fn supported_tiers() -> impl Iterator<Item = &'static str> {
    supported().map(|tier| tier.name)
}

/// The fastest supported tier that is not above `cap`. An unknown name caps nothing.
fn pick(cap: &str) -> &'static Kernels {
    const FASTEST_FIRST: [&str; 6] = ["avx512", "avx2", "sse4", "neon", "simd128", "scalar"];
    let level = |name: &str| FASTEST_FIRST.iter().position(|n| n.eq_ignore_ascii_case(name));
    supported().find(|tier| level(tier.name) >= level(cap)).unwrap_or(&scalar::KERNELS)
}

/// The tier in use.
pub(crate) fn kernels() -> &'static Kernels {
    #[cfg(fuzzing)]
    if let Some(tier) = FORCED.get() {
        return tier;
    }
    // A module with no host has no environment to read, and so need not carry a second tier.
    #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
    if cfg!(target_os = "unknown") {
        return &simd128::KERNELS;
    }
    static PICKED: OnceLock<&Kernels> = OnceLock::new();
    PICKED.get_or_init(|| pick(&std::env::var("HUFF_KERNELS").unwrap_or_default()))
}

#[cfg(fuzzing)]
thread_local! {
    static FORCED: std::cell::Cell<Option<&'static Kernels>> = const { std::cell::Cell::new(None) };
}

/// Runs `action` with this thread's tier capped, so that one fuzzing process can compare tiers.
#[cfg(fuzzing)]
pub fn with_tier<T>(cap: &str, action: impl FnOnce() -> T) -> T {
    let outer = FORCED.replace(Some(pick(cap)));
    let result = action();
    FORCED.set(outer);
    result
}

/// The name of the CPU tier in use: `"avx512"`, `"avx2"`, `"sse4"`, `"neon"`, `"simd128"` or
/// `"scalar"`.
///
/// It is picked once, at first use. The environment variable `HUFF_KERNELS`, set to one of those
/// names, caps it. Every tier writes the same bytes.
///
/// ```
/// println!("huff runs on {} kernels", huff_core::kernel_tier());
/// ```
pub fn kernel_tier() -> &'static str {
    kernels().name
}

/// Runs portable code that the compiler can vectorise, built for the tier in use.
///
/// Only what is inlined into `work` gains, so it and its callees are `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    match kernels().features {
        Features::Baseline => work(),
        // SAFETY: a `Kernels` is handed out only if the CPU has the features that it names.
        #[cfg(target_arch = "x86_64")]
        Features::Sse4 => unsafe { sse4::with_features(work) },
        // SAFETY: the same.
        #[cfg(target_arch = "x86_64")]
        Features::Avx2 => unsafe { avx2::with_features(work) },
        // SAFETY: the same.
        #[cfg(target_arch = "x86_64")]
        Features::Avx512 => unsafe { avx512::with_features(work) },
    }
}

/// `len`, rounded up to whole chunks. Where that would wrap, it is more than any slice holds, so a
/// check of a buffer against it cannot pass by accident.
pub(crate) const fn whole_chunks(len: usize) -> usize {
    len.saturating_add(CHUNK - 1) / CHUNK * CHUNK
}

/// Runs `$body` with `$bits`, from 1 to 7, as the constant `$BITS`.
macro_rules! with_const_bits {
    ($bits:expr, $BITS:ident => $body:expr) => {
        $crate::arch::with_const_bits!($bits, $BITS => $body, 1 2 3 4 5 6 7)
    };
    ($bits:expr, $BITS:ident => $body:expr, $($value:literal)*) => {
        match $bits {
            $($value => {
                const $BITS: usize = $value;
                $body
            })*
            _ => unreachable!("a flat group has from 1 to 7 bits"),
        }
    };
}
use with_const_bits;

/// An array of `$len` items, each the value of `$item` with its index as `$index`, at compile time.
macro_rules! const_array {
    ($len:expr, $zero:expr, |$index:ident| $item:expr) => {{
        let mut array = [$zero; $len];
        let mut $index = 0;
        while $index < $len {
            array[$index] = $item;
            $index += 1;
        }
        array
    }};
}
use const_array;
