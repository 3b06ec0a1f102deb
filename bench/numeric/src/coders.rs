//! What a contender does, and the two that need no type.

use anyhow::Result;
use huff_core::{Compressor, Decompressor, Options};

pub trait Coder {
    /// `coded` is over twice as long as `plain`.
    fn compress(&mut self, plain: &[u8], coded: &mut [u8]) -> Result<usize>;

    fn decompress(&mut self, coded: &[u8], plain: &mut [u8]) -> Result<()>;
}

/// With its framing and checksums, which no peer here has.
pub struct Huff(Compressor, Decompressor);

impl Huff {
    pub fn new(level: u32) -> Self {
        Self(Compressor::new(Options::default().with_level(level)), Decompressor::default())
    }
}

impl Coder for Huff {
    fn compress(&mut self, plain: &[u8], coded: &mut [u8]) -> Result<usize> {
        Ok(self.0.compress_into(plain, coded)?)
    }

    fn decompress(&mut self, coded: &[u8], plain: &mut [u8]) -> Result<()> {
        self.1.decompress_into(coded, plain)?;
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
    fn compress(&mut self, plain: &[u8], coded: &mut [u8]) -> Result<usize> {
        Ok(self.0.compress_to_buffer(plain, coded)?)
    }

    fn decompress(&mut self, coded: &[u8], plain: &mut [u8]) -> Result<()> {
        self.1.decompress_to_buffer(coded, plain)?;
        Ok(())
    }
}
