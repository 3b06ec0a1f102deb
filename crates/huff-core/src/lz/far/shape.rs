//! What the far copies of a frame may take.

use crate::block::far::{FarCopy, ListForm};
use crate::error::Damage;
use crate::options::LONG_SPAN_LEN;

pub(crate) const MISSING_SOURCE: Damage = Damage("a far copy's source is missing or damaged");

/// What the window holds of a span, and so what an address counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Holds {
    /// As in version 3.
    #[default]
    Residual,
    /// As in version 4.
    Data,
}

/// The part of a long frame's header that its far copies depend on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Shape {
    pub window: usize,
    pub holds: Holds,
    pub reference_len: Option<u64>,
}

/// Where a copy's source begins.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    /// A span's number, and an offset in what the window holds of it.
    Span(u64, usize),
    Reference(u64),
}

impl Shape {
    /// How many spans the window holds beside the current one.
    pub fn reach(&self) -> usize {
        self.window.div_ceil(LONG_SPAN_LEN)
    }

    /// The most bytes that the window holds.
    pub fn max_held_len(&self) -> usize {
        (self.reach() + 1) * LONG_SPAN_LEN
    }

    pub fn list_form(&self) -> ListForm {
        match (self.holds, self.reference_len) {
            (Holds::Residual, _) => ListForm::V3,
            (Holds::Data, None) => ListForm::V4,
            (Holds::Data, Some(_)) => ListForm::DELTA,
        }
    }

    /// How much of its own span a copy may take from, `at` bytes into a block that begins at `start` there.
    pub fn own_sources_len(&self, start: usize, at: usize) -> usize {
        if self.holds == Holds::Data { start + at } else { start }
    }

    /// The source of a `copy` in `span`. All of it lies in one span, or in the reference.
    pub fn locate(&self, span: u64, copy: FarCopy) -> Result<Place, Damage> {
        const SPAN: i64 = LONG_SPAN_LEN as i64;
        let back = u64::try_from(-copy.source.div_euclid(SPAN));
        let back = back.map_err(|_| Damage("a far copy reaches past its span"))?;
        if self.holds == Holds::Residual && back > self.reach() as u64 {
            return Err(Damage("a far copy reaches back past the frame's window"));
        }
        let place = match span.checked_sub(back) {
            Some(source) => {
                let offset = copy.source.rem_euclid(SPAN) as usize;
                (offset + copy.len <= LONG_SPAN_LEN).then_some(Place::Span(source, offset))
            }
            None => {
                let distance = copy.source.unsigned_abs() - span * SPAN as u64;
                let early = Damage("a far copy reaches back before the start of its frame");
                let offset =
                    self.reference_len.and_then(|len| len.checked_sub(distance)).ok_or(early)?;
                (copy.len as u64 <= distance).then_some(Place::Reference(offset))
            }
        };
        place.ok_or(MISSING_SOURCE)
    }
}
