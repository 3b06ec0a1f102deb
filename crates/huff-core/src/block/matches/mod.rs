//! A block as LZ77 sequences, with each part of them in a section of its own.
//!
//! `docs/format/matches.md` specifies the body.

mod decode;
mod encode;
mod split;

pub(crate) use decode::Decoder;
pub(crate) use encode::Encoder;
pub(crate) use split::{Cut, Splitter, Splitting};

use crate::arch::matches::Fault;
use crate::error::Damage;

/// The bytes of each count at the start of a body.
const COUNT_LEN: usize = 3;

pub(super) const PAST_WINDOW: Damage = Damage("a match reaches back past the frame's window");
pub(super) const INVALID_CODE: Damage = Damage("a length or an offset has an invalid code");

impl From<Fault> for Damage {
    fn from(fault: Fault) -> Self {
        Self(match fault {
            Fault::Offset => "a match reaches back before the start of its span",
            Fault::Length => "the block's literals and matches are longer than the block",
            Fault::Literals => "the block's sequences take more literals than it has",
        })
    }
}
