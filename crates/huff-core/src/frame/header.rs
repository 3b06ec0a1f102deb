//! The frame header.
//!
//! ```text
//! versions 1, 2  magic (4), version, method, flags, block size - 1 (3), window (3), CRC-16 (2)
//! versions 3, 4  magic (4), version, method, flags, block size - 1 (3), window (4), id (4), CRC-16 (2)
//! ```
//!
//! In version 4, a flag puts a reference's length (8) and id (8) before the CRC.

use std::num::NonZeroU64;

use super::{check, history};
use crate::arch::words::read_le;
use crate::block::Kind;
use crate::error::Damage;
use crate::lz::far::{self, Holds};
use crate::options::{
    LONG_SPAN_LEN, MAX_HELD_WINDOW, MAX_LONG_WINDOW, MAX_WINDOW, MIN_BLOCK_SIZE, MIN_SPAN_WINDOW,
    SPAN_LEN,
};
use crate::reference::ReferenceName;
use crate::{DecodeOptions, Error, Format, Method, Options};

/// The header's length in versions 1 and 2, in the later ones, and with a reference.
pub(crate) const MIN_LEN: usize = 15;
const USUAL_LEN: usize = 20;
pub(crate) const MAX_LEN: usize = 36;
/// The bytes of a dictionary's id.
pub(super) const ID_LEN: usize = 4;
pub(crate) const MAGIC: [u8; 4] = *b"\xF5HUF";
const FLAG_INDEXED: u8 = 1;
const FLAG_REFERENCE: u8 = 2;

const OTHER_FORMATS: [(&[u8], &str); 8] = [
    (b"\x1F\x8B", "gzip"),
    (b"\x28\xB5\x2F\xFD", "zstd"),
    (b"\xFD7zXZ", "xz"),
    (b"BZh", "bzip2"),
    (b"\x04\x22\x4D\x18", "lz4"),
    (b"\x02\x21\x4C\x18", "lz4"),
    (b"PK\x03\x04", "zip"),
    (b"PK\x05\x06", "zip"),
];

/// The format's version. The numbers are the format's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Version {
    One = 1,
    /// Blocks lie in spans, and may refer to those before them there.
    Two = 2,
    /// Adds long frames, dictionaries and short frames.
    Three = 3,
    /// Adds columns, and is written only on request.
    Four = 4,
}

impl Version {
    /// The kind of data block that `id` stands for, if this version has one.
    pub fn kind(self, id: u8) -> Option<Kind> {
        match (self, Kind::from_id(id)?) {
            (Self::Two, Kind::Modelled) => None,
            (Self::One, Kind::Matches | Kind::Records | Kind::Message) => None,
            (Self::Four, Kind::Modelled) => Some(Kind::Columns),
            (_, kind) => Some(kind),
        }
    }
}

/// The length of the header that `bytes` begin, as far as they show it.
pub(super) fn least_len(bytes: &[u8]) -> usize {
    match *bytes {
        [_, _, _, _, 4, _, flags, ..] if flags & FLAG_REFERENCE != 0 => MAX_LEN,
        [_, _, _, _, 3 | 4, ..] => USUAL_LEN,
        _ => MIN_LEN,
    }
}

/// The fields of a frame header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub version: Version,
    pub method: Method,
    pub indexed: bool,
    pub block_size: usize,
    /// This is 0 in a short frame, and in version 1 for a method that has no window.
    pub window: usize,
    /// The dictionary's id, which is never 0.
    pub dictionary: Option<u32>,
    pub reference: Option<ReferenceName>,
    /// The frame is one block, whose header stands for the frame's.
    pub short: bool,
}

impl Header {
    /// The header of a frame that is not short. Unless version 4 is asked for, it has the lowest
    /// that will do.
    pub fn new(options: &Options, dictionary: Option<u32>) -> Self {
        let version = match options.has_spans() {
            false => Version::One,
            true if options.format() == Format::HuffV4 => Version::Four,
            true if options.window() <= MAX_WINDOW && dictionary.is_none() => Version::Two,
            true => Version::Three,
        };
        Self {
            version,
            method: options.method,
            indexed: options.index && !options.method.chains_blocks(),
            block_size: options.block_size(),
            window: options.window(),
            dictionary,
            reference: None,
            short: false,
        }
    }

