//! Partitions each tile down the tree.

use super::tree::{Node, Tree};
use super::{TILE, buffers};
use crate::arch::{CHUNK, Kernels, Ranks, kernels, prefetch, vectorised, whole_chunks};
use crate::block::scratch::Scratch;
use crate::code::canonical::Canonical;
use crate::code::lengths::MAX_LEN;

/// A code in the form that the encoder walks.
pub(in crate::block) struct Plan {
    tree: Tree,
    ranks: Ranks,
    /// The symbols of the lowest ranks.
    first: [u8; MAX_LEN],
}

impl Plan {
    pub fn new(code: &Canonical) -> Self {
        let tree = Tree::new(code);
        let (ranks, first) = ranks(code, &tree);
        Self { tree, ranks, first }
    }
}

/// Writes the payload at the start of `out` and returns its length, or `None` if that would not
/// leave a chunk of `out` to spare. The code covers every byte of `raw`.
#[inline]
pub(in crate::block) fn encode(
    plan: &Plan,
    raw: &[u8],
    out: &mut [u8],
    scratch: &mut Scratch,
) -> Option<usize> {
    // The root may put a tile of symbols before their ranks.
    let (a, b) = buffers(scratch, raw.len(), whole_chunks(raw.len().min(TILE)));
    let mut walk = Walk { kernels: kernels(), tree: &plan.tree, out, len: 0 };
    for (index, tile) in raw.chunks(TILE).enumerate() {
        if let Some(next @ [_, ..]) = raw.get((index + 1) * TILE..) {
            prefetch::soon(prefetch::Stream::Raw, next);
        }
        walk.root(tile, plan, a, b)?;
    }
    Some(walk.len)
}

/// Numbers the symbols from left to right, so that every internal node is a comparison. Within a
/// group the numbers are rotated until their low bits are the index.
fn ranks(code: &Canonical, tree: &Tree) -> (Ranks, [u8; MAX_LEN]) {
    // Fixed-length copies need no branches. Each overwrites what the last one wrote in excess.
    let (mut by_rank, mut len) = ([0; 256 + 128], 0);
    vectorised(
        #[inline(always)]
        || {
            for (bits, first) in tree.groups() {
                let size = 1 << bits;
                let rotation = len % size;
                by_rank[len..][..128].copy_from_slice(code.symbols_from(first + rotation as u8));
                by_rank[len + size - rotation..][..128].copy_from_slice(code.symbols_from(first));
                len += size;
            }
        },
    );
    let (mut of, mut all_bits) = ([0; 256], 0);
    for (rank, &symbol) in by_rank[..len].iter().enumerate() {
        of[usize::from(symbol)] = rank as u8;
        all_bits |= symbol;
    }
    (Ranks { of, ascii: all_bits < 128 }, *by_rank.first_chunk().expect("more than 15"))
}

struct Walk<'a> {
    kernels: &'static Kernels,
    tree: &'a Tree,
    out: &'a mut [u8],
    len: usize,
}

impl Walk<'_> {
    /// Claims the output for `bits`, and returns it with all that follows.
    fn claim(&mut self, bits: usize) -> Option<&mut [u8]> {
        let start = self.len;
        self.len += bits.div_ceil(8);
        (self.len + CHUNK <= self.out.len()).then(|| &mut self.out[start..])
    }

    fn root(&mut self, tile: &[u8], plan: &Plan, a: &mut [u8], b: &mut [u8]) -> Option<()> {
        let (kernels, mut len, mut index) = (self.kernels, tile.len(), 0);
        // A common symbol that is a left child on its own is removed by value. Only the rest need
        // ranks.
        while let Node::Internal { .. } = self.tree.node(index)
            && let Node::Group { bits: 0, .. } = self.tree.node(index + 1)
        {
            let (symbol, bitmap) = (plan.first[index / 2], self.claim(len)?);
            len = match index {
                0 => kernels.compact(tile, symbol, bitmap, a),
                _ => kernels.compact_in_place(a, len, symbol, bitmap),
            };
            index += 2;
        }
        // Those left lie at the start of `a`, and their ranks go after them.
        let (symbols, a) = match index {
            0 => (tile, a),
            _ => {
                let (symbols, a) = a.split_at_mut(whole_chunks(len));
                (&symbols[..len], a)
            }
        };
        let Node::Internal { right, threshold } = self.tree.node(index) else {
            // With a threshold of 0 everything goes right, and the bitmap is of no use.
            let (left, bitmap) = b.split_at_mut(whole_chunks(len));
            kernels.map_partition(symbols, &plan.ranks, 0, bitmap, [left, a]);
            return self.node(index, len, a, b);
        };
        let ones = kernels.map_partition(symbols, &plan.ranks, threshold, self.claim(len)?, [b, a]);
        self.node(index + 1, len - ones, b, &mut a[whole_chunks(ones)..])?;
        self.node(right.into(), ones, a, b)
    }

    /// Writes the `len` ranks at the start of `data`. It may overwrite both buffers.
    fn node(
        &mut self,
        mut index: usize,
        mut len: usize,
        data: &mut [u8],
        spare: &mut [u8],
    ) -> Option<()> {
        let kernels = self.kernels;
        while len > 0 {
            match self.tree.node(index) {
                Node::Group { bits: 0, .. } => break,
                Node::Group { bits, .. } => {
                    kernels.pack(data, len, bits.into(), self.claim(len * usize::from(bits))?);
                    break;
                }
                Node::Internal { right, threshold } => {
                    let single = matches!(self.tree.node(index + 1), Node::Group { bits: 0, .. });
                    let bitmap = self.claim(len)?;
                    len = if single {
                        kernels.compact_in_place(data, len, threshold - 1, bitmap)
                    } else {
                        let ones = kernels.partition(data, len, threshold, bitmap, spare);
                        self.node(index + 1, len - ones, spare, &mut data[whole_chunks(ones)..])?;
                        ones
                    };
                    index = right.into();
                }
            }
        }
        Some(())
    }
}
