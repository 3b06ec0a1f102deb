//! Decoding by single bits.

use crate::code::toolkit::tree::Target;
use crate::code::{Bits, Error, Fault, Tree};

impl Tree {
    /// Moves `node` along one edge. At a leaf, returns its symbol and moves back to the root.
    #[inline]
    pub(in crate::code::toolkit) fn step(
        &self,
        node: &mut usize,
        bit: bool,
    ) -> Result<Option<u32>, Fault> {
        let (next, symbol) = match self.follow(*node, bit) {
            Target::Internal(child) => (child, None),
            Target::Leaf(symbol) => (0, Some(symbol)),
            Target::Nothing => return Err(Fault::NoMatch),
        };
        *node = next;
        Ok(symbol)
    }
}

/// Decodes from bit `position`, with the walk at `node`, to the end of `message`.
pub(super) fn finish(
    tree: &Tree,
    message: &Bits,
    mut node: usize,
    position: u64,
    symbols: &mut Vec<u32>,
) -> Result<(), Error> {
    for index in position..message.len() {
        if let Some(symbol) = tree.step(&mut node, message.bit(index)).map_err(|f| f.at(index))? {
            symbols.push(symbol);
        }
    }
    if node == 0 { Ok(()) } else { Err(Fault::CutCodeword.at(message.len())) }
}