    /// What stands for the header of a short frame with `len` bytes of data.
    pub fn short(len: usize, dictionary: Option<u32>) -> Self {
        let (version, method) = (Version::Three, Method::Blockwise);
        Self {
            version,
            method,
            indexed: false,
            block_size: len,
            window: 0,
            dictionary,
            reference: None,
            short: true,
        }
    }

    /// Its length, if the frame is not short.
    pub fn len(&self) -> usize {
        match self.version {
            _ if self.reference.is_some() => MAX_LEN,
            Version::One | Version::Two => MIN_LEN,
            _ => USUAL_LEN,
        }
    }

    pub fn has_spans(&self) -> bool {
        self.version != Version::One
    }

    /// Whether its blocks may have far copies.
    pub fn is_long(&self) -> bool {
        let most = if self.version >= Version::Four { LONG_SPAN_LEN } else { MAX_WINDOW };
        self.window > most || self.reference.is_some()
    }

    /// What its far copies may take, if it is long.
    pub fn far(&self) -> Option<far::Shape> {
        let holds = if self.version >= Version::Four { Holds::Data } else { Holds::Residual };
        let reference_len = self.reference.map(|name| name.len);
        self.is_long().then_some(far::Shape { window: self.window, holds, reference_len })
    }

    /// The length of its spans, which is also the spacing of its index. Version 1 has only the latter.
    pub fn span_len(&self) -> usize {
        if self.version >= Version::Four || self.is_long() { LONG_SPAN_LEN } else { SPAN_LEN }
    }

    /// Checks the frame, which begins at `offset`, against `limits`.
    pub fn check_limits(&self, limits: &DecodeOptions, offset: u64) -> Result<(), Error> {
        let (size, limit) = (self.block_size, limits.max_block_size);
        if size > limit {
            return Err(Error::BlockLimit { offset, size, limit });
        }
        let limit = limits.window_limit(self.version >= Version::Four);
        let (size, limit) = (self.window, limit.min(MAX_HELD_WINDOW));
        if self.has_spans() && size > limit {
            return Err(Error::WindowLimit { offset, size, limit });
        }
        Ok(())
    }

    /// How far `uncompressed_offset` lies into its span. Version 1 has no spans, and gives 0.
    pub fn span_offset(&self, uncompressed_offset: u64) -> usize {
        if self.has_spans() { uncompressed_offset as usize & (self.span_len() - 1) } else { 0 }
    }

    /// How many earlier bytes a block at `span_offset` may refer to. Far copies make them fewer.
    pub fn history_len(&self, span_offset: usize) -> usize {
        self.max_history_len().min(span_offset)
    }

    pub fn max_history_len(&self) -> usize {
        match self.version {
            Version::One => 0,
            _ if self.is_long() => LONG_SPAN_LEN,
            _ => self.window,
        }
    }

    /// The largest offset of a match, unless there is a dictionary.
    pub fn max_offset(&self) -> usize {
        if self.short || self.is_long() { LONG_SPAN_LEN } else { self.window }
    }

    /// What a streaming decoder buffers: a compressed block, and an uncompressed one with the
    /// window.
    pub fn buffer_len(&self) -> usize {
        let far_len = self.far().map(|shape| shape.max_held_len() + self.block_size);
        self.block_size
            + far_len.unwrap_or(0)
            + match self.version {
                Version::One => self.block_size + self.window,
                _ => history::max_len(self.max_history_len(), self.span_len(), self.block_size),
            }
    }

