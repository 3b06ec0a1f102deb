//! What the latest survey chose, and for how long the next blocks may go without their own.

use crate::block::filter::Shape;

/// The blocks after a survey that may take its verdict.
const HEIRS: usize = 7;

/// A block's *share* is its coded length in these parts of its plain length.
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
enum Choice {
    #[default]
    Unknown,
    Unfiltered,
    /// With the share that it gave the surveyed block.
    Filtered(Filtering, usize),
}

/// A choice is passed on only once two surveys in a row have made it.
#[derive(Default)]
pub(super) struct Verdict {
    choice: Choice,
    /// How many more blocks may take it.
    heirs: usize,
}

impl Verdict {
    /// Notes a survey that chose no filter.
    pub fn note_unfiltered(&mut self) {
        self.note(Choice::Unfiltered, matches!(self.choice, Choice::Unfiltered));
    }

    /// Notes a survey whose filter left `len` of `plain_len` bytes.
    pub fn note_filtered(&mut self, filter: Filtering, len: usize, plain_len: usize) {
        let share = share(len, plain_len);
        let agrees = matches!(self.choice, Choice::Filtered(last, its) if last == filter && its.abs_diff(share) <= ALIKE);
        self.note(Choice::Filtered(filter, share), agrees);
    }

    fn note(&mut self, choice: Choice, agrees: bool) {
        *self = Self { choice, heirs: if agrees { HEIRS } else { 0 } };
    }

    /// Whether the next block may go unfiltered with no survey, if its counts are like the last.
    pub fn is_unfiltered(&self) -> bool {
        self.heirs > 0 && matches!(self.choice, Choice::Unfiltered)
    }

    /// Notes that a block did so.
    pub fn pass_on(&mut self) {
        self.heirs = self.heirs.saturating_sub(1);
    }

    /// The filter that the next block may take with no survey.
    pub fn inheritance(&self) -> Option<Filtering> {
        match self.choice {
            Choice::Filtered(filter, _) if self.heirs > 0 => Some(filter),
            _ => None,
        }
    }

    /// Notes that this left `len` of `plain_len` bytes, and says whether that will do.
    pub fn accepts(&mut self, len: usize, plain_len: usize) -> bool {
        let Choice::Filtered(_, surveyed) = self.choice else { return false };
        let change = share(len, plain_len).abs_diff(surveyed);
        self.heirs = if change <= ALIKE { self.heirs - 1 } else { 0 };
        change <= MISFIT
    }
}

fn share(len: usize, plain_len: usize) -> usize {
    (len as u64 * PARTS as u64 / plain_len as u64) as usize
}
