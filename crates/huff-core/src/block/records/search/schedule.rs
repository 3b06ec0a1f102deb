//! Keeps the time spent on looking for models to a small part of a span's.
//!
//! A *period scan* finds a block's record length. A *search* finds a model, and takes far longer.

use std::ops::Range;

/// A shorter block says too little to search it.
const MIN_SEARCH_LEN: usize = 1 << 10;

/// A block this long costs so much more than a period scan that each one may get one.
pub(in crate::block::records) const LONG_BLOCK: usize = 32 << 10;

/// Up to this many searches in a span, a new record length in a long block need not wait for one.
const PROMPT_SEARCHES: usize = 4;

/// After a search, the next waits a block for each so many bytes in a record. Each search doubles
/// that, up to a limit.
const RECORD_BYTES_PER_BLOCK: usize = 4;
const MAX_DOUBLINGS: usize = 4;

/// Machine code and the like seem to have a period in every block, so a search in vain waits at
/// least this many.
const BLOCKS_AFTER_FAILURE: usize = 4;

/// A short block shows little, so its model is looked at again after this many more. Each review
/// waits eight times as long as the last.
const BLOCKS_BEFORE_REVIEW: usize = 4;

/// Blocks are given by where they lie in their span.
#[derive(Default)]
pub(in crate::block::records) struct Schedule {
    /// The positions before which no block gets a period scan, and none a search.
    next_period_scan: usize,
    next_search: usize,
    review: Option<usize>,
    /// The searches so far, and the record lengths of the first few.
    searches: usize,
    lens: [usize; PROMPT_SEARCHES],
}

impl Schedule {
    /// Whether a search is due even if the model still fits.
    pub fn wants_review(&self, position: usize) -> bool {
        self.review.is_some_and(|review| position >= review)
    }

    /// Whether `block` gets a period scan. Those near the start of a span come closer together.
    pub fn take_period_scan(&mut self, block: &Range<usize>) -> bool {
        let is_time = block.len() >= MIN_SEARCH_LEN && block.start >= self.next_period_scan;
        if is_time {
            self.next_period_scan = block.start + LONG_BLOCK.min(2 * block.end);
        }
        is_time
    }

    fn is_new_len(&self, record_len: usize) -> bool {
        self.searches < PROMPT_SEARCHES && !self.lens.contains(&record_len)
    }

    pub fn allows_search(&self, block: &Range<usize>, record_len: usize, is_due: bool) -> bool {
        let (is_new, is_time) = (self.is_new_len(record_len), block.start >= self.next_search);
        is_new && block.len() >= LONG_BLOCK || (is_new || is_due) && is_time
    }

    pub fn note_search(&mut self, block: &Range<usize>, record_len: usize, found: bool) {
        let (len, doublings) = (block.len(), self.searches.min(MAX_DOUBLINGS));
        let least = if found { 0 } else { BLOCKS_AFTER_FAILURE * len };
        let wait = (len / RECORD_BYTES_PER_BLOCK * record_len).max(least) << doublings;
        // Where new records begin, the first block to show them has other data too.
        let is_border = self.searches > 0 && self.is_new_len(record_len) && len >= LONG_BLOCK;
        self.next_search = block.start + if is_border { 0 } else { wait };
        let review = (len < LONG_BLOCK).then(|| (BLOCKS_BEFORE_REVIEW * len) << (3 * doublings));
        self.review =
            if is_border { Some(block.end) } else { review.map(|wait| block.start + wait) };
        if let Some(len) = self.lens.get_mut(self.searches) {
            *len = record_len;
        }
        self.searches += 1;
    }
}
