//! A block's header: a little-endian word and its CRC-8.
//!
//! ```text
//! bits     0-3   4               5      6-18                     19-31
//! compact  kind  end of message  1      uncompressed length - 1  body length - 1
//!
//! bits     0-3   4               5      6     7-31
//! wide     kind  end of message  0      full  body length
//! ```
//!
//! A data block that is neither compact nor full adds its uncompressed length (3) and another
//! CRC-8. The first check is always at the same offset, so a damaged header never makes a reader
//! wait for more input.

use super::check;
use super::header::Header;
use crate::Error;
use crate::arch::words::read_le;
use crate::block::{Kind, MAX_GROWTH};
use crate::error::Damage;

pub(crate) const BASE_LEN: usize = 5;
pub(crate) const MAX_LEN: usize = 9;
const COMPACT_MAX: usize = 1 << 13;
/// The body length of an end block, and the greatest one of an index block. `end` and `index`
/// define their contents.
pub(super) const END_BODY_LEN: usize = 16;
pub(super) const MAX_INDEX_BODY_LEN: usize = 8202;

const END_OF_MESSAGE: u32 = 1 << 4;
const COMPACT: u32 = 1 << 5;
const FULL: u32 = 1 << 6;

/// What a block holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    /// At least one uncompressed byte.
    Data(Kind),
    /// A list of far copies, and then the body of any residual. Only a long frame has these.
    Far,
    Empty,
    Index,
    End,
}

impl Content {
    pub(super) fn id(self) -> u8 {
        match self {
            Self::Data(kind) => kind.id(),
            Self::Far => 0,
            Self::Empty => 13,
            Self::Index => 14,
            Self::End => 15,
        }
    }

    fn from_id(id: u8) -> Option<Self> {
        let others = [Self::Far, Self::Empty, Self::Index, Self::End];
        Kind::from_id(id).map(Self::Data).or_else(|| others.into_iter().find(|c| c.id() == id))
    }

    /// What `id` stands for in `frame`, if it may appear there.
    pub(super) fn in_frame(id: u8, frame: &Header) -> Option<Self> {
        match Self::from_id(id)? {
            Self::Data(_) => frame.version.kind(id).map(Self::Data),
            Self::Far if !frame.is_long() => None,
            other => Some(other),
        }
    }

    /// The format's name for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Data(kind) => kind.name(),
            Self::Far => "far",
            Self::Empty => "empty",
            Self::Index => "index",
            Self::End => "end",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BlockHeader {
    pub content: Content,
    pub end_of_message: bool,
    pub uncompressed_len: usize,
    /// The length of the body, between this header and the check.
    pub body_len: usize,
    /// The length of this header.
    pub len: usize,
}

/// The outcome of parsing bytes that may be too few.
#[derive(Debug)]
pub(crate) enum Parsed<T> {
    Done(T),
    /// Parsing needs at least this many bytes in all. It is safe to call again with fewer.
    Need(usize),
}

impl<T> Parsed<T> {
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Parsed<U> {
        match self {
            Self::Done(value) => Parsed::Done(convert(value)),
            Self::Need(len) => Parsed::Need(len),
        }
    }

    pub fn done(self) -> Option<T> {
        match self {
            Self::Done(value) => Some(value),
            Self::Need(_) => None,
        }
    }
}

impl BlockHeader {
    /// The header's length for `uncompressed_len` bytes, known before they are compressed.
    pub fn len_for(uncompressed_len: usize, block_size: usize) -> usize {
        if uncompressed_len <= COMPACT_MAX || uncompressed_len == block_size {
            BASE_LEN
        } else {
            MAX_LEN
        }
    }

    /// The longest body of a block of `uncompressed_len` bytes.
    pub fn max_body_len(uncompressed_len: usize, block_size: usize) -> usize {
        if uncompressed_len <= COMPACT_MAX - MAX_GROWTH && uncompressed_len < block_size {
            uncompressed_len + MAX_GROWTH
        } else {
            uncompressed_len
        }
    }

    /// Fills in the header and the check of an index or end block whose body is already in `block`.
    pub fn seal_control(content: Content, block: &mut [u8]) {
        let body_len = block.len() - BASE_LEN - check::LEN;
        let header =
            Self { content, end_of_message: false, uncompressed_len: 0, body_len, len: BASE_LEN };
        header.write(usize::MAX, block);
        let (body, check) = block[BASE_LEN..].split_at_mut(body_len);
        check.copy_from_slice(&check::crc32c(body).to_le_bytes());
    }

