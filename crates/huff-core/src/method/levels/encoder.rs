//! Gives each block the form that suits it: matches, a numeric model, or level 1's coding.

use super::finder::{Finder, Slice};
use crate::arch::matches::RepeatOffsets;
use crate::block::analysis::entropy_len;
use crate::block::huffman::MIN_PIVOT_LEN;
use crate::block::scratch::Scratch;
use crate::block::{
    Encoded, Kind, MAX_GROWING_LEN, MAX_GROWTH, SLACK, matches, message, records, stored,
};
use crate::method::overlay::Overlay;
use crate::method::{Encode, Source, blockwise};
use crate::{Dictionary, Filter, Options};

/// Matches that cover less than one part in this many of a block are not worth their decoding.
const MIN_MATCHED_SHARE: usize = 128;

/// With more symbols than this, sections are faster than a message and about as small. A flushed
/// block may have more, since its sections would not repay their tables.
const MAX_MESSAGE_SYMBOLS: usize = 768;
const MAX_FLUSHED_MESSAGE_SYMBOLS: usize = 4096;

/// A block of this length repays its own tables, and is coded as a full one is.
const MIN_LONG_LEN: usize = 16 << 10;

/// About how many symbols a sequence takes, without its literals.
const SYMBOLS_PER_SEQUENCE: usize = 3;

pub(in crate::method) struct Encoder {
    filter: Filter,
    finder: Finder,
    /// Present with a dictionary.
    overlay: Option<Overlay>,
    level1: blockwise::Encoder,
    matches: matches::Encoder,
    message: message::Encoder,
    /// Absent where a filter was chosen and no layout given.
    records: Option<records::Encoder>,
    /// Matches have beaten a numeric model. No other is sought until they leave more than this
    /// [`share`] of a block.
    matches_suffice: Option<usize>,
    repeat_offsets: RepeatOffsets,
    /// Whether a flush has cut a block of this span.
    flushed: bool,
    /// Holds a second form of the block.
    candidate: Scratch,
    /// What [`Encode::search_ahead`] has done for the next block.
    ahead: Option<Plan>,
}

/// What is known of a block before any of its body is written.
struct Plan {
    /// The estimated length of a records body that is worth comparing with the matches.
    expected: Option<usize>,
    /// Whether a records body is expected to win, so that no parse is needed.
    records_first: bool,
    /// Where the parse has paused, if it has begun.
    resume_at: Option<usize>,
    parsed: bool,
}

impl Encoder {
    pub fn new(options: &Options, dictionary: Option<&Dictionary>) -> Self {
        let (matches, repeat_offsets, flushed, candidate) = Default::default();
        let models = options.layout.is_some() || options.filter == Filter::Auto;
        Self {
            filter: options.filter,
            finder: Finder::new(options.level(), options.match_reach()),
            overlay: dictionary.map(Overlay::new),
            level1: blockwise::Encoder::new(options.filter),
            matches,
            message: message::Encoder::new(dictionary.and_then(Dictionary::message_tables)),
            records: models.then(|| records::Encoder::new(options.layout)),
            matches_suffice: None,
            repeat_offsets,
            flushed,
            candidate,
            ahead: None,
        }
    }

    /// Changes to `level`, which is from 2 to 9, from the next block on.
    #[cfg_attr(not(test), expect(dead_code))]
    pub fn set_level(&mut self, level: u32) {
        self.finder.set_level(level);
    }

    /// Writes the finder's sequences, if they save enough.
    fn with_matches(&mut self, source: Source<'_>, full: bool, body: &mut [u8]) -> Option<Encoded> {
        let (sequences, raw_len) = (&mut self.finder.sequences, source.block().len());
        if raw_len >= MIN_PIVOT_LEN && sequences.matched() < raw_len / MIN_MATCHED_SHARE {
            return None;
        }
        let symbols = SYMBOLS_PER_SEQUENCE * sequences.count() + raw_len - sequences.matched();
        let in_stream = self.flushed && !full;
        let is_short = in_stream || raw_len < MIN_LONG_LEN;
        if symbols > if is_short { MAX_FLUSHED_MESSAGE_SYMBOLS } else { MAX_MESSAGE_SYMBOLS } {
            let lists = sequences.lists(source.bytes, false);
            let len = self.matches.encode(lists, raw_len, body)?;
            return Some(Encoded { kind: Kind::Matches, len });
        }
        // Only later messages can repay a table, so a frame without flushes never grows.
        let may_grow = in_stream && raw_len <= MAX_GROWING_LEN;
        let growth = if may_grow { MAX_GROWTH } else { 0 };
        let len =
            self.message.encode(sequences.lists(source.bytes, true), raw_len, growth, body)?;
        Some(Encoded { kind: Kind::Message, len })
    }

    /// Whether level 1's coding might take fewer than `len` bytes for `raw`.
    fn may_do_better_without(&self, raw: &[u8], len: usize) -> bool {
        if !matches!(self.filter, Filter::Auto | Filter::Off) {
            return true;
        }
        if raw.len() < MIN_PIVOT_LEN {
            return false;
        }
        let entropy = entropy_len(raw);
        // The margin is for the sample's noise, and for what a filter might find.
        len > entropy - entropy / 5
    }

    /// About the length of a records body, if that looks like beating level 1's coding.
    fn expect_records(&mut self, source: Source<'_>) -> Option<usize> {
        let raw = source.block();
        if self.matches_suffice.is_some() {
            return None;
        }
        let expected = self.records.as_mut()?.estimate(raw, source.position)?;
        // So small a sample of channels that drift looks more orderly than they are.
        (raw.len() < MIN_PIVOT_LEN || expected - expected / 8 < entropy_len(raw))
            .then_some(expected)
    }

