//! The pivot kernels of the SSE4 and AVX2 tiers, written once over [`Rows`].
//!
//! Each function is inlined into one that enables the tier's features, and has the `# Safety` section
//! of the kernel type that it implements.

pub(super) mod fields;
mod lookup;
pub(super) mod merge;
pub(super) mod partition;
mod quads;
mod rows;
pub(super) mod symbols;

use rows::{ROW, Rows};

/// Defines the module `pivot`, with each kernel built for `$V` inside the macro `$tier`.
macro_rules! pivot_for {
    ($tier:ident, $V:ty) => {
        mod pivot {
            use $crate::arch::pivot::{MergeArgs, PartitionArgs};
            use $crate::arch::x86::{fields, merge, partition, symbols};
            use $crate::arch::{ByteSet, CHUNK, scalar};

            $tier! {
                pub(super) unsafe fn partition<const MODE: u8>(args: &PartitionArgs) -> usize {
                    // SAFETY: the caller's conditions are passed on.
                    unsafe { partition::partition::<$V, MODE>(args) }
                }

                pub(super) unsafe fn merge<const CONSTANT: bool>(args: &MergeArgs) -> usize {
                    // SAFETY: the caller's conditions are passed on.
                    unsafe { merge::merge::<$V, CONSTANT>(args) }
                }

                pub(super) unsafe fn pack(src: *const u8, chunks: usize, bits: usize, out: *mut u8) {
                    // SAFETY: the caller's conditions are passed on.
                    unsafe { fields::pack::<$V>(src, chunks, bits, out) }
                }

                pub(super) unsafe fn unpack(src: *const u8, chunks: usize, bits: usize, symbols: &[u8; 128], out: *mut u8) {
                    // SAFETY: the caller's conditions are passed on.
                    unsafe { fields::unpack::<$V>(src, chunks, bits, symbols, out) }
                }

                pub(super) fn find_symbols(chunks: &[[u8; CHUNK]], set: &mut ByteSet) {
                    // SAFETY: this function has the tier's features.
                    unsafe { symbols::find::<$V>(chunks, set) }
                }

                pub(super) fn sort_by_length(lengths: &[u8; 256], sorted: &mut [u8; 384]) -> [u16; 17] {
                    // SAFETY: this function has the tier's features.
                    unsafe { symbols::sort_by_length::<$V>(lengths, sorted) }
                }

                pub(super) fn count_ones(bytes: &[u8]) -> usize {
                    scalar::count_ones(bytes)
                }
            }
        }
    };
}
pub(super) use pivot_for;
