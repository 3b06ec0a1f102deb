//! The encoder for a block that is a whole frame.
//!
//! Most such blocks are small messages, where setting up the general encoder would take longer than
//! coding them. This one keeps nothing from block to block, and leaves all others to the general one.

mod greedy;
mod optimal;

use std::cell::Cell;

use super::{Encode, Part, Source, levels};
use crate::arch::matches::RepeatOffsets;
use crate::arch::vectorised;
use crate::block::matches::Sequences;
use crate::block::preset::{self, Buffer, Match, Written};
use crate::block::scratch::{Scratch, Spare, with_memory};
use crate::block::{Encoded, Kind, SLACK, message, stored};
use crate::dictionary::Trained;
use crate::{Dictionary, Filter, Options};

/// So many literals at about eight bits each may be numbers, which the general encoder can model.
const MIN_OPAQUE_LITERALS: usize = 48;
/// "About" is within this fraction.
const OPAQUE_MARGIN_DIVISOR: usize = 16;
/// A block is unlike the dictionary's samples if its symbols take this fraction more than is usual
/// there, and about the bytes of a table besides.
const FOREIGN_MARGIN_DIVISOR: usize = 4;
const FOREIGN_MARGIN_LEN: usize = 32;

/// Without a dictionary, the general encoder takes text from this length on. Its search finds more,
/// and its sections are faster once they repay their tables.
const MIN_GENERAL_LEN: usize = 4 << 10;

/// Finds the matches of short blocks.
#[derive(Default)]
pub(crate) struct Parser {
    raw: Buffer,
    greedy: greedy::Finder,
    optimal: optimal::Parser,
    matches: Vec<Match>,
}

impl Parser {
    /// `raw` has at most [`preset::MAX_LEN`] bytes.
    pub fn parse(&mut self, level: u32, dictionary: Option<Trained<'_>>, raw: &[u8]) -> &[Match] {
        let Self { raw: buffer, greedy, optimal, matches } = self;
        buffer.fill(raw);
        matches.clear();
        let block = (&*buffer, raw.len());
        match (dictionary, optimal::Effort::of(level)) {
            (None, _) => vectorised(
                #[inline(always)]
                || greedy.parse(None, block, matches),
            ),
            (Some(it), None) => vectorised(
                #[inline(always)]
                || greedy.parse(Some((it.padded_content(), &it.index().short)), block, matches),
            ),
            (Some(it), Some(effort)) => vectorised(
                #[inline(always)]
                || optimal.parse(effort, it, block, matches),
            ),
        }
        &self.matches
    }
}

/// Makes `matches` the `sequences` of `raw`.
pub(crate) fn fill_sequences(
    sequences: &mut Sequences,
    raw: &[u8],
    repeat_offsets: RepeatOffsets,
    matches: &[Match],
) {
    sequences.parse(raw, 0, repeat_offsets, |sink| {
        matches.iter().for_each(|it| sink.push(it.start(), it.len.into(), it.offset as usize));
    });
}

#[derive(Default)]
struct Memory {
    parser: Parser,
    preset: preset::Encoder,
    sequences: Sequences,
    message: message::Encoder,
    candidate: Scratch,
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
    ) -> Option<Written> {
        self.parser.parse(level, Some(dictionary), raw);
        let (Parser { raw: buffer, matches, .. }, tables) =
            (&self.parser, dictionary.encode_tables());
        vectorised(
            #[inline(always)]
            || self.preset.encode(tables, (buffer, raw.len()), matches, body),
        )
    }

    fn message_body(&mut self, level: u32, raw: &[u8], body: &mut [u8]) -> Option<usize> {
        let matches = self.parser.parse(level, None, raw);
        fill_sequences(&mut self.sequences, raw, RepeatOffsets::default(), matches);
        self.message.encode_alone(self.sequences.lists(raw, true), raw.len(), body)
    }
}

