//! Takes the far copies out of a long frame's blocks. This is the part of encoding that runs in order.

use std::fmt;

use super::check;
use super::grammar::Grammar;
use crate::block::far::Copies;
use crate::lz::far::Finder;

/// The window of a long frame, on the encoder's side. It allocates nothing for other frames.
#[derive(Default)]
pub(super) struct Extractor(Option<Box<Finder>>);

impl Extractor {
    /// Returns the far copies of the block that follows `start` in `bytes`, and comes next in
    /// `grammar`. Its residual moves to the front of `bytes`. Only a long frame has a `start` above 0.
    pub fn extract(&mut self, bytes: &mut [u8], start: usize, grammar: &Grammar) -> Copies {
        let (block, mut copies) = (&bytes[start..], Copies::default());
        if !grammar.header.is_long() || block.is_empty() {
            return copies;
        }
        let (finder, span) = (self.0.get_or_insert_default(), grammar.span());
        if grammar.uncompressed_offset == 0 {
            finder.restart(grammar.header.window);
        }
        let residual = finder.split(block, span, &mut copies.list);
        copies.check = check::crc32c_of_short_parts(copies.copied(block));
        if residual.len() < bytes.len() {
            bytes[..residual.len()].copy_from_slice(residual);
        }
        copies
    }
}

impl fmt::Debug for Extractor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Extractor").finish_non_exhaustive()
    }
}
