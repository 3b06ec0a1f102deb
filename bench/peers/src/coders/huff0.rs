//! zstd's Huffman coder, with a table per block and no checksum.

use anyhow::Result;

use super::{BLOCK, Coder, zstd_len};

/// zstd's own limit on code length for literals.
pub const TABLE_LOG: u32 = 11;
pub type Workspace = [u64; 2048];
pub type CodeTable = [usize; 257];

unsafe extern "C" {
    fn HUF_compress4X_repeat(
        dst: *mut u8,
        capacity: usize,
        src: *const u8,
        len: usize,
        max_symbol: u32,
        table_log: u32,
        workspace: *mut Workspace,
        workspace_len: usize,
        table: *mut CodeTable,
        repeat: *mut i32,
        flags: i32,
    ) -> usize;
    fn HUF_decompress4X_hufOnly_wksp(
        table: *mut u32,
        dst: *mut u8,
        len: usize,
        src: *const u8,
        src_len: usize,
        workspace: *mut Workspace,
        workspace_len: usize,
        flags: i32,
    ) -> usize;
}

pub struct Huff0 {
    /// Bit 0 turns on the BMI2 and assembly loops.
    flags: i32,
    workspace: Workspace,
    codes: CodeTable,
    decoding: [u32; 1 + (1 << 12)],
    block_lens: Vec<usize>,
}

impl Default for Huff0 {
    fn default() -> Self {
        #[cfg(target_arch = "x86_64")]
        let flags = is_x86_feature_detected!("bmi2").into();
        #[cfg(not(target_arch = "x86_64"))]
        let flags = 0;
        let mut decoding = [0; _];
        // The table's first word states its capacity, in two places.
        decoding[0] = 12 * 0x0100_0001;
        Self { flags, workspace: [0; _], codes: [0; _], decoding, block_lens: Vec::new() }
    }
}

impl Coder for Huff0 {
    fn name(&self) -> String {
        "huff0".into()
    }

    fn compress(&mut self, raw: &[u8], compressed: &mut [u8]) -> Result<usize> {
        self.block_lens.clear();
        let mut total = 0;
        for block in raw.chunks(BLOCK) {
            let out = &mut compressed[total..];
            // SAFETY: each pointer comes with its length.
            let mut len = zstd_len(unsafe {
                HUF_compress4X_repeat(
                    out.as_mut_ptr(),
                    out.len(),
                    block.as_ptr(),
                    block.len(),
                    255,
                    TABLE_LOG,
                    &mut self.workspace,
                    size_of::<Workspace>(),
                    &mut self.codes,
                    &mut 0,
                    self.flags,
                )
            })?;
            if len == 0 || len >= block.len() {
                len = block.len();
                out[..len].copy_from_slice(block);
            }
            self.block_lens.push(len);
            total += len;
        }
        Ok(total)
    }

    fn decompress(&mut self, mut compressed: &[u8], raw: &mut [u8]) -> Result<()> {
        for (block, &len) in raw.chunks_mut(BLOCK).zip(&self.block_lens) {
            let body;
            (body, compressed) = compressed.split_at(len);
            if len == block.len() {
                block.copy_from_slice(body);
            } else if len == 1 {
                block.fill(body[0]);
            } else {
                // SAFETY: each pointer comes with its length, and the table states its own.
                zstd_len(unsafe {
                    HUF_decompress4X_hufOnly_wksp(
                        self.decoding.as_mut_ptr(),
                        block.as_mut_ptr(),
                        block.len(),
                        body.as_ptr(),
                        len,
                        &mut self.workspace,
                        size_of::<Workspace>(),
                        self.flags,
                    )
                })?;
            }
        }
        Ok(())
    }

    /// Two bytes for each block's length.
    fn side_len(&self) -> usize {
        2 * self.block_lens.len()
    }
}
