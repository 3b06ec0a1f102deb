//! LZ4, on the whole file and with no checksum.

use anyhow::{Result, ensure};
use harness::Coder;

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
