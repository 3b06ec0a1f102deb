//! The pivot payload, after Marcin Żukowski's PivCo-Huffman: a code's bits grouped by tree node.
//!
//! In a classic payload each codeword's position depends on the one before, which defeats SIMD.
//! Here an internal node has a bitmap that sends each symbol passing through it left or right, so
//! encoding is a vector partition and decoding a vector merge. A leaf is a *group* of 2^k symbols
//! of one code length, and has a k-bit index for each symbol that reaches it.
//!
//! The nodes follow in pre-order, each padded to a byte. No size is stored, since the population
//! count of a bitmap gives the sizes of its children. The padding and the set-up of each node make
//! this the worse choice for short data.

mod decode;
mod encode;
mod tree;

pub(super) use decode::decode;
pub(super) use encode::{Plan, encode};

use super::scratch::Scratch;
use crate::arch::{CHUNK, whole_chunks};
use crate::code::lengths::MAX_LEN;

/// A payload is cut into tiles of this many symbols, so that the work stays in cache. Tiles of 8 or
/// 16 KiB decode more slowly, because each node's fixed cost is paid once per tile.
const TILE: usize = 32 << 10;

/// The two buffers between which a walk passes the symbols of `len` uncompressed bytes.
///
/// A node starts at most a tile into its buffer, plus a chunk of rounding per level, and a kernel
/// may ask for a tile from there. The first buffer is `longer` by so many bytes.
fn buffers(scratch: &mut Scratch, len: usize, longer: usize) -> (&mut [u8], &mut [u8]) {
    let each = 2 * whole_chunks(len.min(TILE)) + CHUNK * (MAX_LEN + 2);
    scratch.get(longer + 2 * each).split_at_mut(longer + each)
}
