//! Lays matches in a dictionary over a parse that was made without it.
//!
//! The match finders never see the dictionary, so they cost the same with it as without, and a
//! connection holds no copy of it. This pass looks up the bytes that their parse left as literals,
//! and the start of each of its matches. It takes a match in the dictionary where that is estimated
//! to cost less than what it replaces, and cuts the matches that it overlaps.
//!
//! It gives up the cheapest combination of both kinds of match, which only one parse could find.

use std::cell::Cell;

use super::Source;
use crate::Dictionary;
use crate::arch::matches::{MIN_MATCH, RepeatOffsets, common_prefix, token};
use crate::arch::words::padded_word_at;
use crate::block::matches::Sequences;
use crate::block::scratch::{Spare, with_memory};
use crate::dictionary::MAX_OFFSET;
use crate::dictionary::index::{SHORT_LEN, hash};

/// Estimates of what a literal costs, and a sequence without the extra bits of its offset.
const LITERAL_BITS: i64 = 5;
const SEQUENCE_BITS: i64 = 12;
/// In a long block, a match must save this much. Rare far offsets get long codes there, and
/// literals short ones.
const LONG_BLOCK_PENALTY_BITS: i64 = 16;

/// A block of this length is searched only while that pays.
const MIN_LONG_LEN: usize = 16 << 10;
/// It has paid if it saved a bit for every so many bytes.
const MAX_BYTES_PER_SAVED_BIT: i64 = 128;
/// It is expected to pay if, of so many places spread over the block, so many start a match of at
/// least this length.
const SAMPLES: usize = 64;
const MIN_SAMPLE_HITS: usize = 2;
const MIN_SAMPLE_MATCH: usize = 96;

/// The step between look-ups grows by one after each so many that gained nothing.
const MISSES_PER_STEP: usize = 64;

#[derive(Clone, Copy)]
struct Match {
    start: usize,
    end: usize,
    offset: usize,
    /// Its estimated cost.
    bits: i64,
}

impl Match {
    fn new(start: usize, end: usize, offset: usize, is_repeat: bool) -> Self {
        let extra_bits = if is_repeat { 0 } else { offset.ilog2().into() };
        Self { start, end, offset, bits: SEQUENCE_BITS + extra_bits }
    }
}

pub(super) struct Overlay {
    dictionary: Dictionary,
    /// Whether the dictionary has stopped paying in this span.
    is_spent: bool,
    /// Whether the present block is to be searched.
    is_active: bool,
    /// The working memory for long blocks.
    memory: Memory,
}

/// The matches of the parse, and those in the dictionary.
#[derive(Default)]
struct Memory {
    parsed: Vec<Match>,
    found: Vec<Match>,
}

thread_local! {
    /// The working memory for short blocks, so that a connection holds none.
    static MEMORY: Spare<Memory> = const { Cell::new(None) };
}

impl Overlay {
    pub fn new(dictionary: &Dictionary) -> Self {
        let (is_spent, is_active, memory) = Default::default();
        Self { dictionary: dictionary.clone(), is_spent, is_active, memory }
    }

    /// Starts on a span, and returns its first repeat offsets.
    pub fn reset(&mut self) -> RepeatOffsets {
        self.is_spent = false;
        self.dictionary.repeat_offsets()
    }

    pub fn shrink(&mut self) {
        self.memory = Memory::default();
    }

    /// Starts on a block. Returns whether much of it is in the dictionary, so that it needs a parse
    /// whatever it looks like by itself.
    pub fn begin(&mut self, source: Source<'_>) -> bool {
        let (raw, content) = (source.block(), self.dictionary.content());
        let table = &self.dictionary.index().long;
        let is_hit = |&at: &usize| {
            let earlier =
                content.get(table.find(hash::<8>(padded_word_at(raw, at)))..).unwrap_or_default();
            earlier.get(..MIN_SAMPLE_MATCH).is_some_and(|earlier| raw[at..].starts_with(earlier))
        };
        // An odd step visits every field of a record in turn.
        let step = (raw.len() / SAMPLES).max(MIN_SAMPLE_MATCH) | 1;
        let is_covered = (0..raw.len()).step_by(step).filter(is_hit).count() >= MIN_SAMPLE_HITS;
        self.is_active = is_covered || !self.is_spent || raw.len() < MIN_LONG_LEN;
        is_covered
    }

    /// Improves `sequences`, the parse of `source` that began with `repeat_offsets`.
    pub fn apply(
        &mut self,
        source: Source<'_>,
        repeat_offsets: RepeatOffsets,
        sequences: &mut Sequences,
    ) {
        if !self.is_active {
            return;
        }
        let mut improve = |memory: &mut Memory| {
            memory.unpack(source, repeat_offsets, sequences);
            let saved_bits = memory.search(&self.dictionary, source, repeat_offsets);
            if !memory.found.is_empty() {
                memory.merge(source, repeat_offsets, sequences);
            }
            saved_bits
        };
        let len = source.block().len();
        if len < MIN_LONG_LEN {
            with_memory(&MEMORY, improve);
        } else {
            self.is_spent = improve(&mut self.memory) * MAX_BYTES_PER_SAVED_BIT < len as i64;
        }
    }
}

