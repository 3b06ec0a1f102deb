//! The end block: the frame's plain and coded lengths, at a fixed distance from its last byte.

use super::block_header::{BASE_LEN, BlockHeader, Content, END_BODY_LEN};
use super::{check, read_le};

pub(crate) const LEN: usize = BASE_LEN + END_BODY_LEN + check::LEN;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct End {
    pub plain_len: u64,
    /// The whole frame, from its magic to the last byte of this block.
    pub coded_len: u64,
}

impl End {
    pub fn to_bytes(self) -> [u8; LEN] {
        let mut block = [0; LEN];
        block[BASE_LEN..][..8].copy_from_slice(&self.plain_len.to_le_bytes());
        block[BASE_LEN + 8..][..8].copy_from_slice(&self.coded_len.to_le_bytes());
        BlockHeader::seal_control(Content::End, &mut block);
        block
    }

    /// Reads `block`, if it is exactly one intact end block. Its lengths are still only claims.
    pub fn parse(block: &[u8]) -> Option<Self> {
        let (plain, coded) = block.get(BASE_LEN..BASE_LEN + END_BODY_LEN)?.split_at(8);
        let end = Self { plain_len: read_le(plain), coded_len: read_le(coded) };
        (end.to_bytes() == block).then_some(end)
    }
}
