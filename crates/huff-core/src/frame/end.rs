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
}
