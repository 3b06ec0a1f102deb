//! Decompresses blocks, with the earlier data that they refer to.

use super::body_decoder::{BodyDecoder, Found, Payload, verify};
use super::grammar::Block;
use super::header::Header;
use super::history::History;
use crate::{Dictionary, Error};

/// Decodes blocks of any frame. A block that is not independent must follow its predecessor.
///
/// The decoding methods take the block at the start of `bytes`. Its data goes either into the
/// [`History`] or into the caller's buffer, which must then hold the history too.
#[derive(Debug, Default)]
pub(crate) struct BlockDecoder {
    body: BodyDecoder,
    /// Its owner tells it where frames start.
    pub history: History,
}

impl BlockDecoder {
    pub fn add_dictionary(&mut self, dictionary: &Dictionary) {
        self.body.add_dictionary(dictionary);
    }

    pub fn dictionaries(&self) -> &[Dictionary] {
        self.body.dictionaries()
    }

    /// Checks that it has any dictionary that `frame` names. The frame begins at `offset`.
    pub fn check_dictionary(&self, frame: &Header, offset: u64) -> Result<(), Error> {
        self.body.check_dictionary(frame, offset)
    }

    /// Decodes and verifies `block`, whose data is then the history's [`latest`](History::latest).
    pub fn decode(&mut self, block: &Block, bytes: &[u8]) -> Result<(), Error> {
        self.decode_residual(block, bytes)?;
        self.history.complete(block)
    }

    /// Decodes and verifies all of `block` but the bytes of its far copies.
    pub fn decode_residual(&mut self, block: &Block, bytes: &[u8]) -> Result<(), Error> {
        verify(block, self.decode_unverified(block, bytes))?;
        self.commit();
        Ok(())
    }

    /// Decodes and verifies `block` into `data` from `start`, after all the earlier data of its frame. If
    /// `data` ends sooner than the block, it gets what fits.
    #[inline(always)]
    pub fn decode_onto(
        &mut self,
        block: &Block,
        bytes: &[u8],
        data: &mut [u8],
        start: usize,
    ) -> Result<(), Error> {
        let room = data.len() - start;
        if History::is_in_output(&block.frame) {
            if room == block.header.uncompressed_len {
                return self.decode_in_place(block, bytes, data);
            }
            self.history.copy_from(&block.frame, block.context.span_offset, &data[..start]);
        }
        self.decode(block, bytes)?;
        data[start..].copy_from_slice(&self.history.latest()[..room]);
        Ok(())
    }

    /// Decodes and verifies `block` into the end of `data`, where its history precedes it. On failure the
    /// block's part of `data` is zeroed. That history must be [in the output](History::is_in_output).
    #[inline(always)]
    pub fn decode_in_place(
        &mut self,
        block: &Block,
        bytes: &[u8],
        data: &mut [u8],
    ) -> Result<(), Error> {
        let start = data.len() - block.header.uncompressed_len;
        let with_history = &mut data[start - block.history_len()..];
        let found = self.body.decode(block, bytes, Payload::whole(block, bytes), with_history);
        verify(block, found).inspect_err(|_| data[start..].fill(0))?;
        self.body.commit();
        Ok(())
    }

    /// Decodes the residual of `block`, and returns the position that its check implies. Damaged
    /// data implies a random one. Until [`commit`](Self::commit), another block can be tried instead.
    pub fn decode_unverified(&mut self, block: &Block, bytes: &[u8]) -> Found {
        let (payload, data) = self.history.open(block, bytes)?;
        self.body.decode(block, bytes, payload, data)
    }

    /// Lets later blocks depend on the one that has just been decoded.
    pub fn commit(&mut self) {
        self.body.commit();
        self.history.commit();
    }

    /// Whether the next block may reuse a table, unless it is independent.
    pub fn has_table(&self) -> bool {
        self.body.has_table()
    }

    /// Frees scratch memory, and all of the latest block that is not history.
    pub fn shrink(&mut self) {
        self.history.shrink();
        self.body.shrink();
    }
}
