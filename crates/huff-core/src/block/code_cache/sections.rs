//! A [`CodeCache`] for each section of a filtered block.
//!
//! Under one filter, the nth section of a block holds the same byte plane as the nth section of the
//! block before. So the caches are matched to sections by their order alone.

use super::CodeCache;
use crate::block::huffman::MIN_PIVOT_LEN;

/// Enough for the planes of the widest elements, or for fewer planes that have runs.
const MAX_SECTIONS: usize = 8;

#[derive(Default)]
pub(crate) struct SectionCaches {
    caches: Vec<CodeCache>,
    /// The index of the next section, between `begin_block` and `end_block`.
    next: Option<usize>,
}

impl SectionCaches {
    pub fn clear(&mut self) {
        self.caches.clear();
    }

    /// Only sections written between this and [`end_block`](Self::end_block) get a cache.
    pub fn begin_block(&mut self) {
        self.next = Some(0);
    }

    pub fn end_block(&mut self) {
        self.next = None;
    }

    /// Counts a section of `len` bytes, and returns the index of its cache if it gets one.
    pub fn next_index(&mut self, len: usize) -> Option<usize> {
        let next = self.next.as_mut().filter(|next| **next < MAX_SECTIONS)?;
        let index = std::mem::replace(next, *next + 1);
        if len < MIN_PIVOT_LEN {
            return None;
        }
        self.caches.resize_with(self.caches.len().max(index + 1), CodeCache::default);
        Some(index)
    }

    /// The cache at an `index` that [`next_index`](Self::next_index) returned.
    pub fn get(&mut self, index: Option<usize>) -> Option<&mut CodeCache> {
        index.map(|index| &mut self.caches[index])
    }
}
