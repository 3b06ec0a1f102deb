//! The contenders.

mod flushed;
mod huff0;
mod lz4;
mod openzl;
mod pivco;

use anyhow::Result;
use harness::{Coder, Huff, Zstd};
use huff_core::{Filter, Options};

/// The block size of the entropy coders, and huff's default.
const BLOCK: usize = 32 << 10;

/// Level 1 and the other entropy coders, with LZ4 and zstd for scale.
pub fn entropy() -> Result<Vec<Box<dyn Coder>>> {
    Ok(vec![
        Box::new(Huff::new("huff (filter off)", Options::default().with_filter(Filter::Off))),
        Box::new(Huff::new("huff (default)", Options::default())),
        Box::new(huff0::Huff0::default()),
        Box::new(pivco::PivCo::for_tier(huff_core::kernel_tier())),
        Box::new(lz4::Lz4),
        Box::new(Zstd::at_level(1)?),
    ])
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
        coders.push(Box::new(Zstd::at_level(level.try_into()?)?));
    }
    coders.push(Box::new(lz4::Lz4));
    coders.push(Box::new(openzl::OpenZl::new(1)?));
    Ok(coders)
}

/// huff and zstd at each of `levels`, with a flush after every `piece_len` bytes.
pub fn flushed(levels: &[u32], piece_len: usize) -> Result<Vec<Box<dyn Coder>>> {
    let mut coders = Vec::<Box<dyn Coder>>::new();
    for &level in levels {
        coders.push(Box::new(flushed::Huff::new(level, piece_len)));
        let coder = Zstd::at_level(level.try_into()?)?;
        coders.push(Box::new(flushed::Zstd { coder, piece_len }));
    }
    Ok(coders)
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