    /// The length of the whole block: header, body and check.
    pub fn block_len(&self) -> usize {
        self.len + self.body_len + check::LEN
    }

    pub fn write(&self, block_size: usize, out: &mut [u8]) {
        let (data, body) = (self.uncompressed_len as u32, self.body_len as u32);
        let lengths = if self.uncompressed_len == block_size {
            FULL | body << 7
        } else if (1..=COMPACT_MAX).contains(&self.uncompressed_len) {
            COMPACT | (data - 1) << 6 | (body - 1) << 19
        } else {
            body << 7
        };
        let end_of_message = if self.end_of_message { END_OF_MESSAGE } else { 0 };
        let word = u32::from(self.content.id()) | end_of_message | lengths;
        out[..4].copy_from_slice(&word.to_le_bytes());
        out[4] = check::crc8(&out[..4]);
        if self.len == MAX_LEN {
            out[5..8].copy_from_slice(&data.to_le_bytes()[..3]);
            out[8] = check::crc8(&out[5..8]);
        }
    }

    /// Parses the header at the start of `bytes`, which lie in `frame` at `offset` in the stream.
    pub fn parse(bytes: &[u8], frame: &Header, offset: u64) -> Result<Parsed<Self>, Error> {
        Self::parse_with(bytes, frame.block_size, |id| Content::in_frame(id, frame), offset)
    }

    /// Parses `bytes` as a block header of any format version, in a frame with `block_size`.
    pub fn recognise(bytes: &[u8], block_size: usize) -> Option<Self> {
        Self::parse_with(bytes, block_size, Content::from_id, 0).ok()?.done()
    }

    #[inline]
    fn parse_with(
        bytes: &[u8],
        block_size: usize,
        content_of: impl Fn(u8) -> Option<Content>,
        offset: u64,
    ) -> Result<Parsed<Self>, Error> {
        let checked = |field: &[u8]| match field.split_last() {
            Some((&crc, field)) if check::holds(crc, check::crc8(field)) => {
                Ok(read_le(field) as u32)
            }
            _ => Err(Damage("a block header fails its check").at(offset)),
        };
        let Some(base) = bytes.get(..BASE_LEN) else { return Ok(Parsed::Need(BASE_LEN)) };
        let word = checked(base)?;
        let value = word & 15;
        let content = content_of(value as u8).ok_or(Error::Unsupported {
            offset,
            field: "block kind",
            value,
        })?;
        let (compact, full) = (word & COMPACT != 0, word & (COMPACT | FULL) == FULL);
        let (mut len, mut uncompressed_len, mut body_len) = (BASE_LEN, 0, (word >> 7) as usize);
        if compact {
            uncompressed_len = (word >> 6) as usize % COMPACT_MAX + 1;
            body_len = (word >> 19) as usize + 1;
        } else if full {
            uncompressed_len = block_size;
        } else if let Content::Data(_) | Content::Far = content {
            let Some(field) = bytes.get(BASE_LEN..MAX_LEN) else {
                return Ok(Parsed::Need(MAX_LEN));
            };
            (len, uncompressed_len) = (MAX_LEN, checked(field)? as usize);
        }
        let end_of_message = word & END_OF_MESSAGE != 0;
        let valid = match content {
            Content::Data(_) | Content::Far => {
                (full || uncompressed_len < block_size)
                    && len == Self::len_for(uncompressed_len, block_size)
                    && (1..=Self::max_body_len(uncompressed_len, block_size)).contains(&body_len)
            }
            Content::Empty => uncompressed_len == 0 && body_len == 0,
            Content::Index => {
                uncompressed_len == 0 && !end_of_message && body_len <= MAX_INDEX_BODY_LEN
            }
            Content::End => uncompressed_len == 0 && !end_of_message && body_len == END_BODY_LEN,
        };
        if !valid {
            return Err(Damage("a block header gives impossible lengths").at(offset));
        }
        Ok(Parsed::Done(Self { content, end_of_message, uncompressed_len, body_len, len }))
    }
}
