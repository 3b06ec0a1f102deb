//! huff and zstd as a network stream uses them, with a flush after each piece of the data.

use anyhow::{Result, ensure};
use harness::Coder;
use huff_core::{Decompressor, Encoder, Options};
use zstd::zstd_safe::{InBuffer, OutBuffer};
use zstd_sys::ZSTD_EndDirective::{ZSTD_e_end, ZSTD_e_flush};

pub struct Huff {
    level: u32,
    piece_len: usize,
    encoder: Encoder,
    decompressor: Decompressor,
}

impl Huff {
    pub fn new(level: u32, piece_len: usize) -> Self {
        let encoder = Encoder::new(Options::default().with_level(level));
        Self { level, piece_len, encoder, decompressor: Decompressor::default() }
    }

    /// Moves the encoder's pending output to `out`, and returns its length.
    fn drain(&mut self, out: &mut [u8]) -> usize {
        let len = self.encoder.pending().len();
        out[..len].copy_from_slice(self.encoder.pending());
        self.encoder.consume(len);
        len
    }
}

impl Coder for Huff {
    fn name(&self) -> String {
        format!("huff -{}", self.level)
    }

    fn compress(&mut self, raw: &[u8], compressed: &mut [u8]) -> Result<usize> {
        self.encoder.reset();
        let mut len = 0;
        for mut piece in raw.chunks(self.piece_len) {
            while !piece.is_empty() {
                let progress = self.encoder.encode(piece, &mut compressed[len..])?;
                (piece, len) = (&piece[progress.read..], len + progress.written);
            }
            self.encoder.flush()?;
            len += self.drain(&mut compressed[len..]);
        }
        self.encoder.finish()?;
        Ok(len + self.drain(&mut compressed[len..]))
    }

    fn decompress(&mut self, compressed: &[u8], raw: &mut [u8]) -> Result<()> {
        Ok(self.decompressor.decompress_into(compressed, raw).map(drop)?)
    }
}

pub struct Zstd {
    pub coder: harness::Zstd<'static>,
    pub piece_len: usize,
}

impl Coder for Zstd {
    fn name(&self) -> String {
        self.coder.name()
    }

    fn compress(&mut self, raw: &[u8], compressed: &mut [u8]) -> Result<usize> {
        let (context, mut out) =
            (self.coder.compressor.context_mut(), OutBuffer::around(compressed));
        let flushes = raw.chunks(self.piece_len).map(|piece| (piece, ZSTD_e_flush));
        for (piece, directive) in flushes.chain([(&[][..], ZSTD_e_end)]) {
            let left = context.compress_stream2(&mut out, &mut InBuffer::around(piece), directive);
            ensure!(left == Ok(0), "zstd failed, or ran out of room");
        }
        Ok(out.pos())
    }

    fn decompress(&mut self, compressed: &[u8], raw: &mut [u8]) -> Result<()> {
        self.coder.decompress(compressed, raw)
    }
}
