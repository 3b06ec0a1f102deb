//! A block as LZ77 sequences, with each part of them in a section of its own.
//!
//! ```text
//! 3 bytes    the number of sequences
//! 3 bytes    the number of literals
//! a section  a token for each sequence
//! three times, for literal lengths, match lengths and offsets:
//!   a section  a code for each token that says a number follows
//!   bits       those codes' extra bits
//! a section  the literals. Those that no sequence takes end the block.
//! ```

mod decode;
mod encode;

pub(crate) use decode::Decoder;
pub(crate) use encode::Encoder;

use crate::arch::matches::{Fault, MIN_MATCH, Recent, token};
use crate::error::Damage;

/// The bytes of each count at the start of a body.
const COUNT_LEN: usize = 3;

/// Some literals, then `len` bytes that equal those `offset` before them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sequence {
    pub literals: u32,
    pub len: u32,
    pub offset: u32,
}

impl Sequence {
    /// The fields of its token, and for each the number that follows if the field says that one
    /// does. Its offset becomes the latest of `recent`.
    #[inline(always)]
    pub fn fields(self, recent: &mut Recent) -> ([u8; 3], [u32; 3]) {
        let choice = recent.find(self.offset);
        recent.take(choice, self.offset);
        let len = self.len - MIN_MATCH;
        let held =
            [self.literals.min(token::MANY_LITERALS.into()), len.min(token::LONG_MATCH.into())];
        (
            [held[0] as u8, held[1] as u8, choice],
            [self.literals - held[0], len - held[1], self.offset],
        )
    }
}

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
