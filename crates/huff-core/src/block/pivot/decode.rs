//! Merges each tile up the tree.

use super::tree::{Node, Tree};
use super::{TILE, buffers};
use crate::arch::{Kernels, kernels, prefetch, whole_chunks};
use crate::block::scratch::Scratch;
use crate::block::stages::Stage;
use crate::block::take_bits;
use crate::code::canonical::Canonical;
use crate::error::Damage;

/// Takes a payload from the front of `body`. `code` is one that a table may hold.
#[inline]
pub(in crate::block) fn decode(
    code: &Canonical,
    body: &mut &[u8],
    raw: &mut [u8],
    scratch: &mut Scratch,
) -> Result<(), Damage> {
    Stage::Payload.begin();
    let tree = Tree::new(code);
    let (a, b) = buffers(scratch, raw.len(), 0);
    let mut walk = Walk { kernels: kernels(), code, tree: &tree, body };
    for (index, tile) in raw.chunks_mut(TILE).enumerate() {
        if index > 0 {
            prefetch::soon(
                prefetch::Stream::Compressed,
                walk.body.get(TILE / 2..).unwrap_or_default(),
            );
            prefetch::soon(prefetch::Stream::Raw, tile);
        }
        walk.node(0, tile.len(), tile, a, Some(b))?;
    }
    *body = walk.body;
    Stage::Frame.begin();
    Ok(())
}

struct Walk<'a, 'body> {
    kernels: &'static Kernels,
    code: &'a Canonical,
    tree: &'a Tree,
    body: &'body [u8],
}

impl Walk<'_, '_> {
    /// Puts the `len` symbols that pass through a node at the start of `out`.
    ///
    /// Its children go to `sides`. Until they are merged, `out` is free for theirs. The root's
    /// `out` is the caller's and has no slack, so the root also gets a `spare` buffer.
    fn node(
        &mut self,
        index: usize,
        len: usize,
        out: &mut [u8],
        sides: &mut [u8],
        spare: Option<&mut [u8]>,
    ) -> Result<(), Damage> {
        if len == 0 {
            return Ok(());
        }
        match self.tree.node(index) {
            Node::Group { bits: 0, first } => out[..len].fill(self.code.symbols_from(first)[0]),
            Node::Group { bits, first } => {
                let indices = take_bits(&mut self.body, len * usize::from(bits))?;
                self.kernels.unpack(indices, len, bits.into(), self.code.symbols_from(first), out);
            }
            Node::Internal { right, .. } => {
                let bitmap = take_bits(&mut self.body, len)?;
                let ones = self.kernels.count_ones(&bitmap[..len.div_ceil(8)]);
                let spare = spare.unwrap_or(out);
                if let Node::Group { bits: 0, first } = self.tree.node(index + 1) {
                    self.node(right.into(), ones, sides, spare, None)?;
                    self.kernels.expand(bitmap, len, self.code.symbols_from(first)[0], sides, out);
                } else {
                    let middle = whole_chunks(len - ones);
                    self.node(index + 1, len - ones, sides, spare, None)?;
                    self.node(right.into(), ones, &mut sides[middle..], spare, None)?;
                    self.kernels.merge(bitmap, len, sides, &sides[middle..], out);
                }
            }
        }
        Ok(())
    }
}
