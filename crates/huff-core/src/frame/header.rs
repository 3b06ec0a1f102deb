//! The frame header: magic (4), version, method, flags, block size - 1 (3), window (3), CRC-16 (2).

use super::{check, history};
use crate::arch::words::read_le;
use crate::block::Kind;
use crate::error::Damage;
use crate::options::{MAX_WINDOW, MIN_BLOCK_SIZE, MIN_SPAN_WINDOW, SPAN_LEN};
use crate::{DecodeOptions, Error, Method, Options};

pub(crate) const LEN: usize = 15;
pub(crate) const MAGIC: [u8; 4] = *b"\xF5HUF";
const FLAG_INDEXED: u8 = 1;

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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Version {
    One = 1,
    /// Blocks lie in spans, and may refer to those before them there.
    Two = 2,
}

impl Version {
    pub fn has_kind(self, kind: Kind) -> bool {
        match kind {
            Kind::Modelled => self == Self::One,
            Kind::Matches | Kind::Records | Kind::Message => self == Self::Two,
            _ => true,
        }
    }
}

/// The fields of a frame header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub version: Version,
    pub method: Method,
    pub indexed: bool,
    pub block_size: usize,
    /// In version 1, this is 0 for a method that has no window.
    pub window: usize,
}

impl Header {
    pub fn new(options: &Options) -> Self {
        Self {
            version: if options.has_spans() { Version::Two } else { Version::One },
            method: options.method,
            indexed: options.index && !options.method.chains_blocks(),
            block_size: options.block_size(),
            window: options.window(),
        }
    }

    /// Checks the frame, which begins at `offset`, against `limits`.
    pub fn check_limits(&self, limits: &DecodeOptions, offset: u64) -> Result<(), Error> {
        let (size, limit) = (self.block_size, limits.max_block_size);
        if size > limit {
            return Err(Error::BlockLimit { offset, size, limit });
        }
        let (size, limit) = (self.max_history_len(), limits.max_window);
        if size > limit { Err(Error::WindowLimit { offset, size, limit }) } else { Ok(()) }
    }

    /// How far `uncompressed_offset` lies into its span. Version 1 has no spans, and gives 0.
    pub fn span_offset(&self, uncompressed_offset: u64) -> usize {
        match self.version {
            Version::One => 0,
            Version::Two => (uncompressed_offset % SPAN_LEN as u64) as usize,
        }
    }

    /// How many earlier uncompressed bytes a block at `span_offset` may refer to.
    pub fn history_len(&self, span_offset: usize) -> usize {
        self.max_history_len().min(span_offset)
    }

    pub fn max_history_len(&self) -> usize {
        match self.version {
            Version::One => 0,
            Version::Two => self.window,
        }
    }

    /// What a streaming decoder buffers: a compressed block, and an uncompressed one with the
    /// window.
    pub fn buffer_len(&self) -> usize {
        self.block_size
            + match self.version {
                Version::One => self.block_size + self.window,
                Version::Two => history::max_len(self.window, self.block_size),
            }
    }

    pub fn to_bytes(self) -> [u8; LEN] {
        let mut bytes = [0; LEN];
        bytes[..4].copy_from_slice(&MAGIC);
        bytes[4] = self.version as u8;
        bytes[5] = self.method.id();
        bytes[6] = if self.indexed { FLAG_INDEXED } else { 0 };
        bytes[7..10].copy_from_slice(&(self.block_size - 1).to_le_bytes()[..3]);
        bytes[10..13].copy_from_slice(&self.window.to_le_bytes()[..3]);
        let check = check::crc16(&bytes[..13]);
        bytes[13..].copy_from_slice(&check.to_le_bytes());
        bytes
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
            Some(_) => return Err(unsupported(4, "version")),
        };
        if bytes.len() < LEN {
            return Ok(None);
        }
        if read_le(&bytes[13..LEN]) != u64::from(check::crc16(&bytes[..13])) {
            return Err(Damage("the frame header fails its check").at(offset));
        }
        let method = Method::from_id(bytes[5])
            .filter(|&method| version == Version::One || method == Method::Blockwise)
            .ok_or_else(|| unsupported(5, "method"))?;
        let indexed = bytes[6] & FLAG_INDEXED != 0;
        if bytes[6] & !FLAG_INDEXED != 0 || (indexed && method.chains_blocks()) {
            return Err(unsupported(6, "flags"));
        }
        let block_size = read_le(&bytes[7..10]) as usize + 1;
        if block_size < MIN_BLOCK_SIZE {
            return Err(Damage("the frame's block size is under 256").at(offset));
        }
        if version == Version::Two && block_size > SPAN_LEN {
            return Err(Damage("the frame's block size is over a span's 1 MiB").at(offset));
        }
        let window = read_le(&bytes[10..13]) as usize;
        let windows = match (version, method) {
            (Version::Two, _) => MIN_SPAN_WINDOW..=MAX_WINDOW,
            (Version::One, Method::Window) => 1..=MAX_WINDOW,
            (Version::One, _) => 0..=0,
        };
        if !windows.contains(&window) {
            let value = window as u32;
            return Err(Error::Unsupported { offset: offset + 10, field: "window", value });
        }
        Ok(Some(Self { version, method, indexed, block_size, window }))
    }
}