    /// Passes the header of a frame that is not short to `emit`.
    pub fn write(&self, emit: impl FnOnce(&[u8])) {
        let (mut bytes, len) = ([0; MAX_LEN], self.len());
        bytes[..4].copy_from_slice(&MAGIC);
        bytes[4] = self.version as u8;
        bytes[5] = self.method.id();
        bytes[6] = if self.indexed { FLAG_INDEXED } else { 0 };
        bytes[7..10].copy_from_slice(&(self.block_size - 1).to_le_bytes()[..3]);
        // A shorter header ends within these two fields, at bytes that are then zeros.
        bytes[10..14].copy_from_slice(&(self.window as u32).to_le_bytes());
        bytes[14..18].copy_from_slice(&self.dictionary.unwrap_or(0).to_le_bytes());
        if let Some(ReferenceName { len, id }) = self.reference {
            bytes[6] |= FLAG_REFERENCE;
            bytes[18..26].copy_from_slice(&len.to_le_bytes());
            bytes[26..34].copy_from_slice(&id.get().to_le_bytes());
        }
        let check = check::crc16(&bytes[..len - 2]);
        bytes[len - 2..len].copy_from_slice(&check.to_le_bytes());
        emit(&bytes[..len]);
    }

    /// Parses the header at the start of `bytes`, which lie at `offset` in the stream. Returns
    /// `None` if they are too few but could still become a header.
    pub fn parse(bytes: &[u8], offset: u64) -> Result<Option<Self>, Error> {
        let unsupported = |at: usize, field| Error::Unsupported {
            offset: offset + at as u64,
            field,
            value: bytes[at].into(),
        };
        if bytes.iter().zip(MAGIC).any(|(&byte, magic)| byte != magic) {
            let other = OTHER_FORMATS.iter().find(|(magic, _)| bytes.starts_with(magic));
            return Err(Error::NotHuff { offset, format: other.map(|&(_, name)| name) });
        }
        // Another version may lay out the rest differently, so this comes before the check.
        let version = match bytes.get(4) {
            None => return Ok(None),
            Some(1) => Version::One,
            Some(2) => Version::Two,
            Some(3) => Version::Three,
            Some(4) => Version::Four,
            Some(_) => return Err(unsupported(4, "version")),
        };
        let Some((fields, crc)) = bytes.get(..least_len(bytes)).and_then(<[u8]>::split_last_chunk)
        else {
            return Ok(None);
        };
        if !check::holds(u16::from_le_bytes(*crc), check::crc16(fields)) {
            return Err(Damage("the frame header fails its check").at(offset));
        }
        let method = Method::from_id(bytes[5])
            .filter(|&method| version == Version::One || method == Method::Blockwise)
            .ok_or_else(|| unsupported(5, "method"))?;
        let indexed = bytes[6] & FLAG_INDEXED != 0;
        let known = FLAG_INDEXED | if version >= Version::Four { FLAG_REFERENCE } else { 0 };
        if bytes[6] & !known != 0 || (indexed && method.chains_blocks()) {
            return Err(unsupported(6, "flags"));
        }
        let block_size = read_le(&bytes[7..10]) as usize + 1;
        if block_size < MIN_BLOCK_SIZE {
            return Err(Damage("the frame's block size is under 256").at(offset));
        }
        if version != Version::One && block_size > SPAN_LEN {
            return Err(Damage("the frame's block size is over 1 MiB").at(offset));
        }
        let (fields, name) = fields.split_at(fields.len().min(USUAL_LEN - 2));
        let reference = match name.split_at_checked(8) {
            Some((len, id)) => {
                let id = NonZeroU64::new(read_le(id))
                    .ok_or(Damage("the reference's id is 0").at(offset))?;
                Some(ReferenceName { len: read_le(len), id })
            }
            None => None,
        };
        let (window, id) = fields[10..].split_at_checked(4).unwrap_or((&fields[10..], &[]));
        let window = read_le(window) as usize;
        let dictionary = Some(read_le(id) as u32).filter(|&id| id != 0);
        let windows = match (version, method) {
            _ if reference.is_some() => LONG_SPAN_LEN..=MAX_LONG_WINDOW,
            (Version::Three | Version::Four, _) => MIN_SPAN_WINDOW..=MAX_LONG_WINDOW,
            (Version::Two, _) => MIN_SPAN_WINDOW..=MAX_WINDOW,
            (Version::One, Method::Window) => 1..=MAX_WINDOW,
            (Version::One, _) => 0..=0,
        };
        if !windows.contains(&window) {
            let value = window as u32;
            return Err(Error::Unsupported { offset: offset + 10, field: "window", value });
        }
        Ok(Some(Self {
            version,
            method,
            indexed,
            block_size,
            window,
            dictionary,
            reference,
            short: false,
        }))
    }
}