pub(super) struct Encoder {
    general: levels::Encoder,
    level: u32,
    dictionary: Option<Dictionary>,
    /// Whether the options name a filter or a layout, which only the general encoder applies.
    is_numeric: bool,
}

impl Encoder {
    pub fn new(options: &Options, dictionary: Option<&Dictionary>) -> Self {
        Self {
            general: levels::Encoder::new(options, dictionary),
            level: options.level(),
            dictionary: dictionary.cloned(),
            is_numeric: options.layout.is_some()
                || !matches!(options.filter, Filter::Auto | Filter::Off),
        }
    }

    /// Takes the general encoder's body for `raw` if it is shorter than the one that is `written`.
    fn or_general(
        &mut self,
        written: Encoded,
        candidate: &mut Scratch,
        raw: &[u8],
        body: &mut [u8],
    ) -> Encoded {
        let candidate = candidate.get(raw.len() + SLACK);
        let other = self.general.encode_whole(raw, candidate);
        if other.len >= written.len {
            return written;
        }
        body[..other.len].copy_from_slice(&candidate[..other.len]);
        other
    }

    /// Gives `None` for a block that is better left to the general encoder.
    fn encode_short(
        &mut self,
        memory: &mut Memory,
        raw: &[u8],
        body: &mut [u8],
    ) -> Option<Encoded> {
        let Some(dictionary) = &self.dictionary else {
            let is_suited =
                self.level == 2 && !self.is_numeric && raw.len() < MIN_GENERAL_LEN && is_text(raw);
            let len = is_suited.then(|| memory.message_body(self.level, raw, body))?;
            return Some(len.map_or_else(
                || stored::encode(raw, body),
                |len| Encoded { kind: Kind::Message, len },
            ));
        };
        let Written { len, literals, literals_len, usual_len } =
            memory.preset_body(self.level, dictionary.trained()?, raw, body)?;
        let is_opaque = literals >= MIN_OPAQUE_LITERALS
            && literals_len >= literals - literals / OPAQUE_MARGIN_DIVISOR;
        let is_foreign = len > usual_len + usual_len / FOREIGN_MARGIN_DIVISOR + FOREIGN_MARGIN_LEN;
        let written = Encoded { kind: Kind::Modelled, len };
        Some(match is_opaque || is_foreign || self.is_numeric {
            true => self.or_general(written, &mut memory.candidate, raw, body),
            false => written,
        })
    }
}

/// Whether `raw` has no control character below a tab. Numeric records nearly always do.
fn is_text(raw: &[u8]) -> bool {
    raw.iter().fold(u8::MAX, |least, &byte| least.min(byte)) >= b'\t'
}

impl Encode for Encoder {
    fn encode_whole(&mut self, raw: &[u8], body: &mut [u8]) -> Encoded {
        let is_short = raw.len() <= preset::MAX_LEN;
        let encoded =
            is_short.then(|| with_memory(&MEMORY, |memory| self.encode_short(memory, raw, body)));
        encoded.flatten().unwrap_or_else(|| self.general.encode_whole(raw, body))
    }

    fn reset(&mut self) {
        self.general.reset();
    }

    fn forget(&mut self) {
        self.general.forget();
    }

    fn encode(&mut self, source: Source<'_>, full: bool, body: &mut [u8]) -> Encoded {
        self.general.encode(source, full, body)
    }

    fn encode_split(
        &mut self,
        source: Source<'_>,
        full: bool,
        body: &mut [u8],
        parts: &mut Vec<Part>,
    ) {
        self.general.encode_split(source, full, body, parts);
    }

    fn set_level(&mut self, level: u32) {
        // A short frame is too brief for level 1 to save any time.
        self.level = level.max(2);
        self.general.set_level(level);
    }

    fn search_ahead(&mut self, source: Source<'_>, max_steps: usize) -> bool {
        self.general.search_ahead(source, max_steps)
    }

    fn shrink(&mut self) {
        self.general.shrink();
    }
}
