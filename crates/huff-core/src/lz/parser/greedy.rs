//! The greedy parser, which takes a match from the first step that has one.
//!
//! A step tries a few positions under one branch, since mispredicted branches are much of its time.
//! Level 2 takes the step's first match. Level 3 measures them all and takes the best, which makes up
//! for some of what a greedy parse overlooks. The loop is the kernel [`parse_greedily`], and these
//! are its rules.

use crate::arch::matches::{GreedyRules, Parse, RawSink, parse_greedily};
use crate::lz::Parameters;
use crate::lz::common::{offset_bits, skip};
use crate::lz::finder::Rows;

/// What a matched byte would have cost as a literal.
const BITS_PER_BYTE: i32 = 4;

/// The positions that a step looks up. The sparse form records no others, and has time for one more.
pub(super) const POSITIONS: usize = 3;
pub(super) const SPARSE_POSITIONS: usize = 4;

/// See [`skip`].
const MAX_SKIP: usize = 512;

struct Rules<'a, const STEP: usize, const WEIGHS: bool, const CAREFUL: bool> {
    table: Rows<'a, 1>,
    stride: u8,
}

impl<const STEP: usize, const WEIGHS: bool, const CAREFUL: bool> GreedyRules
    for Rules<'_, STEP, WEIGHS, CAREFUL>
{
    const WEIGHS: bool = WEIGHS;
    const IS_SPARSE: bool = STEP == SPARSE_POSITIONS;
    const RECORDED_ENDS: [usize; 2] = if CAREFUL { [2, 1] } else { [5, 2] };

    #[inline(always)]
    fn insert(&mut self, word: u64, at: usize) -> u32 {
        let (entry, [seen]) = self.table.insert(word, at);
        entry.wrapping_sub(seen)
    }

    #[inline(always)]
    fn stride(&self, run: usize) -> u16 {
        u16::from(self.stride) + skip(run, MAX_SKIP) as u16
    }

    #[inline(always)]
    fn worth(len: usize) -> i32 {
        BITS_PER_BYTE * len as i32
    }

    #[inline(always)]
    fn cost(offset: usize, literals: usize) -> i32 {
        offset_bits(offset) + literals as i32
    }
}

/// Parses from `from`, and returns where it stopped. Only the `CAREFUL` form goes on to the end, and
/// it looks at every position.
#[inline(always)]
pub(super) fn parse<const STEP: usize, const WEIGHS: bool, const CAREFUL: bool>(
    table: Rows<'_, 1>,
    parameters: Parameters,
    from: usize,
    parse: &mut Parse<'_, impl RawSink>,
) -> usize {
    let stride = if CAREFUL { STEP as u8 } else { parameters.stride.max(STEP as u8) };
    parse_greedily::<STEP, CAREFUL, _, _>(
        parse,
        from,
        table.reach,
        Rules::<STEP, WEIGHS, CAREFUL> { table, stride },
    )
}
