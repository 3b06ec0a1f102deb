//! Finds repeats, and knows nothing of how a format writes them.
//!
//! A format gives a [`Matcher`] its [`Parameters`], a [`Sink`](crate::sequence::Sink) that takes the
//! matches, and their [`Costs`]. [`SpanParser`] and [`WholeParser`] do so for huff's own blocks.
//! Every parser does a bounded amount of work for each byte.

mod alphabet;
mod common;
mod cost;
pub(crate) mod far;
mod finder;
pub(crate) mod levels;
mod parser;
mod probe;
mod sequences;
mod span;
mod whole;

pub(crate) use alphabet::{Alphabet, MIN_SAMPLED_LEN};
pub(crate) use common::hash;
pub(crate) use cost::Costs;
pub(crate) use finder::{Index, Prefix};
pub(crate) use levels::{Parameters, Strategy};
pub(crate) use parser::{Matcher, Search, Slice};
pub(crate) use sequences::Sequences;
pub(crate) use span::{MIN_BULK_LEN, SpanParser};
pub(crate) use whole::WholeParser;

/// A block to be coded, after the history that it may refer to.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    /// Exactly the `min(window, position)` uncompressed bytes before the block, then the block.
    pub bytes: &'a [u8],
    /// Where the block begins in `bytes`.
    pub start: usize,
    /// The block's offset in its span. In version 1, this and `start` are 0.
    pub position: usize,
}

impl<'a> Source<'a> {
    pub fn block(&self) -> &'a [u8] {
        debug_assert!(self.start <= self.position, "history lies within the span");
        &self.bytes[self.start..]
    }
}
