//! The LZ coders, each on the whole file and with no checksum.

use anyhow::{Result, ensure};
use zstd_sys::*;

use super::{Coder, zstd_len};

/// zstd at a level, with contexts that stay warm.
pub struct Zstd {
    pub(super) context: *mut ZSTD_CCtx,
    decoder: *mut ZSTD_DCtx,
    pub(super) level: i32,
}

impl Zstd {
    pub fn new(level: i32) -> Self {
        // SAFETY: neither takes an argument.
        let (context, decoder) = unsafe { (ZSTD_createCCtx(), ZSTD_createDCtx()) };
        assert!(!context.is_null() && !decoder.is_null());
        Self { context, decoder, level }
    }
}

impl Drop for Zstd {
    fn drop(&mut self) {
        // SAFETY: `new` made both.
        unsafe { (ZSTD_freeCCtx(self.context), ZSTD_freeDCtx(self.decoder)) };
    }
}

impl Coder for Zstd {
    fn name(&self) -> String {
        format!("zstd -{}", self.level)
    }

    fn compress(&mut self, raw: &[u8], compressed: &mut [u8]) -> Result<usize> {
        // SAFETY: each pointer comes with its length.
        zstd_len(unsafe {
            ZSTD_compressCCtx(
                self.context,
                compressed.as_mut_ptr().cast(),
                compressed.len(),
                raw.as_ptr().cast(),
                raw.len(),
                self.level,
            )
        })
    }

    fn decompress(&mut self, compressed: &[u8], raw: &mut [u8]) -> Result<()> {
        // SAFETY: each pointer comes with its length.
        zstd_len(unsafe {
            ZSTD_decompressDCtx(
                self.decoder,
                raw.as_mut_ptr().cast(),
                raw.len(),
                compressed.as_ptr().cast(),
                compressed.len(),
            )
        })
        .map(drop)
    }
}

pub struct Lz4;

impl Coder for Lz4 {
    fn name(&self) -> String {
        "LZ4".into()
    }

    fn compress(&mut self, raw: &[u8], compressed: &mut [u8]) -> Result<usize> {
        let (len, room) = (raw.len().try_into()?, compressed.len().try_into().unwrap_or(i32::MAX));
        // SAFETY: each pointer comes with its length.
        let len = unsafe {
            lz4_sys::LZ4_compress_default(
                raw.as_ptr().cast(),
                compressed.as_mut_ptr().cast(),
                len,
                room,
            )
        };
        ensure!(len > 0, "LZ4 failed to encode");
        Ok(len as usize)
    }

    fn decompress(&mut self, compressed: &[u8], raw: &mut [u8]) -> Result<()> {
        let (len, room) = (compressed.len().try_into()?, raw.len().try_into()?);
        // SAFETY: each pointer comes with its length.
        let len = unsafe {
            lz4_sys::LZ4_decompress_safe(
                compressed.as_ptr().cast(),
                raw.as_mut_ptr().cast(),
                len,
                room,
            )
        };
        ensure!(len == room, "LZ4 failed to decode");
        Ok(())
    }
}