    /// Whether a sample parse shows that matches would take more than `len` bytes.
    fn outdoes_matches(&mut self, source: Source<'_>, len: usize) -> bool {
        let raw = source.block();
        self.finder.probe(source).is_some_and(|estimate| {
            // The literals are the less usual bytes, and cost more than their share.
            let evenly = entropy_len(raw) as u64 * estimate.literals as u64 / raw.len() as u64;
            let literals_len = (3 * evenly as usize + estimate.literals) / 4;
            // Regular sequences take less than the forecast, so a close call gets a whole parse.
            len < estimate.sequences_len / 8 * 7 + literals_len
        })
    }

    /// Writes a records body for `raw`, unless that would be longer than the one in `body`.
    fn with_records(
        &mut self,
        raw: &[u8],
        written: Option<Encoded>,
        body: &mut [u8],
    ) -> Option<Encoded> {
        let (records, sections) = (self.records.as_mut()?, &mut self.level1.sections);
        let len = if let Some(written) = written {
            let candidate = self.candidate.get(raw.len() + SLACK);
            // After a flush, later blocks repay the model and the tables that this one brings.
            let len = records
                .encode(sections, raw, candidate)
                .filter(|&len| len < written.len || self.flushed)?;
            body[..len].copy_from_slice(&candidate[..len]);
            len
        } else {
            records.encode(sections, raw, body)?
        };
        records.commit();
        Some(Encoded { kind: Kind::Records, len })
    }

    fn plan(&mut self, source: Source<'_>) -> Plan {
        self.ahead.take().unwrap_or_else(|| {
            self.finder.begin(source, self.repeat_offsets);
            let mut expected = self.expect_records(source);
            let is_in_dictionary =
                self.overlay.as_mut().is_some_and(|overlay| overlay.begin(source));
            let records_first = !is_in_dictionary
                && expected.take_if(|&mut len| self.outdoes_matches(source, len)).is_some();
            Plan { expected, records_first, resume_at: None, parsed: false }
        })
    }

    fn choose(&mut self, source: Source<'_>, full: bool, body: &mut [u8]) -> Encoded {
        let raw = source.block();
        let is_long = full || raw.len() >= MIN_LONG_LEN;
        let Plan { mut expected, records_first, resume_at, parsed } = self.plan(source);
        if records_first && let Some(encoded) = self.with_records(raw, None, body) {
            return encoded;
        }
        if !parsed {
            self.finder.parse_slice(source, Slice { resume_at, ..Slice::WHOLE });
        }
        if let Some(overlay) = &mut self.overlay {
            overlay.apply(source, self.repeat_offsets, &mut self.finder.sequences);
        }
        let encoded = self.with_matches(source, full, body);
        let left = share(encoded.map_or(raw.len(), |encoded| encoded.len), raw);
        if self.matches_suffice.take_if(|most| encoded.is_none() || left > *most).is_some() {
            expected = self.expect_records(source);
        }
        // An estimate is good to a few percent. With time to spare, a close call gets both forms.
        let has_time = self.finder.has_time() && !self.flushed;
        let allowing = |len: usize| if has_time { len - len / 8 } else { len + len / 16 };
        if expected.is_some_and(|len| encoded.is_none_or(|encoded| allowing(len) < encoded.len))
            && let Some(encoded) = self.with_records(raw, encoded, body)
        {
            return encoded;
        }
        let Some(encoded) = encoded else {
            return match raw.len() < MIN_PIVOT_LEN && !full && self.flushed {
                true => stored::encode(raw, body),
                false => self.level1.encode(source, is_long, body),
            };
        };
        if self.may_do_better_without(raw, encoded.len) {
            let candidate = self.candidate.get(raw.len() + SLACK);
            let other = self.level1.encode(source, is_long, candidate);
            if other.len <= encoded.len {
                body[..other.len].copy_from_slice(&candidate[..other.len]);
                return other;
            }
            // The decoder will not get the table of that body.
            self.level1.reset();
        }
        if expected.is_some() && is_long && !has_time {
            self.matches_suffice = Some(share(encoded.len + encoded.len / 4, raw));
        }
        self.repeat_offsets = self.finder.sequences.repeat_offsets();
        if encoded.kind == Kind::Message {
            self.message.commit();
        }
        encoded
    }
}

/// `len` in 1024ths of the length of `raw`.
fn share(len: usize, raw: &[u8]) -> usize {
    len * 1024 / raw.len()
}

impl Encode for Encoder {
    fn reset(&mut self) {
        self.ahead = None;
        self.finder.reset();
        self.level1.reset();
        self.level1.forget();
        self.message.reset();
        self.records.iter_mut().for_each(records::Encoder::reset);
        (self.matches_suffice, self.flushed) = Default::default();
        self.repeat_offsets = self.overlay.as_mut().map(Overlay::reset).unwrap_or_default();
    }

    fn search_ahead(&mut self, source: Source<'_>, max_steps: usize) -> bool {
        let mut plan = self.plan(source);
        if !plan.records_first && !plan.parsed {
            let slice = Slice { resume_at: plan.resume_at, max_steps };
            plan.resume_at = self.finder.parse_slice(source, slice);
            plan.parsed = plan.resume_at.is_none();
        }
        self.ahead.insert(plan).resume_at.is_none()
    }

    fn encode(&mut self, source: Source<'_>, full: bool, body: &mut [u8]) -> Encoded {
        let encoded = self.choose(source, full, body);
        self.flushed |= !full;
        encoded
    }

    fn shrink(&mut self) {
        self.finder.shrink();
        self.overlay.iter_mut().for_each(Overlay::shrink);
        self.level1.shrink();
        self.message.shrink();
        self.records.iter_mut().for_each(records::Encoder::shrink);
        (self.matches, self.candidate) = Default::default();
    }
}
