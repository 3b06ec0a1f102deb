//! Takes the far copies out of a long frame's blocks. This is the part of encoding that runs in order.

use std::fmt;

use super::check;
use super::grammar::Grammar;
use crate::block::far::Copies;
use crate::method::far::Finder;

/// The window of a long frame, on the encoder's side. It allocates nothing for other frames.
#[derive(Default)]
pub(super) struct Extractor(Option<Box<Finder>>);

impl Extractor {
    /// Returns the far copies of `block`, which comes next in `grammar`, and moves its residual to
    /// its start.
    pub fn extract(&mut self, block: &mut [u8], grammar: &Grammar) -> Copies {
        let mut copies = Copies::default();
        if !grammar.header.is_long() || block.is_empty() {
            return copies;
        }
        let (finder, span) = (self.0.get_or_insert_default(), grammar.span());
        if grammar.uncompressed_offset == 0 {
            finder.restart(grammar.header.window);
        }
        let residual = finder.split(block, span, &mut copies.list);
        if !copies.is_empty() {
            copies.check = check::crc32c_of_parts(copies.copied(block));
            block[..residual.len()].copy_from_slice(residual);
        }
        copies
    }
}

impl fmt::Debug for Extractor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Extractor").finish_non_exhaustive()
    }
}
