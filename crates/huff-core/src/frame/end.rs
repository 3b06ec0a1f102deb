//! The end block: the frame's uncompressed and compressed lengths, at a fixed distance from its
//! last byte.

use super::block_header::{BASE_LEN, BlockHeader, Content, END_BODY_LEN};
use super::check;
use crate::arch::words::read_le;

pub(crate) const LEN: usize = BASE_LEN + END_BODY_LEN + check::LEN;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct End {
    pub uncompressed_len: u64,
    /// The whole frame, from its magic to the last byte of this block.
    pub compressed_len: u64,
}

impl End {
    pub fn to_bytes(self) -> [u8; LEN] {
        let mut block = [0; LEN];
        block[BASE_LEN..][..8].copy_from_slice(&self.uncompressed_len.to_le_bytes());
        block[BASE_LEN + 8..][..8].copy_from_slice(&self.compressed_len.to_le_bytes());
        BlockHeader::seal_control(Content::End, &mut block);
        block
    }

    /// Reads `block`, if it is exactly one intact end block. Its lengths are not verified against
    /// the frame.
    pub fn parse(block: &[u8]) -> Option<Self> {
        let (data, compressed) = block.get(BASE_LEN..BASE_LEN + END_BODY_LEN)?.split_at(8);
        let end = Self { uncompressed_len: read_le(data), compressed_len: read_le(compressed) };
        (block.len() == LEN && check::holds(block, &end.to_bytes())).then_some(end)
    }

    /// The last intact end block in `bytes`, and how many of them it takes to include it.
    pub fn last_in(bytes: &[u8]) -> Option<(usize, Self)> {
        const RUN: usize = 256;
        // Every end block has the same header.
        let [first, second, _, _, fifth, ..] =
            Self { uncompressed_len: 0, compressed_len: 0 }.to_bytes();
        let starts = (bytes.len() + 1).saturating_sub(LEN);
        (0..starts).step_by(RUN).rev().find_map(|start| {
            let run = start..starts.min(start + RUN);
            let column = |at: usize| &bytes[run.start + at..run.end + at];
            // Without a branch, this is compiled to vector instructions.
            let triples = column(0).iter().zip(column(1)).zip(column(4));
            let likely = triples.fold(false, |any, ((&a, &b), &c)| {
                any | (a == first) & (b == second) & (c == fifth)
            });
            let found = |at: usize| Some((at + LEN, Self::parse(&bytes[at..][..LEN])?));
            likely.then(|| run.rev().filter(|&at| bytes[at] == first).find_map(found))?
        })
    }
}
