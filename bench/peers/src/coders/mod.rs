//! The contenders.

mod flushed;
mod huff0;
mod lz;
mod openzl;
mod pivco;

use anyhow::Result;
use huff_core::{Compressor, Decompressor, Filter, Options};

/// The block size of the entropy coders, and huff's default.
const BLOCK: usize = 32 << 10;

pub trait Coder {
    fn name(&self) -> String;

    /// `compressed` is over twice as long as `raw`.
    fn compress(&mut self, raw: &[u8], compressed: &mut [u8]) -> Result<usize>;

    /// Undoes the latest `compress`. A peer may keep block lengths and tables from it on the side.
    fn decompress(&mut self, compressed: &[u8], raw: &mut [u8]) -> Result<()>;

    /// The bytes charged for what is kept on the side. This is not timed.
    fn side_len(&self) -> usize {
        0
    }
}

/// Level 1 and the other entropy coders, with LZ4 and zstd for scale.
pub fn entropy() -> Vec<Box<dyn Coder>> {
    vec![
        Box::new(Huff::new(
            "huff (filter off)".into(),
            Options::default().with_filter(Filter::Off),
        )),
        Box::new(Huff::new("huff (default)".into(), Options::default())),
        Box::new(huff0::Huff0::default()),
        Box::new(pivco::PivCo::for_tier(huff_core::kernel_tier())),
        Box::new(lz::Lz4),
        Box::new(lz::Zstd::new(1)),
    ]
}

/// huff0, then level 1 at each of `sizes`, without and with its filters.
pub fn block_sizes(sizes: &[usize]) -> Vec<Box<dyn Coder>> {
    let mut coders: Vec<Box<dyn Coder>> = vec![Box::new(huff0::Huff0::default())];
    for (&size, filter) in sizes.iter().flat_map(|size| [(size, Filter::Off), (size, Filter::Auto)])
    {
        let options = Options::default().with_block_size(size).with_filter(filter);
        coders.push(Box::new(Huff::new(format!("huff {size} {filter}"), options)));
    }
    coders
}

/// huff and zstd at each of `levels`, then LZ4 and OpenZL's LZ. With `unfiltered`, each of huff's
/// levels runs without filters and numeric models too.
pub fn levels(levels: &[u32], unfiltered: bool) -> Result<Vec<Box<dyn Coder>>> {
    let mut coders = Vec::<Box<dyn Coder>>::new();
    for &level in levels {
        let options = Options::default().with_level(level);
        coders.push(Box::new(Huff::new(format!("huff -{level}"), options)));
        if unfiltered {
            let options = options.with_filter(Filter::Off);
            coders.push(Box::new(Huff::new(format!("huff -{level} (filter off)"), options)));
        }
    }
    for &level in levels {
        coders.push(Box::new(lz::Zstd::new(level.try_into()?)));
    }
    coders.push(Box::new(lz::Lz4));
    coders.push(Box::new(openzl::OpenZl::new(1)?));
    Ok(coders)
}

/// huff and zstd at each of `levels`, with a flush after every `piece_len` bytes.
pub fn flushed(levels: &[u32], piece_len: usize) -> Result<Vec<Box<dyn Coder>>> {
    let mut coders = Vec::<Box<dyn Coder>>::new();
    for &level in levels {
        coders.push(Box::new(flushed::Huff::new(level, piece_len)));
        let coder = lz::Zstd::new(level.try_into()?);
        coders.push(Box::new(flushed::Zstd { coder, piece_len }));
    }
    Ok(coders)
}

/// huff through its public API, with framing and checksums.
pub struct Huff {
    name: String,
    compressor: Compressor,
    decompressor: Decompressor,
}

impl Huff {
    pub fn new(name: String, options: Options) -> Self {
        Self { name, compressor: Compressor::new(options), decompressor: Decompressor::default() }
    }
}

impl Coder for Huff {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn compress(&mut self, raw: &[u8], compressed: &mut [u8]) -> Result<usize> {
        Ok(self.compressor.compress_into(raw, compressed)?)
    }

    fn decompress(&mut self, compressed: &[u8], raw: &mut [u8]) -> Result<()> {
        Ok(self.decompressor.decompress_into(compressed, raw).map(drop)?)
    }
}

/// Turns the result of a zstd function into a length or an error.
fn zstd_len(result: usize) -> Result<usize> {
    // SAFETY: it only compares a number.
    anyhow::ensure!(
        unsafe { zstd_sys::ZSTD_isError(result) } == 0,
        "zstd error {}",
        result.wrapping_neg()
    );
    Ok(result)
}
