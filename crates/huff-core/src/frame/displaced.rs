//! Reads the blocks that release 0.2.0 wrote wrongly, with a dictionary and a window under 1 MiB.
//!
//! It parsed a block, and then split it. The dictionary stands directly before a block's history, so
//! once the window slides, an offset beyond it means other bytes in each part. Such a part decodes with
//! the history that the whole block had, and its check proves the result.

use super::block_header::Content;
use super::grammar::Block;
use super::header::Version;
use crate::block::Kind;

/// Each part but the last had at least so many bytes, and a block had at most so many parts.
const MIN_PART_LEN: usize = 1 << 10;
const MAX_PARTS: usize = 32;

/// What the latest blocks pushed out of the window, if they could be parts of one.
#[derive(Default)]
pub(super) struct Displaced {
    bytes: Vec<u8>,
    /// How many of them each block pushed out, the oldest first.
    lens: Vec<usize>,
}

impl Displaced {
    /// Whether `block` may be one of several parts.
    #[inline]
    pub fn may_be_part(block: &Block) -> bool {
        block.frame.dictionary.is_some()
            && block.header.content == Content::Data(Kind::Matches)
            && block.frame.version == Version::Three
            && !(block.is_full() || block.frame.short || block.frame.is_long())
    }

    pub fn is_empty(&self) -> bool {
        self.lens.is_empty()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.lens.clear();
    }

    /// Notes `block`, which [may be a part](Self::may_be_part) and has passed its check. `data` is its
    /// history and its bytes.
    pub fn note(&mut self, block: &Block, data: &[u8]) {
        if block.header.end_of_message || block.header.uncompressed_len < MIN_PART_LEN {
            *self = Self::default();
            return;
        }
        let pushed_out = &data[..data.len().saturating_sub(block.frame.window)];
        if pushed_out.is_empty() {
            return;
        }
        while self.lens.len() >= MAX_PARTS
            || self.bytes.len() + pushed_out.len() > block.frame.block_size
        {
            self.bytes.drain(..self.lens.remove(0));
        }
        self.bytes.extend_from_slice(pushed_out);
        self.lens.push(pushed_out.len());
    }

    /// Gives `passes` a copy of `data` with each history that the whole block may have had, until it
    /// returns true. Then it copies the result back.
    #[cold]
    pub fn retry(&self, data: &mut [u8], mut passes: impl FnMut(&mut [u8]) -> bool) -> bool {
        let (mut longer, mut start) = ([&self.bytes, &*data].concat(), 0);
        for len in &self.lens {
            if passes(&mut longer[start..]) {
                data.copy_from_slice(&longer[self.bytes.len()..]);
                return true;
            }
            start += len;
        }
        false
    }
}
