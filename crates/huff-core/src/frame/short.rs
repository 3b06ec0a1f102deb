//! Short frames: one block that is a whole frame, for small messages.
//!
//! ```text
//! 1 byte      F5
//! 1 byte      bits 0-1: the size class. Bit 2: an id follows. Bits 3-7: 10110.
//! 2-5 bytes   the kind (4 bits), the uncompressed length and the body's (6, 10, 14 or 18 bits each)
//! 4 bytes     the dictionary's id, if there is one
//! 1 byte      the CRC-8 of all that
//! the body, and the block's check
//! ```

use std::ops::RangeInclusive;

use super::block_header::{BlockHeader, Content, Parsed};
use super::check;
use super::grammar::{Block, Grammar};
use super::header::{Header, ID_LEN, MAGIC};
use crate::Error;
use crate::arch::words::read_le;
use crate::error::Damage;

const TAG: u8 = 0xB0;
const CLASS: u8 = 3;
const HAS_ID: u8 = 4;
const KIND_BITS: usize = 4;

/// The most uncompressed bytes in a short frame.
pub(crate) const MAX_DATA_LEN: usize = (1 << length_bits(CLASS)) - 1;
/// The lengths of an empty frame, which no frame of any kind is under, and of the longest one.
pub(crate) const MIN_LEN: usize = header_len(0) + check::LEN;
pub(crate) const MAX_LEN: usize = MAX_HEADER_LEN + MAX_DATA_LEN + check::LEN;
pub(super) const MAX_HEADER_LEN: usize = header_len(CLASS | HAS_ID);

/// The width of both lengths, for the second byte `flags`.
const fn length_bits(flags: u8) -> usize {
    6 + 4 * (flags & CLASS) as usize
}

/// Where the lengths end.
const fn lengths_end(flags: u8) -> usize {
    2 + (KIND_BITS + 2 * length_bits(flags)) / 8
}

const fn header_len(flags: u8) -> usize {
    lengths_end(flags) + if flags & HAS_ID == 0 { 1 } else { ID_LEN + 1 }
}

/// The second byte of a frame with `len` bytes of data, which takes the smallest class that it can.
fn flags_for(len: usize, has_id: bool) -> u8 {
    let class = (0..CLASS).filter(|&class| len >> length_bits(class) != 0).count() as u8;
    TAG | class | if has_id { HAS_ID } else { 0 }
}

/// The length of the header for `len` bytes of data in `frame`.
pub(super) fn header_len_for(frame: &Header, len: usize) -> usize {
    header_len(flags_for(len, frame.dictionary.is_some()))
}

/// Whether `bytes` begin as only a short frame does.
pub(super) fn begins(bytes: &[u8]) -> bool {
    matches!(*bytes, [first, second, ..] if first == MAGIC[0] && second & !(CLASS | HAS_ID) == TAG)
}

pub(super) fn write_header(frame: &Header, header: &BlockHeader, out: &mut [u8]) {
    let flags = flags_for(header.uncompressed_len, frame.dictionary.is_some());
    let lengths = (header.body_len as u64) << length_bits(flags) | header.uncompressed_len as u64;
    let word = lengths << KIND_BITS | u64::from(header.content.id());
    // Each field is written whole, and the next one overwrites what is too much.
    let mut bytes = [0; 16];
    bytes[..2].copy_from_slice(&[MAGIC[0], flags]);
    bytes[2..10].copy_from_slice(&word.to_le_bytes());
    let id = frame.dictionary.unwrap_or(0);
    bytes[lengths_end(flags)..][..ID_LEN].copy_from_slice(&id.to_le_bytes());
    bytes[header.len - 1] = check::crc8(&bytes[..header.len - 1]);
    out[..header.len].copy_from_slice(&bytes[..header.len]);
}

/// Parses the header of the frame that [`begins`] `bytes`, which lie at `offset` in the stream.
#[inline(always)]
pub(super) fn parse(bytes: &[u8], offset: u64) -> Result<Parsed<Block>, Error> {
    let (flags, len) = (bytes[1], header_len(bytes[1]));
    let Some((&crc, fields)) = bytes.get(..len).and_then(<[u8]>::split_last) else {
        return Ok(Parsed::Need(len));
    };
    if !check::holds(crc, check::crc8(fields)) {
        return Err(Damage("the frame header fails its check").at(offset));
    }
    let (word, id) = (read_le(&fields[2..lengths_end(flags)]), &fields[lengths_end(flags)..]);
    let value = word as u32 % (1 << KIND_BITS);
    let uncompressed_len = (word >> KIND_BITS) as usize % (1 << length_bits(flags));
    let body_len = (word >> KIND_BITS >> length_bits(flags)) as usize;
    let id = Some(read_le(id) as u32).filter(|&id| id != 0);
    let frame = Header::short(uncompressed_len, id);
    let content = Content::in_frame(value as u8, &frame)
        .filter(|content| matches!(content, Content::Data(_) | Content::Empty))
        .ok_or(Error::Unsupported { offset, field: "block kind", value })?;
    let valid = match content {
        Content::Empty => uncompressed_len == 0 && body_len == 0,
        _ => (1..=uncompressed_len).contains(&body_len),
    };
    if !valid || flags != flags_for(uncompressed_len, id.is_some()) {
        return Err(Damage("the frame header gives impossible lengths or an id of 0").at(offset));
    }
    let header = BlockHeader { content, end_of_message: true, uncompressed_len, body_len, len };
    let context = Grammar::at(frame, 0).context(uncompressed_len);
    Ok(Parsed::Done(Block { frame, header, context, offset }))
}

/// Where the last frame in `bytes` ends whose header is intact and puts its end within `ends`.
///
/// A body may hold what looks like such a header, so this shows only that a frame may end there.
pub(crate) fn last_end(bytes: &[u8], ends: RangeInclusive<usize>) -> Option<usize> {
    (0..bytes.len()).rev().filter(|&at| begins(&bytes[at..])).find_map(|at| {
        let block = parse(&bytes[at..], 0).ok()?.done()?;
        Some(at + block.header.block_len()).filter(|end| ends.contains(end))
    })
}
