//! An earlier code for each section of a filtered block.

use super::Earlier;
use crate::block::huffman::{self, MIN_PIVOT_LEN};
use crate::block::stages::Stage;
use crate::block::{Coded, stored};
use crate::code::histogram::Histogram;

/// Enough for the widest elements' planes, or for fewer that have runs.
const MAX_SECTIONS: usize = 8;

/// A section takes the place of the one that came at the same turn in the block before.
#[derive(Default)]
pub(crate) struct Sections {
    places: Vec<Earlier>,
    /// The next turn, while a block that learns from others is being coded.
    next: Option<usize>,
}

/// A section's place, if it has one.
#[derive(Clone, Copy)]
pub(crate) struct Turn(Option<usize>);

impl Sections {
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

    /// The turn of the section for `plain`.
    pub fn take_turn(&mut self, plain: &[u8]) -> Turn {
        let Some(next) = self.next.as_mut().filter(|next| **next < MAX_SECTIONS) else {
            return Turn(None);
        };
        let turn = std::mem::replace(next, *next + 1);
        if plain.len() < MIN_PIVOT_LEN {
            return Turn(None);
        }
        self.places.resize_with(self.places.len().max(turn + 1), Earlier::default);
        Turn(Some(turn))
    }

    /// See [`Earlier::encode_at_a_glance`].
    pub fn encode_at_a_glance(
        &mut self,
        (huffman, turn): (&mut huffman::Encoder, Turn),
        plain: &[u8],
        body: &mut [u8],
    ) -> Option<Coded> {
        self.places[turn.0?].encode_at_a_glance(huffman, plain, body)
    }

    /// See [`Earlier::store`].
    pub fn store(&mut self, turn: Turn, plain: &[u8], body: &mut [u8]) -> Coded {
        Stage::Frame.begin();
        match turn.0 {
            Some(turn) => self.places[turn].store(plain, body),
            None => stored::encode(plain, body),
        }
    }

    /// See [`Earlier::encode`].
    pub fn encode(
        &mut self,
        (huffman, turn): (&mut huffman::Encoder, Turn),
        plain: &[u8],
        histogram: &mut Histogram,
        body: &mut [u8],
    ) -> Coded {
        let Some(place) = turn.0.map(|turn| &mut self.places[turn]) else {
            return huffman.encode(plain, histogram, body);
        };
        place.encode(huffman, plain, (histogram, place.forecast(histogram)), body)
    }
}
