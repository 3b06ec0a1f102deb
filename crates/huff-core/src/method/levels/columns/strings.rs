//! Compresses each string of a columns body as matches or as a section, whichever is shorter.

use std::ops::Range;

use crate::block::analysis::entropy_len;
use crate::block::columns::{Content, Pool};
use crate::block::matches::{self, Cut};
use crate::block::{Kind, huffman, section};
use crate::lz::{Slice, Source, SpanParser};
use crate::options::SPAN_LEN;
use crate::sequence::RepeatOffsets;

/// A shorter string repays neither the tables of a matches body nor the padding of a pivot payload.
const MIN_LONG_LEN: usize = 64;

/// Matches decode more slowly than a section, so they must save its length over this.
const MATCHES_GAIN_DIVISOR: usize = 32;

/// A parse is not written unless each of its matches replaces more bits than this.
const MIN_SEQUENCE_BITS: u64 = 18;

/// Few lists have repeats that pay. So the fast levels first parse this much of a list of that length.
const TRIAL_LEN: usize = 768;
const MIN_TRIED_LEN: usize = 3 * TRIAL_LEN;

pub(super) struct Strings {
    level: u32,
    parser: SpanParser,
    matches: matches::Encoder,
    sections: section::Encoder,
}

impl Strings {
    /// The one in `slot`, which is replaced unless it is for `level`.
    pub fn for_level(slot: &mut Option<Self>, level: u32) -> &mut Self {
        slot.take_if(|old| old.level != level);
        slot.get_or_insert_with(|| {
            let mut sections = section::Encoder::default();
            sections.huffman = huffman::Encoder::with_pivot_from(MIN_LONG_LEN);
            let parser = SpanParser::new(level, SPAN_LEN);
            Self { level, parser, matches: Default::default(), sections }
        })
    }

    /// About what matches would make of `text`.
    pub fn probe(&mut self, text: &[u8]) -> Option<usize> {
        let source = Source { bytes: text, start: 0, position: 0 };
        self.parser.reset();
        self.parser.begin(source, RepeatOffsets::default(), false);
        let entropy_len = entropy_len(text);
        Some(self.parser.probe(source, entropy_len)?.min(entropy_len))
    }

    /// Writes the body for `pool` to `out`, unless it takes more than `limit` bytes.
    pub fn write(&mut self, pool: &Pool, limit: usize, out: &mut Vec<u8>) -> Option<usize> {
        self.parser.reset();
        // All strings are searched with the parameters that suit the whole.
        let whole = Source { bytes: pool.bytes(), start: 0, position: 0 };
        self.parser.begin(whole, RepeatOffsets::default(), false);
        self.parser.reserve(whole);
        pool.write(limit, out, |range, content, out| {
            self.compress(pool.bytes(), range, content, out)
        })
    }

    fn compress(
        &mut self,
        pool: &[u8],
        range: Range<usize>,
        content: Content,
        out: &mut [u8],
    ) -> usize {
        let raw = &pool[range.clone()];
        if raw.len() < MIN_LONG_LEN {
            return self.sections.encode(raw, out);
        }
        let entropy = entropy_len(raw);
        let is_doubtful = content == Content::Codes && !self.parser.has_time();
        let trial = (is_doubtful && raw.len() >= MIN_TRIED_LEN).then_some(TRIAL_LEN);
        for len in trial.into_iter().chain([raw.len()]) {
            let (start, bytes) = (range.start, &pool[..range.start + len]);
            self.parser.parse(Source { bytes, start, position: start }, None, Slice::WHOLE);
            let sequences = &self.parser.sequences;
            let saved = sequences.matched() as u64 * entropy as u64 / raw.len() as u64;
            if 8 * saved <= MIN_SEQUENCE_BITS * sequences.count() as u64 {
                return self.sections.encode(raw, out);
            }
        }
        let lists = self.parser.sequences.lists(&pool[..range.end], false);
        let cuts = [Cut::default(), Cut::end_of(&lists, raw.len())];
        let Some(len) = self.matches.encode(&lists, cuts, false, &mut out[1..]) else {
            return self.sections.encode(raw, out);
        };
        let (len, beats) = (1 + len, |other: usize| 1 + len < other - other / MATCHES_GAIN_DIVISOR);
        out[0] = Kind::Matches as u8;
        if content == Content::Text && beats(entropy) {
            return len;
        }
        // Runs can take codes far under their entropy.
        let other = self.sections.encode(raw, &mut out[len..]);
        if beats(other) {
            return len;
        }
        out.copy_within(len..len + other, 0);
        other
    }
}
