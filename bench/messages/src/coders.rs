//! Both compressors, each with reused contexts, a prepared dictionary and its checksum.

use anyhow::Result;
use huff_core::{Compressor, Decompressor, Dictionary, Options};
use zstd::zstd_safe::CParameter;

pub trait Coder {
    /// Writes one frame, and returns its length.
    fn compress(&mut self, raw: &[u8], out: &mut [u8]) -> Result<usize>;
    fn decompress(&mut self, frame: &[u8], out: &mut [u8]) -> Result<usize>;
}

pub struct Huff(Compressor, Decompressor);

impl Huff {
    pub fn new(level: u32, dictionary: Option<&Dictionary>) -> Self {
        let options = Options::default().with_level(level).with_short_frames(true);
        let (compressor, decompressor) = (Compressor::new(options), Decompressor::default());
        match dictionary {
            Some(it) => Self(compressor.with_dictionary(it), decompressor.with_dictionary(it)),
            None => Self(compressor, decompressor),
        }
    }
}

impl Coder for Huff {
    fn compress(&mut self, raw: &[u8], out: &mut [u8]) -> Result<usize> {
        Ok(self.0.compress_into(raw, out)?)
    }

    fn decompress(&mut self, frame: &[u8], out: &mut [u8]) -> Result<usize> {
        Ok(self.1.decompress_into(frame, out)?)
    }
}

/// A zstd dictionary, digested for one level.
pub struct Prepared(zstd::dict::EncoderDictionary<'static>, zstd::dict::DecoderDictionary<'static>);

impl Prepared {
    pub fn new(bytes: &[u8], level: i32) -> Self {
        use zstd::dict::{DecoderDictionary, EncoderDictionary};
        Self(EncoderDictionary::copy(bytes, level), DecoderDictionary::copy(bytes))
    }
}

pub struct Zstd<'a>(zstd::bulk::Compressor<'a>, zstd::bulk::Decompressor<'a>);

impl<'a> Zstd<'a> {
    pub fn new(level: i32, dictionary: Option<&'a Prepared>) -> Result<Self> {
        use zstd::bulk::{Compressor, Decompressor};
        let mut coder = match dictionary {
            Some(Prepared(encoding, decoding)) => Self(
                Compressor::with_prepared_dictionary(encoding)?,
                Decompressor::with_prepared_dictionary(decoding)?,
            ),
            None => Self(Compressor::new(level)?, Decompressor::new()?),
        };
        coder.0.set_parameter(CParameter::ChecksumFlag(true))?;
        Ok(coder)
    }
}

impl Coder for Zstd<'_> {
    fn compress(&mut self, raw: &[u8], out: &mut [u8]) -> Result<usize> {
        Ok(self.0.compress_to_buffer(raw, out)?)
    }

    fn decompress(&mut self, frame: &[u8], out: &mut [u8]) -> Result<usize> {
        Ok(self.1.decompress_to_buffer(frame, out)?)
    }
}
