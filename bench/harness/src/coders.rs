//! What a contender does, and huff and zstd as contenders. Both reuse their contexts.

use anyhow::Result;
use huff_core::{Compressor, Decompressor, Dictionary, Options};
use zstd::bulk;
use zstd::dict::{DecoderDictionary, EncoderDictionary};

pub trait Coder {
    fn name(&self) -> String;

    /// `compressed` is over twice as long as `raw`.
    fn compress(&mut self, raw: &[u8], compressed: &mut [u8]) -> Result<usize>;

    /// Restores one piece to the start of `raw`. Where there is only one piece, `raw` has its
    /// length, and a peer may keep block lengths and tables from `compress` on the side.
    fn decompress(&mut self, compressed: &[u8], raw: &mut [u8]) -> Result<()>;

    /// The bytes charged for what is kept on the side. This is not timed.
    fn side_len(&self) -> usize {
        0
    }
}

/// huff through its public API, with framing and checksums.
pub struct Huff(String, Compressor, Decompressor);

impl Huff {
    pub fn new(name: impl Into<String>, options: Options) -> Self {
        Self(name.into(), Compressor::new(options), Decompressor::default())
    }

    pub fn at_level(level: u32) -> Self {
        Self::new(format!("huff -{level}"), Options::default().with_level(level))
    }

    pub fn with_dictionary(self, dictionary: &Dictionary) -> Self {
        Self(self.0, self.1.with_dictionary(dictionary), self.2.with_dictionary(dictionary))
    }
}

impl Coder for Huff {
    fn name(&self) -> String {
        self.0.clone()
    }

    fn compress(&mut self, raw: &[u8], compressed: &mut [u8]) -> Result<usize> {
        Ok(self.1.compress_into(raw, compressed)?)
    }

    fn decompress(&mut self, compressed: &[u8], raw: &mut [u8]) -> Result<()> {
        Ok(self.2.decompress_into(compressed, raw).map(drop)?)
    }
}

/// A zstd dictionary, digested for one level.
pub struct Prepared(i32, EncoderDictionary<'static>, DecoderDictionary<'static>);

impl Prepared {
    pub fn new(bytes: &[u8], level: i32) -> Self {
        Self(level, EncoderDictionary::copy(bytes, level), DecoderDictionary::copy(bytes))
    }
}

/// zstd, with no checksum unless one is asked for.
pub struct Zstd<'a> {
    level: i32,
    pub compressor: bulk::Compressor<'a>,
    decompressor: bulk::Decompressor<'a>,
}

impl<'a> Zstd<'a> {
    pub fn at_level(level: i32) -> Result<Self> {
        let compressor = bulk::Compressor::new(level)?;
        Ok(Self { level, compressor, decompressor: bulk::Decompressor::new()? })
    }

    pub fn with_dictionary(Prepared(level, encoding, decoding): &'a Prepared) -> Result<Self> {
        Ok(Self {
            level: *level,
            compressor: bulk::Compressor::with_prepared_dictionary(encoding)?,
            decompressor: bulk::Decompressor::with_prepared_dictionary(decoding)?,
        })
    }

    pub fn with_checksum(mut self) -> Result<Self> {
        self.compressor.include_checksum(true)?;
        Ok(self)
    }
}

impl Coder for Zstd<'_> {
    fn name(&self) -> String {
        format!("zstd -{}", self.level)
    }

    fn compress(&mut self, raw: &[u8], compressed: &mut [u8]) -> Result<usize> {
        Ok(self.compressor.compress_to_buffer(raw, compressed)?)
    }

    fn decompress(&mut self, compressed: &[u8], raw: &mut [u8]) -> Result<()> {
        Ok(self.decompressor.decompress_to_buffer(compressed, raw).map(drop)?)
    }
}
