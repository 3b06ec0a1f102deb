//! What the latest survey chose, and for how long the next blocks may go without their own.

use crate::block::filter::Shape;

/// The blocks after a survey that may take its verdict.
const MAX_REUSES: usize = 7;

/// A block's *share* is its coded length in these parts of its uncompressed length.
const PARTS: usize = 256;

/// Blocks whose shares are this close are taken to hold the same kind of data.
const ALIKE: usize = 8;

/// A block that differs by more than this under an inherited filter is surveyed after all.
const MISFIT: usize = 16;

/// A filter, with all that the survey finds out for it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Filtering {
    Planes(Shape),
    Runs(u8),
}

/// What a survey chose.
#[derive(Clone, Copy, Default)]
enum Decision {
    #[default]
    Unknown,
    Unfiltered,
    /// With the share that it gave the surveyed block.
    Filtered(Filtering, usize),
}

/// A choice is passed on only once two surveys in a row have made it.
#[derive(Default)]
pub(super) struct FilterCache {
    decision: Decision,
    /// How many more blocks may take it.
    reuses_left: usize,
}

impl FilterCache {
    /// Notes a survey that chose no filter.
    pub fn note_unfiltered(&mut self) {
        self.note(Decision::Unfiltered, matches!(self.decision, Decision::Unfiltered));
    }

    /// Notes a survey whose filter left `len` of `raw_len` bytes.
    pub fn note_filtered(&mut self, filter: Filtering, len: usize, raw_len: usize) {
        let share = share(len, raw_len);
        let agrees = matches!(self.decision, Decision::Filtered(last, its) if last == filter && its.abs_diff(share) <= ALIKE);
        self.note(Decision::Filtered(filter, share), agrees);
    }

    fn note(&mut self, decision: Decision, agrees: bool) {
        *self = Self { decision, reuses_left: if agrees { MAX_REUSES } else { 0 } };
    }

    /// Whether the next block may go unfiltered with no survey, if its counts are like the last.
    pub fn is_unfiltered(&self) -> bool {
        self.reuses_left > 0 && matches!(self.decision, Decision::Unfiltered)
    }

    /// Notes that a block did so.
    pub fn pass_on(&mut self) {
        self.reuses_left = self.reuses_left.saturating_sub(1);
    }

    /// The filter that the next block may take with no survey.
    pub fn inheritance(&self) -> Option<Filtering> {
        match self.decision {
            Decision::Filtered(filter, _) if self.reuses_left > 0 => Some(filter),
            _ => None,
        }
    }

    /// Notes that this left `len` of `raw_len` bytes, and says whether that will do.
    pub fn accepts(&mut self, len: usize, raw_len: usize) -> bool {
        let Decision::Filtered(_, surveyed) = self.decision else { return false };
        let change = share(len, raw_len).abs_diff(surveyed);
        self.reuses_left = if change <= ALIKE { self.reuses_left - 1 } else { 0 };
        change <= MISFIT
    }
}

fn share(len: usize, raw_len: usize) -> usize {
    (len as u64 * PARTS as u64 / raw_len as u64) as usize
}
