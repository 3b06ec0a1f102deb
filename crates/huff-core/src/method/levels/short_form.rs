//! The form of a short block that is a whole frame.
//!
//! Most such blocks are small messages, where estimating the other forms would take longer than coding
//! them. This one has no state to set up, and says whether the others are worth a try.

use std::cell::Cell;

use crate::arch::vectorised;
use crate::block::preset::{self, Buffer, Written};
use crate::block::scratch::{Spare, with_memory};
use crate::block::{Encoded, Kind, message, stored};
use crate::dictionary::Trained;
use crate::lz::{Sequences, WholeParser};
use crate::sequence::{Match, RepeatOffsets};
use crate::{Dictionary, Filter, Options};

/// So many literals at about eight bits each may be numbers, which other forms can model.
const MIN_OPAQUE_LITERALS: usize = 48;
/// "About" is within this fraction.
const OPAQUE_MARGIN_DIVISOR: usize = 16;
/// A block is unlike the dictionary's samples if its symbols take this fraction more than is usual
/// there, and about the bytes of a table besides.
const FOREIGN_MARGIN_DIVISOR: usize = 4;
const FOREIGN_MARGIN_LEN: usize = 32;

/// A shorter match in a dictionary may be chance.
const MIN_TELLING_LEN: usize = 6;

/// Without a dictionary, text from this length on is left to the other forms. Their search finds more,
/// and their sections are faster once they repay their tables.
const MIN_GENERAL_LEN: usize = 4 << 10;

#[derive(Default)]
struct Memory {
    raw: Buffer,
    parser: WholeParser,
    preset: preset::Encoder,
    sequences: Sequences,
    message: message::Encoder,
}

thread_local! {
    static MEMORY: Spare<Memory> = const { Cell::new(None) };
}

impl Memory {
    fn preset_body(
        &mut self,
        level: u32,
        dictionary: Trained<'_>,
        raw: &[u8],
        body: &mut [u8],
    ) -> Option<(Written, usize)> {
        self.raw.fill(raw);
        let matches = dictionary.parse(&mut self.parser, level, &self.raw, raw.len());
        let tables = dictionary.encode_tables();
        let written = vectorised(
            #[inline(always)]
            || self.preset.encode(tables, (&self.raw, raw.len()), matches, body),
        )?;
        let is_telling = |it: &Match| (it.offset > it.start) & (it.len >= MIN_TELLING_LEN);
        Some((written, matches.iter().map(|it| it.len * usize::from(is_telling(it))).sum()))
    }

    fn message_body(&mut self, raw: &[u8], body: &mut [u8]) -> Encoded {
        self.raw.fill(raw);
        let matches = self.parser.parse((&self.raw.0, raw.len()));
        self.sequences.assign(raw, RepeatOffsets::default(), matches);
        match self.message.encode_alone(self.sequences.lists(raw, true), raw.len(), body) {
            Some(len) => Encoded { kind: Kind::Message, len },
            None => stored::encode(raw, body),
        }
    }
}

/// What became of a block in this form.
#[derive(Default)]
pub(super) struct Verdict {
    /// Its body, if it has one.
    pub encoded: Option<Encoded>,
    /// Whether no other form is likely to be smaller.
    pub is_final: bool,
    /// How many of its bytes were found in the dictionary.
    pub in_dictionary: usize,
}

pub(super) struct ShortForm {
    /// Whether the options name a filter or a layout, which only other forms apply.
    is_numeric: bool,
}

impl ShortForm {
    pub fn new(options: &Options) -> Self {
        let has_filter = !matches!(options.filter, Filter::Auto | Filter::Off);
        Self { is_numeric: options.layout.is_some() || has_filter }
    }

    /// Writes a message, or under a trained dictionary a preset body.
    #[inline]
    pub fn write(
        &self,
        level: u32,
        dictionary: Option<&Dictionary>,
        raw: &[u8],
        body: &mut [u8],
    ) -> Verdict {
        let Some(dictionary) = dictionary else {
            if level > 2 || self.is_numeric || raw.len() >= MIN_GENERAL_LEN || !is_text(raw) {
                return Verdict::default();
            }
            let encoded = with_memory(&MEMORY, |memory| memory.message_body(raw, body));
            return Verdict { encoded: Some(encoded), is_final: true, in_dictionary: 0 };
        };
        let trained = dictionary.trained().filter(|_| raw.len() <= preset::MAX_LEN);
        let written = trained.and_then(|trained| {
            with_memory(&MEMORY, |memory| memory.preset_body(level, trained, raw, body))
        });
        let Some((Written { len, literals, literals_len, usual_len }, in_dictionary)) = written
        else {
            return Verdict::default();
        };
        let is_opaque = literals >= MIN_OPAQUE_LITERALS
            && literals_len >= literals - literals / OPAQUE_MARGIN_DIVISOR;
        let is_foreign = len > usual_len + usual_len / FOREIGN_MARGIN_DIVISOR + FOREIGN_MARGIN_LEN;
        Verdict {
            encoded: Some(Encoded { kind: Kind::Modelled, len }),
            is_final: !(is_opaque || is_foreign || self.is_numeric),
            in_dictionary,
        }
    }
}

/// Whether `raw` has no control character below a tab. Numeric records nearly always do.
fn is_text(raw: &[u8]) -> bool {
    raw.iter().fold(u8::MAX, |least, &byte| least.min(byte)) >= b'\t'
}
