//! The parses of the lower levels, as more forms of a list of dates, counters or the like.
//!
//! Such a list is cheapest if each line is parsed as the one before was, since a token that repeats is
//! nearly free. Whether a parser falls into a good pattern is mostly luck, and one that searches harder
//! often does far worse. So on a list a level also runs the parsers below it, each on a table of its
//! own. That takes up to three times as long, and other data pays only for the test.

use super::bodies::{Block, Bodies};
use super::match_form::{self, MatchForm};
use crate::lz::{Sequences, Slice, SpanParser};
use crate::sequence::RepeatOffsets;

/// The levels that a higher one tries. The optimal parser above them seldom wins on a list.
pub(super) const LEVELS: [u32; 5] = [2, 3, 4, 5, 6];

/// A level sits out the rest of the span once it takes more than the best form, by that over this.
const HOPELESS_DIVISOR: usize = 2;

/// A shorter block has too little to gain.
const MIN_LIST_LEN: usize = 32 << 10;
/// Two lines are compared at so many points of a block, and so many of those may fail.
const POINTS: usize = 16;
const MAX_FAILURES: usize = 2;
/// The longest line of a list, and how many of its bytes there are at most for each one that equals
/// the byte above it.
const MAX_LINE_LEN: usize = 48;
const MAX_BYTES_PER_EQUAL: usize = 3;

/// Whether `raw` is short lines, each of which is much like the one before.
pub(super) fn is_list(raw: &[u8]) -> bool {
    let is_alike = |point: &usize| {
        let window = &raw[raw.len() / POINTS * point..][..3 * MAX_LINE_LEN];
        let mut lines = window.split(|&byte| byte == b'\n').skip(1);
        let (Some(above), Some(line), Some(_)) = (lines.next(), lines.next(), lines.next()) else {
            return false;
        };
        let equal = above.iter().zip(line).filter(|(a, b)| a == b).count();
        line.len() < MAX_LINE_LEN && line.len() <= MAX_BYTES_PER_EQUAL * equal
    };
    raw.len() >= MIN_LIST_LEN
        && (0..POINTS).filter(|point| !is_alike(point)).nth(MAX_FAILURES).is_none()
}

struct Lower {
    parser: SpanParser,
    /// What it took for the present block.
    len: usize,
    is_hopeless: bool,
}

pub(super) struct LowerForm {
    window: usize,
    /// One for each of [`LEVELS`], from its first use.
    levels: [Option<Box<Lower>>; LEVELS.len()],
}

impl LowerForm {
    pub fn new(window: usize) -> Self {
        Self { window, levels: Default::default() }
    }

    pub fn reset(&mut self) {
        for lower in self.levels.iter_mut().flatten() {
            lower.parser.reset();
            (lower.len, lower.is_hopeless) = (0, false);
        }
    }

    /// Writes the parse of the level at `index`, and returns the repeat offsets after it. `sequences`
    /// are working memory.
    pub fn write(
        &mut self,
        index: usize,
        block: Block<'_>,
        (repeat_offsets, is_records): (RepeatOffsets, bool),
        (matches, sequences): (&mut MatchForm, &mut Sequences),
        out: &mut Bodies<'_>,
    ) -> Option<RepeatOffsets> {
        let lower = self.levels[index].get_or_insert_with(|| {
            let parser = SpanParser::new(LEVELS[index], self.window);
            Box::new(Lower { parser, len: 0, is_hopeless: false })
        });
        if lower.is_hopeless {
            return None;
        }
        let parser = &mut lower.parser;
        std::mem::swap(&mut parser.sequences, sequences);
        parser.begin(block.source, repeat_offsets, is_records);
        parser.parse(block.source, None, Slice::WHOLE);
        std::mem::swap(&mut parser.sequences, sequences);
        let splitting = match_form::splitting(parser.strategy(), is_records);
        let written = matches.write_sections(block, sequences, splitting, parser.has_time(), out);
        lower.len = written.map_or(block.len(), |()| out.framed_len());
        written.map(|()| sequences.repeat_offsets())
    }

    /// Notes that the best form of the block took `len` bytes.
    pub fn judge(&mut self, len: usize) {
        for lower in self.levels.iter_mut().flatten() {
            lower.is_hopeless |= std::mem::take(&mut lower.len) > len + len / HOPELESS_DIVISOR;
        }
    }
}
