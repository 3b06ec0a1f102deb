//! OpenZL's PivCo-Huffman, with a table per block and no checksum.
//!
//! Its weights stay on the side, so it spends no time writing or parsing a table. It is charged the
//! size that huff0 gives the same table.

use std::ffi::c_void;
use std::ptr::null;

use anyhow::{Result, ensure};
use openzl_sys as _;

use super::huff0::{CodeTable, TABLE_LOG, Workspace};
use super::{BLOCK, Coder, zstd_len};

unsafe extern "C" {
    fn HIST_count_wksp(
        counts: *mut [u32; 256],
        max_symbol: *mut u32,
        src: *const u8,
        len: usize,
        workspace: *mut Workspace,
        workspace_len: usize,
    ) -> usize;
    fn HUF_buildCTable_wksp(
        table: *mut CodeTable,
        counts: *const [u32; 256],
        max_symbol: u32,
        max_bits: u32,
        workspace: *mut Workspace,
        workspace_len: usize,
    ) -> usize;
    fn HUF_writeCTable_wksp(
        dst: *mut u8,
        capacity: usize,
        table: *const CodeTable,
        max_symbol: u32,
        table_log: u32,
        workspace: *mut Workspace,
        workspace_len: usize,
    ) -> usize;
    fn HUF_getNbBitsFromCTable(table: *const CodeTable, symbol: u32) -> u32;

    fn ZL_PivCoHuffmanEncode_select(cpuid: *const c_void) -> *const c_void;
    fn ZL_PivCoHuffmanDecode_select(cpuid: *const c_void) -> *const c_void;
    static ZL_PivCoHuffmanEncode_avx2: c_void;
    static ZL_PivCoHuffmanDecode_avx2: c_void;
    static ZL_PivCoHuffmanEncode_generic: c_void;
    static ZL_PivCoHuffmanDecode_generic: c_void;
    safe fn ZL_PivCoHuffmanEncode_scratchElements(len: usize, block: usize) -> usize;
    safe fn ZL_PivCoHuffmanDecode_scratchBytes(len: usize, block: usize) -> usize;
    fn ZL_PivCoHuffman_encode(
        dst: *mut u8,
        capacity: usize,
        scratch: *mut u8,
        scratch_len: usize,
        weights: *const u8,
        weights_len: usize,
        table_log: i32,
        src: *const u8,
        len: usize,
        block: usize,
        kernels: *const c_void,
    ) -> usize;
    fn ZL_PivCoHuffman_decode(
        dst: *mut u8,
        len: usize,
        scratch: *mut u8,
        scratch_len: usize,
        weights: *const u8,
        weights_len: usize,
        src: *const u8,
        src_len: usize,
        block: usize,
        kernels: *const c_void,
    ) -> bool;
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct CacheLine(#[expect(dead_code, reason = "reached through a pointer")] [u8; 64]);

/// What is kept of a block on the side.
struct Side {
    /// 1 for one repeated byte, and the uncompressed length for a stored block.
    len: usize,
    max_symbol: u32,
    /// 0 if the block has no table.
    table_log: u32,
    weights: [u8; 256],
    codes: CodeTable,
}

pub struct PivCo {
    tier: &'static str,
    encoder: *const c_void,
    decoder: *const c_void,
    workspace: Workspace,
    scratch: Vec<CacheLine>,
    /// Entries past the latest file's blocks are spare.
    sides: Vec<Side>,
    blocks: usize,
}

impl PivCo {
    /// PivCo with the kernels that match huff's tier. They are selected once, here.
    pub fn for_tier(tier: &'static str) -> Self {
        let (tier, encoder, decoder) = match tier {
            "avx2" => {
                (tier, &raw const ZL_PivCoHuffmanEncode_avx2, &raw const ZL_PivCoHuffmanDecode_avx2)
            }
            "sse4" | "scalar" => (
                "generic",
                &raw const ZL_PivCoHuffmanEncode_generic,
                &raw const ZL_PivCoHuffmanDecode_generic,
            ),
            // SAFETY: given null, each asks the CPU itself.
            _ => unsafe {
                (tier, ZL_PivCoHuffmanEncode_select(null()), ZL_PivCoHuffmanDecode_select(null()))
            },
        };
        let len = ZL_PivCoHuffmanEncode_scratchElements(BLOCK, BLOCK)
            .max(ZL_PivCoHuffmanDecode_scratchBytes(BLOCK, BLOCK));
        let scratch = vec![CacheLine([0; 64]); len.div_ceil(64)];
        Self { tier, encoder, decoder, workspace: [0; _], scratch, sides: Vec::new(), blocks: 0 }
    }

    fn compress_block(&mut self, block: &[u8], out: &mut [u8]) -> Result<usize> {
        let (side, room) = (&mut self.sides[self.blocks], size_of::<Workspace>());
        (side.max_symbol, side.table_log) = (255, 0);
        let mut counts = [0; 256];
        // SAFETY: each pointer comes with its length, and the weights are those of a complete code.
        unsafe {
            let most = HIST_count_wksp(
                &mut counts,
                &mut side.max_symbol,
                block.as_ptr(),
                block.len(),
                &mut self.workspace,
                room,
            );
            if zstd_len(most)? == block.len() {
                out[0] = block[0];
                return Ok(1);
            }
            let log = HUF_buildCTable_wksp(
                &mut side.codes,
                &counts,
                side.max_symbol,
                TABLE_LOG,
                &mut self.workspace,
                room,
            );
            let log = zstd_len(log)? as u32;
            for (symbol, weight) in (0..=side.max_symbol).zip(&mut side.weights) {
                let bits = HUF_getNbBitsFromCTable(&side.codes, symbol);
                *weight = if bits == 0 { 0 } else { (log + 1 - bits) as u8 };
            }
            let len = ZL_PivCoHuffman_encode(
                out.as_mut_ptr(),
                out.len(),
                self.scratch.as_mut_ptr().cast(),
                64 * self.scratch.len(),
                side.weights.as_ptr(),
                side.max_symbol as usize + 1,
                log as i32,
                block.as_ptr(),
                block.len(),
                BLOCK,
                self.encoder,
            );
            ensure!(len != usize::MAX, "PivCo failed to encode");
            if len < block.len() {
                side.table_log = log;
                return Ok(len);
            }
        }
        out[..block.len()].copy_from_slice(block);
        Ok(block.len())
    }
}

impl Coder for PivCo {
    fn name(&self) -> String {
        format!("PivCo {}", self.tier)
    }

    fn compress(&mut self, raw: &[u8], compressed: &mut [u8]) -> Result<usize> {
        let blank = || Side { len: 0, max_symbol: 0, table_log: 0, weights: [0; _], codes: [0; _] };
        self.sides.resize_with(self.sides.len().max(raw.len().div_ceil(BLOCK)), blank);
        self.blocks = 0;
        let mut total = 0;
        for block in raw.chunks(BLOCK) {
            let len = self.compress_block(block, &mut compressed[total..])?;
            self.sides[self.blocks].len = len;
            self.blocks += 1;
            total += len;
        }
        Ok(total)
    }

    fn decompress(&mut self, mut compressed: &[u8], raw: &mut [u8]) -> Result<()> {
        for (block, side) in raw.chunks_mut(BLOCK).zip(&self.sides) {
            let body;
            (body, compressed) = compressed.split_at(side.len);
            if side.table_log > 0 {
                // SAFETY: each pointer comes with its length.
                let decoded = unsafe {
                    ZL_PivCoHuffman_decode(
                        block.as_mut_ptr(),
                        block.len(),
                        self.scratch.as_mut_ptr().cast(),
                        64 * self.scratch.len(),
                        side.weights.as_ptr(),
                        side.max_symbol as usize + 1,
                        body.as_ptr(),
                        body.len(),
                        BLOCK,
                        self.decoder,
                    )
                };
                ensure!(decoded, "PivCo failed to decode");
            } else if side.len == 1 {
                block.fill(body[0]);
            } else {
                block.copy_from_slice(body);
            }
        }
        Ok(())
    }

    /// Two bytes for each block's length, and its table.
    fn side_len(&self) -> usize {
        let table_len = |side: &Side| {
            let (mut table, mut workspace) = ([0; 512], [0; _]);
            // SAFETY: each pointer comes with its length.
            let len = unsafe {
                HUF_writeCTable_wksp(
                    table.as_mut_ptr(),
                    table.len(),
                    &side.codes,
                    side.max_symbol,
                    side.table_log,
                    &mut workspace,
                    size_of::<Workspace>(),
                )
            };
            zstd_len(len).unwrap_or(128)
        };
        self.sides[..self.blocks]
            .iter()
            .map(|side| 2 + if side.table_log > 0 { table_len(side) } else { 0 })
            .sum()
    }
}
