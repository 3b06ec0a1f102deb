//! Decompresses blocks, and keeps the earlier data that they refer to.

use super::block_header::Content;
use super::body_decoder::{BodyDecoder, Found, Payload, verify};
use super::expander::Expander;
use super::grammar::Block;
use super::header::Header;
use super::history::History;
use super::queue::Queue;
use crate::block::far::Copies;
use crate::{Dictionary, Error};

/// Decodes blocks of any frame. A block that is not independent must follow its predecessor.
///
/// The decoding methods take the block at the start of `bytes`. Its data goes either into the
/// decoder's own buffer or into the caller's, which must then hold the history too.
///
/// A block of a long frame takes two steps: its residual is decoded, and then expanded. In any
/// other frame the residual is all of the data, and the second step does nothing.
#[derive(Debug, Default)]
pub(crate) struct BlockDecoder {
    body: BodyDecoder,
    history: History,
    /// The length of the residual that ends the history.
    latest_len: usize,
    /// The far copies of the latest block.
    copies: Copies,
    /// Its owner tells it where frames start.
    pub expander: Expander,
    /// The data of the latest block, if that has far copies and they have been verified.
    expanded: Queue,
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

    /// Decodes and verifies `block`, whose data is then [`latest`](Self::latest).
    pub fn decode(&mut self, block: &Block, bytes: &[u8]) -> Result<(), Error> {
        self.decode_residual(block, bytes)?;
        self.expand(block)
    }

    /// Decodes and verifies all of `block` but the bytes of its far copies.
    pub fn decode_residual(&mut self, block: &Block, bytes: &[u8]) -> Result<(), Error> {
        verify(block, self.decode_unverified(block, bytes))?;
        self.commit();
        Ok(())
    }

    /// Adds the residual of `block`, which has just been committed, to the window. Then makes and
    /// verifies its far copies.
    pub fn expand(&mut self, block: &Block) -> Result<(), Error> {
        self.keep_residual(block)?;
        if self.copies.is_empty() {
            return Ok(());
        }
        let (past, len) = (self.history.past(), block.header.uncompressed_len);
        let own_len = past.len() - self.latest_len;
        let residual = (own_len, &past[own_len..]);
        self.expander.expand(block, &self.copies, residual, self.expanded.room(len))?;
        self.expanded.commit(len);
        Ok(())
    }

    /// The first half of [`expand`](Self::expand).
    pub fn keep_residual(&mut self, block: &Block) -> Result<(), Error> {
        if !block.frame.is_long() {
            return Ok(());
        }
        self.expander.catch_up(block.context.span, self.history.past())
    }

    /// Decodes and verifies `block` into the end of `data`, where its history precedes it. On
    /// failure the block's part of `data` is zeroed. The frame must not be long.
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

    /// Copies the history from the end of `data`, so that [`decode`](Self::decode) can continue
    /// after blocks that were decoded in place. They ended at `span_offset` in a span of `frame`.
    pub fn copy_history(&mut self, frame: &Header, span_offset: usize, data: &[u8]) {
        let past = &data[data.len() - frame.history_len(span_offset)..];
        self.history.restart(frame.max_history_len(), past);
        self.latest_len = 0;
    }

    /// Decodes the residual of `block`, and returns the position that its check implies. Damaged
    /// data implies a random one. Until [`commit`](Self::commit), another block can be tried instead.
    pub fn decode_unverified(&mut self, block: &Block, bytes: &[u8]) -> Found {
        self.history.discard();
        self.latest_len = 0;
        self.copies.list.clear();
        self.expanded.clear();
        let payload = match block.header.content {
            Content::Far => Payload::after_copies(block, bytes, &mut self.copies)?,
            _ => Payload::whole(block, bytes),
        };
        let (mut past, held) = (block.history_len(), self.history.past().len());
        if block.frame.is_long() && !block.context.independent {
            past = past.min(held);
        }
        // Only salvage starts inside a span. The check shows whether a block needed what is lost.
        if block.context.independent || past == 0 || held < past {
            self.history.restart_with_zeros(block.frame.max_history_len(), past);
        }
        self.history.extend(payload.residual_len);
        self.body.decode(block, bytes, payload, self.history.with_past(past))
    }

    /// Lets later blocks depend on the one that has just been decoded.
    pub fn commit(&mut self) {
        self.body.commit();
        self.latest_len = self.history.open_block().len();
        self.history.close();
    }

    /// The data of the block just decoded into the decoder's own buffer. It is empty while far
    /// copies are still to be made.
    pub fn latest(&self) -> &[u8] {
        if self.copies.is_empty() { self.residual() } else { self.expanded.bytes() }
    }

    /// The residual of the latest block.
    pub fn residual(&self) -> &[u8] {
        let past = self.history.past();
        &past[past.len() - self.latest_len..]
    }

    /// In a long frame, the residual of the current span so far.
    pub fn span_residual(&self) -> &[u8] {
        self.history.past()
    }

    /// The far copies of the latest block.
    pub fn copies(&self) -> &Copies {
        &self.copies
    }

    /// Whether the next block may reuse a table, unless it is independent.
    pub fn has_table(&self) -> bool {
        self.body.has_table()
    }

    /// Frees scratch memory, and all of the latest block that is not history.
    pub fn shrink(&mut self) {
        (self.latest_len, self.copies, self.expanded) = Default::default();
        self.history.shrink();
        self.body.shrink();
    }
}
