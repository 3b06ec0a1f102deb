//! Takes the far copies out of a long frame's blocks. This is the part of encoding that runs in order.

use std::fmt;

use super::check;
use super::grammar::Grammar;
use crate::block::far::Copies;
use crate::lz::far::Finder;
use crate::{Error, Reference};

/// The window of a long frame, on the encoder's side. It allocates nothing for other frames.
#[derive(Default)]
pub(super) struct Extractor {
    reference: Option<Reference>,
    /// After a failure the window lacks a block, so the frame cannot go on.
    finder: Option<Result<Box<Finder>, Error>>,
}

impl Extractor {
    pub fn new(reference: Option<&Reference>) -> Self {
        Self { reference: reference.cloned(), finder: None }
    }

    /// Returns the far copies of the block that follows `start` in `bytes`, and comes next in
    /// `grammar`. Its residual moves to the front of `bytes`. Only a long frame has a `start` above 0.
    pub fn extract(
        &mut self,
        bytes: &mut [u8],
        start: usize,
        grammar: &Grammar,
    ) -> Result<Copies, Error> {
        let (block, mut copies) = (&bytes[start..], Copies::default());
        let Some(shape) = grammar.header.far().filter(|_| !block.is_empty()) else {
            return Ok(copies);
        };
        let is_first = grammar.uncompressed_offset == 0;
        self.finder.take_if(|finder| is_first && finder.is_err());
        let state =
            self.finder.get_or_insert_with(|| Finder::new(self.reference.as_ref()).map(Box::new));
        let finder = state.as_mut().map_err(|error| error.clone())?;
        if is_first {
            finder.restart(shape);
        }
        finder
            .split(block, grammar.span(), &mut copies.list)
            .inspect_err(|error| *state = Err(error.clone()))?;
        copies.check = check::of_copies(shape.list_form(), &copies, block);
        let mut kept = 0;
        for gap in copies.gaps(block.len()) {
            if kept < start + gap.start {
                bytes.copy_within(start + gap.start..start + gap.end, kept);
            }
            kept += gap.len();
        }
        Ok(copies)
    }
}

impl fmt::Debug for Extractor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Extractor").finish_non_exhaustive()
    }
}