impl Memory {
    /// Fills `parsed`, and ends it with a match of no length at the end of the block.
    fn unpack(
        &mut self,
        source: Source<'_>,
        mut offsets: RepeatOffsets,
        sequences: &mut Sequences,
    ) {
        let (lists, mut taken, mut end) =
            (sequences.lists(source.bytes, false), [0; 3], source.start);
        self.parsed.clear();
        self.parsed.reserve_exact(lists.tokens.len() + 1);
        self.parsed.extend(lists.tokens.iter().map(|&token| {
            let fields = token::fields(token);
            let [run, len, new] = std::array::from_fn(|field| {
                let follows = fields[field] == token::ESCAPES[field];
                let number = lists.numbers[field].get(taken[field]).copied().unwrap_or(0);
                taken[field] += usize::from(follows);
                number * u32::from(follows)
            });
            let start = end + (run + u32::from(fields[0])) as usize;
            end = start + (len + u32::from(fields[1]) + MIN_MATCH) as usize;
            let offset = offsets.take(fields[2], new) as usize;
            Match::new(start, end, offset, fields[2] != token::NEW_OFFSET)
        }));
        self.parsed.push(Match::new(source.bytes.len(), source.bytes.len(), 1, true));
    }

    /// Fills `found`, and returns about how many bits that saves.
    fn search(
        &mut self,
        dictionary: &Dictionary,
        source: Source<'_>,
        repeat_offsets: RepeatOffsets,
    ) -> i64 {
        let (bytes, content, index) = (source.bytes, dictionary.content(), dictionary.index());
        let penalty = if source.block().len() < MIN_LONG_LEN { 0 } else { LONG_BLOCK_PENALTY_BITS };
        let (mut at, mut anchor, mut next) = (source.start, source.start, 0);
        let (mut last_offset, mut misses, mut saved_bits) = (repeat_offsets.0[0] as usize, 0, 0);
        self.found.clear();
        while at < bytes.len() {
            while self.parsed[next].end <= at {
                next += 1;
            }
            let word = padded_word_at(bytes, at);
            let continued = (content.len() + at).wrapping_sub(last_offset);
            let mut best = (penalty, None);
            for position in [
                continued,
                index.long.find(hash::<8>(word)),
                index.short.find(hash::<SHORT_LEN>(word)),
            ] {
                if position >= content.len()
                    || padded_word_at(content, position) as u32 != word as u32
                {
                    continue;
                }
                let before = content[..position].iter().rev().zip(bytes[anchor..at].iter().rev());
                let start = at - before.take_while(|(a, b)| a == b).count();
                let end = at + common_prefix(&content[position..], &bytes[at..]);
                let offset = content.len() - position + at;
                let candidate = Match::new(start, end, offset, offset == last_offset);
                let gain = replaced_bits(&self.parsed, next, start, end) - candidate.bits;
                if gain > best.0 && offset <= MAX_OFFSET && end - start >= MIN_MATCH as usize {
                    best = (gain, Some(candidate));
                }
            }
            if let (gain, Some(found)) = best {
                self.found.push(found);
                (at, anchor, last_offset, misses) = (found.end, found.end, found.offset, 0);
                saved_bits += gain;
            } else {
                // A match that is longer than this one reaches its last bytes, and grows backwards.
                let Match { start, end, .. } = self.parsed[next];
                let last_bytes =
                    if at >= start { end.saturating_sub(MIN_MATCH as usize) } else { 0 };
                misses += 1;
                at = last_bytes.max(at + 1 + misses / MISSES_PER_STEP);
            }
        }
        saved_bits
    }

    /// Writes what was found, and what that leaves of the parse.
    fn merge(&self, source: Source<'_>, repeat_offsets: RepeatOffsets, sequences: &mut Sequences) {
        sequences.parse(source.bytes, source.start, repeat_offsets, |sink| {
            let mut found = self.found.iter().peekable();
            for parsed in &self.parsed {
                loop {
                    let next = found.next_if(|next| next.start < parsed.end);
                    let start = parsed.start.max(sink.anchor());
                    let end = next.map_or(parsed.end, |next| next.start);
                    let len = end.saturating_sub(start);
                    let is_whole = len > 0 && len == parsed.end - parsed.start;
                    if is_whole || is_worth_keeping(parsed, len) {
                        sink.push(start, len, parsed.offset);
                    }
                    let Some(next) = next else { break };
                    sink.push(next.start, next.end - next.start, next.offset);
                }
            }
        });
    }
}

/// Whether `len` bytes that are left of `parsed` are cheaper as a match than as literals.
fn is_worth_keeping(parsed: &Match, len: usize) -> bool {
    len >= MIN_MATCH as usize && len as i64 * LITERAL_BITS > parsed.bits
}

/// How much less the parse would cost without the bytes from `start` to `end`. The match at index
/// `near` is the first to end after one of those bytes.
fn replaced_bits(parsed: &[Match], near: usize, start: usize, end: usize) -> i64 {
    let earlier = parsed[..near].iter().rev().take_while(|other| other.end > start).count();
    let mut bits = (end - start) as i64 * LITERAL_BITS;
    for other in parsed[near - earlier..].iter().take_while(|other| other.start < end) {
        let rest = |len: usize| other.bits.min(len as i64 * LITERAL_BITS);
        let (before, after) = (start.saturating_sub(other.start), other.end.saturating_sub(end));
        let overlap = other.end - other.start - before - after;
        bits += other.bits - rest(before) - rest(after) - overlap as i64 * LITERAL_BITS;
    }
    bits
}
