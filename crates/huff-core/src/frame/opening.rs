//! The first bytes of a frame, which show whether it is a short one.

use super::block_header::Parsed;
use super::grammar::Block;
use super::header::{self, Header};
use super::short;
use crate::Error;

/// The most bytes that [`Opening::parse`] needs.
pub(crate) const MAX_LEN: usize = header::MAX_LEN;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Opening {
    /// Blocks and an end block follow it.
    Header(Header),
    /// The header of a block that is the whole frame.
    Short(Block),
}

impl Opening {
    /// Parses the start of `bytes`, which lie at `offset` in the stream. What it says it needs is
    /// never more than the frame holds.
    #[inline(always)]
    pub fn parse(bytes: &[u8], offset: u64) -> Result<Parsed<Self>, Error> {
        if short::begins(bytes) {
            return Ok(short::parse(bytes, offset)?.map(Self::Short));
        }
        Ok(match Header::parse(bytes, offset)? {
            Some(header) => Parsed::Done(Self::Header(header)),
            None if bytes.len() < short::MIN_LEN => Parsed::Need(short::MIN_LEN),
            None => Parsed::Need(header::least_len(bytes)),
        })
    }

    pub fn frame(&self) -> &Header {
        match self {
            Self::Header(frame) | Self::Short(Block { frame, .. }) => frame,
        }
    }
}
