//! The gzip encoders. Each reuses its context and computes its CRC, and libdeflate reads them all.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use flate2::{Compress, Compression, FlushCompress, Status};
use harness::Coder;
use huff_core::{Compressor, Format, Options};
use libdeflater::{CompressionLvl, Decompressor};

use crate::isal::Isal;

const WINDOW_BITS: u8 = 15;

type Encode = Box<dyn FnMut(&[u8], &mut [u8]) -> Result<usize>>;

pub struct Gzip {
    name: String,
    encode: Encode,
    decompressor: Decompressor,
}

impl Gzip {
    /// `name` is a library and a level, such as `huff:1`.
    pub fn new(name: &str, isal: &Path) -> Result<Self> {
        let (library, level) = name.split_once(':').context("a coder is LIBRARY:LEVEL")?;
        let level: u32 = level.parse()?;
        let encode: Encode = match library {
            "huff" => {
                let options = Options::default().with_format(Format::Gzip).with_level(level);
                let mut huff = Compressor::new(options);
                Box::new(move |raw, compressed| Ok(huff.compress_into(raw, compressed)?))
            }
            "isal" => {
                let mut isal = Isal::open(isal, level).context("loading ISA-L; see --isal")?;
                Box::new(move |raw, compressed| isal.compress(raw, compressed))
            }
            "libdeflate" => {
                let level =
                    CompressionLvl::new(level as i32).map_err(|error| anyhow!("{error:?}"))?;
                let mut libdeflate = libdeflater::Compressor::new(level);
                Box::new(move |raw, compressed| Ok(libdeflate.gzip_compress(raw, compressed)?))
            }
            "zlib-rs" => {
                let mut zlib = Compress::new_gzip(Compression::new(level), WINDOW_BITS);
                Box::new(move |raw, compressed| {
                    zlib.reset();
                    let status = zlib.compress(raw, compressed, FlushCompress::Finish)?;
                    ensure!(status == Status::StreamEnd, "zlib-rs ran out of room");
                    Ok(zlib.total_out() as usize)
                })
            }
            _ => bail!("the libraries are huff, isal, libdeflate and zlib-rs"),
        };
        Ok(Self { name: name.to_owned(), encode, decompressor: Decompressor::new() })
    }
}

impl Coder for Gzip {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn compress(&mut self, raw: &[u8], compressed: &mut [u8]) -> Result<usize> {
        (self.encode)(raw, compressed)
    }

    fn decompress(&mut self, compressed: &[u8], raw: &mut [u8]) -> Result<()> {
        Ok(self.decompressor.gzip_decompress(compressed, raw).map(drop)?)
    }
}
