//! Decompresses one block, and verifies its check.

use std::fmt;

use super::block_header::Content;
use super::check::{self, Position};
use super::grammar::Block;
use super::header::{Header, Version};
use super::history::History;
use crate::Error;
use crate::arch::prefetch;
use crate::arch::words::read_le;
use crate::error::Damage;
use crate::method::{self, Decode, kept_table};

/// Decodes blocks of any frame. A block that is not independent must follow its predecessor.
///
/// The decoding methods take the block at the start of `bytes`. Its data goes either into the
/// decoder's own buffer or into the caller's, which must then hold the history too.
#[derive(Debug, Default)]
pub(crate) struct BlockDecoder {
    method: MethodState,
    history: History,
    /// The uncompressed length of the block that ends the history.
    latest_len: usize,
}

/// The state that is kept between blocks, apart from the history.
#[derive(Default)]
struct MethodState {
    decoder: Option<(Header, Box<dyn Decode>)>,
    has_table: bool,
}

impl BlockDecoder {
    /// Decodes and verifies `block`, whose data is then [`latest`](Self::latest).
    pub fn decode(&mut self, block: &Block, bytes: &[u8]) -> Result<(), Error> {
        verify(block, self.decode_unverified(block, bytes))?;
        self.commit(block);
        Ok(())
    }

    /// Decodes and verifies `block` into the end of `data`, where its history precedes it. On
    /// failure the block's part of `data` is zeroed.
    pub fn decode_in_place(
        &mut self,
        block: &Block,
        bytes: &[u8],
        data: &mut [u8],
    ) -> Result<(), Error> {
        let start = data.len() - block.header.uncompressed_len;
        let found = self.method.decode(block, bytes, &mut data[start - block.history_len()..]);
        verify(block, found).inspect_err(|_| data[start..].fill(0))?;
        self.method.commit(block);
        Ok(())
    }

    /// Copies the history from the end of `data`, so that [`decode`](Self::decode) can continue
    /// after blocks that were decoded in place. They ended at `span_offset` in a span of `frame`.
    pub fn copy_history(&mut self, frame: &Header, span_offset: usize, data: &[u8]) {
        let past = &data[data.len() - frame.history_len(span_offset)..];
        self.history.restart(frame.max_history_len(), past);
        self.latest_len = 0;
    }

    /// Decodes `block`, and returns the position that its check implies. Damaged data implies a
    /// random one. Until [`commit`](Self::commit), another block can be tried instead.
    pub fn decode_unverified(
        &mut self,
        block: &Block,
        bytes: &[u8],
    ) -> Result<Option<Position>, Damage> {
        let past = block.history_len();
        self.history.discard();
        self.latest_len = 0;
        // Only salvage starts inside a span. The check shows whether a block needed what is lost.
        if block.context.independent || past == 0 || self.history.past().len() < past {
            self.history.restart_with_zeros(block.frame.max_history_len(), past);
        }
        self.history.extend(block.header.uncompressed_len);
        self.method.decode(block, bytes, self.history.with_past(past))
    }

    /// Lets later blocks depend on `block`, which has just been decoded.
    pub fn commit(&mut self, block: &Block) {
        self.method.commit(block);
        self.history.close();
        self.latest_len = block.header.uncompressed_len;
    }

    /// The data of the block just committed to the decoder's own buffer.
    pub fn latest(&self) -> &[u8] {
        let past = self.history.past();
        &past[past.len() - self.latest_len..]
    }

    /// Whether the next block may reuse a table, unless it is independent.
    pub fn has_table(&self) -> bool {
        self.method.has_table
    }

    /// Frees scratch memory, and all of the latest block that is not history.
    pub fn shrink(&mut self) {
        self.latest_len = 0;
        self.history.shrink();
        if let Some((_, decoder)) = &mut self.method.decoder {
            decoder.shrink();
        }
    }
}

impl MethodState {
    /// `data` is exactly the block's history and room for its data.
    fn decode(
        &mut self,
        block: &Block,
        bytes: &[u8],
        data: &mut [u8],
    ) -> Result<Option<Position>, Damage> {
        let Block { frame, header, context, .. } = block;
        let (body, check) = bytes[header.len..header.block_len()].split_at(header.body_len);
        let start = data.len() - header.uncompressed_len;
        if let Content::Data(kind) = header.content {
            let identity = |frame: &Header| (frame.version, frame.method, frame.window);
            self.decoder.take_if(|(old, _)| identity(old) != identity(frame));
            let (_, decoder) = self.decoder.get_or_insert_with(|| match frame.version {
                Version::One => (*frame, frame.method.decoder(frame.window)),
                Version::Two => (*frame, method::levels_decoder(frame.window, None)),
            });
            if context.independent {
                decoder.reset();
                self.has_table = false;
            }
            kept_table::after(self.has_table, kind, block.is_full()).ok_or(Damage::NO_TABLE)?;
            prefetch::soon(prefetch::Stream::Plain, &data[start..]);
            // The next block is likely about as long as this one.
            let next = &bytes[header.block_len()..];
            prefetch::soon(
                prefetch::Stream::Coded,
                &next[..next.len().min(body.len() + body.len() / 8)],
            );
            decoder.decode(kind, body, data, start)?;
        }
        Ok(Position::from_salt(read_le(check) as u32 ^ block.checksum(body, &data[start..])))
    }

    fn commit(&mut self, block: &Block) {
        if let (Content::Data(kind), Some((_, decoder))) = (block.header.content, &mut self.decoder)
        {
            decoder.commit();
            self.has_table = kept_table::after(self.has_table, kind, block.is_full()) == Some(true);
        }
    }
}

/// Checks that the position `found` by decoding `block` is the one where the block stands.
fn verify(block: &Block, found: Result<Option<Position>, Damage>) -> Result<(), Error> {
    let expected = block.context.position;
    let damage = match found {
        Ok(Some(found)) if found == expected => return Ok(()),
        Ok(Some(found)) if is_near(found, expected, block.frame.block_size) => {
            Damage("the block is out of place: one was dropped, repeated or reordered")
        }
        Ok(_) => Damage("the block's data fails its checksum"),
        Err(damage) => damage,
    };
    Err(damage.at(block.offset))
}

/// Whether `found` is too close to `expected` to be chance. This only selects the error message.
fn is_near(found: Position, expected: Position, block_size: usize) -> bool {
    let distance = found.since(expected).min(expected.since(found));
    let block_size = block_size as u64;
    distance <= 1 << 17
        || distance == check::EMPTY_STEP
        || (distance.is_multiple_of(block_size) && distance / block_size <= 1 << 16)
}

impl fmt::Debug for MethodState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MethodState").finish_non_exhaustive()
    }
}
