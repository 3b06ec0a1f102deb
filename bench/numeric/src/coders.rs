//! What a contender does, and the two that need no type.

use anyhow::Result;
use huff_core::{Compressor, Decompressor, Options};

pub trait Coder {
    /// `compressed` is over twice as long as `raw`.
    fn compress(&mut self, raw: &[u8], compressed: &mut [u8]) -> Result<usize>;

    fn decompress(&mut self, compressed: &[u8], raw: &mut [u8]) -> Result<()>;
}

/// With its framing and checksums, which no peer here has.
pub struct Huff(Compressor, Decompressor);

impl Huff {
    pub fn new(level: u32) -> Self {
        Self(Compressor::new(Options::default().with_level(level)), Decompressor::default())
    }
}

impl Coder for Huff {
    fn compress(&mut self, raw: &[u8], compressed: &mut [u8]) -> Result<usize> {
        Ok(self.0.compress_into(raw, compressed)?)
    }

    fn decompress(&mut self, compressed: &[u8], raw: &mut [u8]) -> Result<()> {
        self.1.decompress_into(compressed, raw)?;
        Ok(())
    }
}

/// At level 1, with contexts that stay warm.
pub struct Zstd(zstd::bulk::Compressor<'static>, zstd::bulk::Decompressor<'static>);

impl Zstd {
    pub fn new() -> Result<Self> {
        Ok(Self(zstd::bulk::Compressor::new(1)?, zstd::bulk::Decompressor::new()?))
    }
}

impl Coder for Zstd {
    fn compress(&mut self, raw: &[u8], compressed: &mut [u8]) -> Result<usize> {
        Ok(self.0.compress_to_buffer(raw, compressed)?)
    }

    fn decompress(&mut self, compressed: &[u8], raw: &mut [u8]) -> Result<()> {
        self.1.decompress_to_buffer(compressed, raw)?;
        Ok(())
    }
}
