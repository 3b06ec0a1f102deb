//! Puts a block's far copies back into its residual. This is the part of decoding that runs in order.

use super::check;
use super::grammar::Block;
use super::header::Header;
use crate::Error;
use crate::block::far::Copies;
use crate::error::Damage;
use crate::lz::far::Window;

/// The window of a long frame, on the decoder's side.
#[derive(Debug, Default)]
pub(crate) struct Expander {
    window: Window,
}

impl Expander {
    /// Forgets the data of earlier frames.
    pub fn start_frame(&mut self, frame: &Header) {
        if frame.is_long() {
            self.window.restart(frame.window);
        }
    }

    /// How much of the residual of `span` it holds.
    pub fn held(&self, span: u64) -> usize {
        self.window.residual(span).len()
    }

    /// Adds `residual` to what it holds of `span`.
    pub fn append(&mut self, span: u64, residual: &[u8]) -> Result<(), Error> {
        let needed = self.held(span) + residual.len();
        self.window.reserve(span, residual.len()).map_err(|_| Error::OutOfMemory { needed })?;
        self.window.append(span, residual);
        Ok(())
    }

    /// Adds what it lacks of `residual`, which starts at the start of `span`.
    pub fn catch_up(&mut self, span: u64, residual: &[u8]) -> Result<(), Error> {
        self.append(span, residual.get(self.held(span)..).unwrap_or_default())
    }

    /// The spans from which `block` copies more than it holds.
    pub fn missing(&self, block: &Block, copies: &Copies) -> impl Iterator<Item = u64> {
        self.window.missing(block.context.span, copies)
    }

    /// Fills `out` with the data of `block`, and verifies the bytes that it copied. The block's
    /// `residual` starts `own_len` bytes into that of its span.
    pub fn expand(
        &self,
        block: &Block,
        copies: &Copies,
        (own_len, residual): (usize, &[u8]),
        out: &mut [u8],
    ) -> Result<(), Error> {
        let expanded = self.window.expand((block.context.span, own_len), copies, residual, out);
        expanded.map_err(|damage| damage.at(block.offset))?;
        if !check::holds(copies.check, check::crc32c_of_short_parts(copies.copied(out))) {
            return Err(Damage("the block's far copies fail their checksum").at(block.offset));
        }
        Ok(())
    }
}
