//! One framed block to and from its plain bytes: header, method and check together.

use std::fmt;

use super::block_header::{self, BlockHeader, Content};
use super::check::{self, Position};
use super::cursor::Place;
use super::header::Header;
use super::read_le;
use crate::arch::prefetch;
use crate::block::{self, Kind};
use crate::error::Damage;
use crate::method::{Decode, Encode};
use crate::{Error, Filter};

/// The buffer that [`BlockEncoder::encode`] needs for `plain_len` bytes.
pub(super) fn room_for(plain_len: usize) -> usize {
    block_header::MAX_LEN + plain_len + block::SLACK
}

/// A block's check, before its position is stamped on it.
fn checksum(header: &BlockHeader, block_size: usize, body: &[u8], plain: &[u8]) -> u32 {
    // A table that later blocks may reuse has codes which this block's data does not exercise.
    let lasting_table = matches!(header.content, Content::Data(Kind::Pivot | Kind::Serial))
        && header.plain_len < block_size;
    if !lasting_table {
        return check::crc32c(plain);
    }
    let mut digest = crc_fast::Digest::new(crc_fast::CrcAlgorithm::Crc32Iscsi);
    digest.update(body);
    digest.update(plain);
    digest.finalize() as u32
}

/// Codes the blocks of frames with one header.
pub(super) struct BlockEncoder {
    block_size: usize,
    method: Box<dyn Encode>,
    last_len: usize,
}

impl BlockEncoder {
    pub fn new(frame: &Header, filter: Filter) -> Self {
        Self {
            block_size: frame.block_size,
            method: frame.method.encoder(filter, frame.window),
            last_len: 0,
        }
    }

    /// Writes the block for `plain` at the start of `out`, which has [`room_for`] it.
    pub fn encode(
        &mut self,
        plain: &[u8],
        place: Place,
        end_of_message: bool,
        out: &mut [u8],
    ) -> BlockHeader {
        let plain_len = plain.len();
        let len = BlockHeader::len_for(plain_len, self.block_size);
        let (content, coded_len) = if plain.is_empty() {
            (Content::Empty, 0)
        } else {
            if place.afresh {
                self.method.reset();
            }
            // The next block goes after this one, and both are likely as long as the last.
            let next = &out[self.last_len.min(out.len())..];
            prefetch::soon(prefetch::Stream::Coded, &next[..self.last_len.min(next.len())]);
            let body = &mut out[len..][..plain_len + block::SLACK];
            let coded = self.method.encode(plain, plain_len == self.block_size, body);
            debug_assert!(coded.len <= BlockHeader::max_coded_len(plain_len, self.block_size));
            (Content::Data(coded.kind), coded.len)
        };
        let header = BlockHeader { content, end_of_message, plain_len, coded_len, len };
        self.last_len = coded_len;
        header.write(self.block_size, out);
        let (body, rest) = out[len..].split_at_mut(coded_len);
        let check = checksum(&header, self.block_size, body, plain) ^ place.position.stamp();
        rest[..check::LEN].copy_from_slice(&check.to_le_bytes());
        header
    }
}

/// A data or empty block whose header has been read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    pub frame: Header,
    pub header: BlockHeader,
    pub place: Place,
    /// Where it begins in the stream.
    pub offset: u64,
}

/// Decodes blocks of any frame. A block that is not `afresh` must follow its predecessor.
#[derive(Default)]
pub(super) struct BlockDecoder {
    method: Option<(Header, Box<dyn Decode>)>,
}

impl BlockDecoder {
    /// Decodes and verifies the block at the start of `bytes` into `plain`, which has its plain
    /// length. On failure `plain` is zeroed.
    pub fn decode(&mut self, block: &Block, bytes: &[u8], plain: &mut [u8]) -> Result<(), Error> {
        let expected = block.place.position;
        let damage = match self.decode_unplaced(block, bytes, plain) {
            Ok(Some(found)) if found == expected => return Ok(()),
            Ok(Some(found)) if is_near(found, expected, block.frame.block_size) => {
                Damage("the block is out of place: one was dropped, repeated or reordered")
            }
            Ok(_) => Damage("the block's data fails its checksum"),
            Err(damage) => damage,
        };
        plain.fill(0);
        Err(damage.at(block.offset))
    }

    /// Decodes without verifying, and returns the position that the block's check implies. Damaged
    /// data implies a random one.
    pub fn decode_unplaced(
        &mut self,
        block: &Block,
        bytes: &[u8],
        plain: &mut [u8],
    ) -> Result<Option<Position>, Damage> {
        let Block { frame, header, place, .. } = block;
        let (body, check) = bytes[header.len..header.block_len()].split_at(header.coded_len);
        if let Content::Data(kind) = header.content {
            self.method
                .take_if(|(old, _)| (old.method, old.window) != (frame.method, frame.window));
            let (_, method) =
                self.method.get_or_insert_with(|| (*frame, frame.method.decoder(frame.window)));
            if place.afresh {
                method.reset();
            }
            prefetch::soon(prefetch::Stream::Plain, plain);
            // The next block is likely about as long as this one.
            let next = &bytes[header.block_len()..];
            prefetch::soon(
                prefetch::Stream::Coded,
                &next[..next.len().min(body.len() + body.len() / 8)],
            );
            method.decode(kind, body, plain)?;
        }
        let stamp = read_le(check) as u32 ^ checksum(header, frame.block_size, body, plain);
        Ok(Position::from_stamp(stamp))
    }
}

/// Whether `found` is too close to `expected` to be chance. This only words the error.
fn is_near(found: Position, expected: Position, block_size: usize) -> bool {
    let distance = found.since(expected).min(expected.since(found));
    let block_size = block_size as u64;
    distance <= 1 << 17
        || distance == check::EMPTY_STEP
        || (distance.is_multiple_of(block_size) && distance / block_size <= 1 << 16)
}

impl fmt::Debug for BlockEncoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BlockEncoder").finish_non_exhaustive()
    }
}

impl fmt::Debug for BlockDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BlockDecoder").finish_non_exhaustive()
    }
}
