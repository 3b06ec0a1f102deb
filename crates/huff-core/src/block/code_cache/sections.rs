//! An earlier code for each section of a filtered block.

use super::CodeCache;
use crate::block::huffman::{self, MIN_PIVOT_LEN};
use crate::block::stages::Stage;
use crate::block::{Encoded, stored};
use crate::code::histogram::Histogram;

/// Enough for the widest elements' planes, or for fewer that have runs.
const MAX_SECTIONS: usize = 8;

/// A section takes the place of the one that came at the same turn in the block before.
#[derive(Default)]
pub(crate) struct SectionCaches {
    places: Vec<CodeCache>,
    /// The next turn, while a block that learns from others is being coded.
    next: Option<usize>,
}

/// A section's place, if it has one.
#[derive(Clone, Copy)]
pub(crate) struct Turn(Option<usize>);

impl SectionCaches {
    pub fn forget(&mut self) {
        self.places.clear();
    }

    /// Comes before the sections of a block, and [`end`](Self::end) after them. Other sections stand
    /// on their own.
    pub fn begin(&mut self) {
        self.next = Some(0);
    }

    pub fn end(&mut self) {
        self.next = None;
    }

    /// The turn of the section for `raw`.
    pub fn take_turn(&mut self, raw: &[u8]) -> Turn {
        let Some(next) = self.next.as_mut().filter(|next| **next < MAX_SECTIONS) else {
            return Turn(None);
        };
        let turn = std::mem::replace(next, *next + 1);
        if raw.len() < MIN_PIVOT_LEN {
            return Turn(None);
        }
        self.places.resize_with(self.places.len().max(turn + 1), CodeCache::default);
        Turn(Some(turn))
    }

    /// See [`CodeCache::try_repeat_last`].
    pub fn try_repeat_last(
        &mut self,
        (huffman, turn): (&mut huffman::Encoder, Turn),
        raw: &[u8],
        body: &mut [u8],
    ) -> Option<Encoded> {
        self.places[turn.0?].try_repeat_last(huffman, raw, body)
    }

    /// See [`CodeCache::store`].
    pub fn store(&mut self, turn: Turn, raw: &[u8], body: &mut [u8]) -> Encoded {
        Stage::Frame.begin();
        match turn.0 {
            Some(turn) => self.places[turn].store(raw, body),
            None => stored::encode(raw, body),
        }
    }

    /// See [`CodeCache::encode`].
    pub fn encode(
        &mut self,
        (huffman, turn): (&mut huffman::Encoder, Turn),
        raw: &[u8],
        histogram: &mut Histogram,
        body: &mut [u8],
    ) -> Encoded {
        let Some(place) = turn.0.map(|turn| &mut self.places[turn]) else {
            return huffman.encode(raw, histogram, body);
        };
        place.encode(huffman, raw, (histogram, place.estimate(histogram)), body)
    }
}
