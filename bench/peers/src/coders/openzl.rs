//! OpenZL's LZ graph, on the whole file and with no checksum.

use anyhow::{Result, ensure};
use openzl_sys::*;

use super::Coder;

pub struct OpenZl {
    level: i32,
    graph: *mut ZL_Compressor,
    encoder: *mut ZL_CCtx,
    decoder: *mut ZL_DCtx,
}

fn len(report: ZL_Report) -> Result<usize> {
    // SAFETY: each only reads the report.
    unsafe {
        ensure!(ZL_isError(report) == 0, "OpenZL error {}", ZL_errorCode(report));
        Ok(ZL_validResult(report))
    }
}

impl OpenZl {
    pub fn new(level: i32) -> Result<Self> {
        // SAFETY: none takes an argument.
        let (graph, encoder, decoder) =
            unsafe { (ZL_Compressor_create(), ZL_CCtx_create(), ZL_DCtx_create()) };
        ensure!(!graph.is_null() && !encoder.is_null() && !decoder.is_null(), "out of memory");
        let coder = Self { level, graph, encoder, decoder };
        let parameters = [
            (ZL_CParam_stickyParameters, 1),
            (ZL_CParam_formatVersion, ZL_MAX_FORMAT_VERSION as i32),
            (ZL_CParam_compressionLevel, level),
            (ZL_CParam_compressedChecksum, ZL_TernaryParam_disable as i32),
            (ZL_CParam_contentChecksum, ZL_TernaryParam_disable as i32),
        ];
        // SAFETY: all three are live, and `drop` frees the encoder before the graph that it uses.
        unsafe {
            let lz = ZL_GraphID { gid: ZL_StandardGraphID_lz };
            len(ZL_Compressor_selectStartingGraphID(graph, lz))?;
            for (parameter, value) in parameters {
                len(ZL_CCtx_setParameter(encoder, parameter, value))?;
            }
            len(ZL_CCtx_refCompressor(encoder, graph))?;
        }
        Ok(coder)
    }
}

impl Drop for OpenZl {
    fn drop(&mut self) {
        // SAFETY: `new` made all three.
        unsafe {
            ZL_DCtx_free(self.decoder);
            ZL_CCtx_free(self.encoder);
            ZL_Compressor_free(self.graph);
        }
    }
}

impl Coder for OpenZl {
    fn name(&self) -> String {
        format!("OpenZL -{}", self.level)
    }

    fn compress(&mut self, raw: &[u8], compressed: &mut [u8]) -> Result<usize> {
        let (to, from) = (compressed.as_mut_ptr().cast(), raw.as_ptr().cast());
        // SAFETY: each pointer comes with its length.
        len(unsafe { ZL_CCtx_compress(self.encoder, to, compressed.len(), from, raw.len()) })
    }

    fn decompress(&mut self, compressed: &[u8], raw: &mut [u8]) -> Result<()> {
        let (to, from) = (raw.as_mut_ptr().cast(), compressed.as_ptr().cast());
        // SAFETY: each pointer comes with its length.
        len(unsafe { ZL_DCtx_decompress(self.decoder, to, raw.len(), from, compressed.len()) })
            .map(drop)
    }
}
