//! Caches the decision of the filter analysis, so that most blocks can skip it.
//!
//! The analysis costs a few percent of a block's time, and its answer
//! seldom changes within a file. Once two analyses in a row agree, the next few blocks reuse their
//! decision. A block that compresses very differently under a cached filter is analysed after all.
//! The cost is that a change in the data can go unnoticed for a few blocks.

use crate::block::filter::Shape;

/// How many blocks may reuse a decision before the analysis runs again.
const MAX_REUSES: usize = 15;

/// A *ratio* here is compressed length over uncompressed length, times this.
const RATIO_SCALE: usize = 256;

/// Blocks whose ratios differ by at most this, about 3% of a block, hold the same kind of data.
const SIMILAR_RATIO_GAP: usize = 8;

/// A block whose ratio under the cached filter is off by more than this is analysed and redone.
const MAX_RATIO_GAP: usize = 16;

/// A filter with all its parameters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ChosenFilter {
    Planes(Shape),
    /// The value whose runs are taken out.
    Runs(u8),
}

/// The result of the last analysis.
#[derive(Clone, Copy, Default)]
enum Decision {
    #[default]
    Unknown,
    Unfiltered,
    /// `ratio` is what the filter achieved on the analysed block.
    Filtered {
        filter: ChosenFilter,
        ratio: usize,
    },
}

#[derive(Default)]
pub(super) struct FilterCache {
    decision: Decision,
    /// Zero until two analyses in a row agree.
    reuses_left: usize,
}

impl FilterCache {
    /// Records an analysis that chose no filter.
    pub fn record_unfiltered(&mut self) {
        self.record(Decision::Unfiltered, matches!(self.decision, Decision::Unfiltered));
    }

    /// Records an analysis whose `filter` compressed `raw_len` bytes to `len`.
    pub fn record_filtered(&mut self, filter: ChosenFilter, len: usize, raw_len: usize) {
        let ratio = ratio(len, raw_len);
        let agrees = matches!(
            self.decision,
            Decision::Filtered { filter: last_filter, ratio: last_ratio }
                if last_filter == filter && last_ratio.abs_diff(ratio) <= SIMILAR_RATIO_GAP
        );
        self.record(Decision::Filtered { filter, ratio }, agrees);
    }

    fn record(&mut self, decision: Decision, agrees: bool) {
        *self = Self { decision, reuses_left: if agrees { MAX_REUSES } else { 0 } };
    }

    /// Whether the next block may go unfiltered without an analysis, if its histogram is similar.
    pub fn is_unfiltered(&self) -> bool {
        self.reuses_left > 0 && matches!(self.decision, Decision::Unfiltered)
    }

    /// Records that a block went unfiltered without an analysis.
    pub fn count_reuse(&mut self) {
        self.reuses_left = self.reuses_left.saturating_sub(1);
    }

    /// The filter that the next block may use without an analysis.
    pub fn filter(&self) -> Option<ChosenFilter> {
        match self.decision {
            Decision::Filtered { filter, .. } if self.reuses_left > 0 => Some(filter),
            _ => None,
        }
    }

    /// Records that the cached [`filter`](Self::filter) compressed `raw_len` bytes to `len`, and
    /// returns whether that is close enough to the analysed block to keep.
    pub fn check_reuse(&mut self, len: usize, raw_len: usize) -> bool {
        let Decision::Filtered { ratio: analysed, .. } = self.decision else { return false };
        let gap = ratio(len, raw_len).abs_diff(analysed);
        self.reuses_left = if gap <= SIMILAR_RATIO_GAP { self.reuses_left - 1 } else { 0 };
        gap <= MAX_RATIO_GAP
    }
}

fn ratio(len: usize, raw_len: usize) -> usize {
    (len as u64 * RATIO_SCALE as u64 / raw_len as u64) as usize
}
