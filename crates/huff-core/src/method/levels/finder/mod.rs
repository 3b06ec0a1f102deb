//! Turns a block into sequences. Every finder does a bounded amount of work for each byte.

mod alphabet;
mod cost_model;
mod greedy;
mod lazy;
mod optimal;
mod parameters;
mod periodic;
mod probe;
mod table;

use alphabet::{Alphabet, MIN_SAMPLED_LEN};
use optimal::Paths;
pub(super) use parameters::PERIODIC_SPLITTING;
use parameters::{Parameters, Strategy};
use table::{Rows, Table};

use crate::arch::matches::{RepeatOffsets, Sink, match_len_before};
use crate::arch::vectorised;
use crate::arch::words::{padded_word_at, word_at};
use crate::block::matches::{Sequences, Splitting};
use crate::method::Source;

/// A block of this length ends the parameters for messages, for the rest of its span.
pub(super) const MIN_BULK_LEN: usize = 4096;

/// Blocks that end within this many bytes of a span get the parameters for a small input.
const MAX_SMALL_INPUT_LEN: usize = 64 << 10;

/// Short blocks share one sample of their alphabet for as many bytes as came before it, within these bounds.
const ALPHABET_INTERVAL: [usize; 2] = [4 << 10, 32 << 10];

/// When the hash changes, at most this many times a block's length of history is hashed anew, at up
/// to so many positions.
const MAX_REHASHED_BLOCKS: usize = 16;
const MAX_REHASHED_POSITIONS: usize = 8192;

/// Where short blocks show no period, the next test waits for this many bytes.
const PERIOD_INTERVAL: usize = 32 << 10;
/// Where the periodic parse has turned out irregular, it sits out this many blocks.
const BLOCKS_WITHOUT_PERIOD: usize = 3;

pub(super) struct Finder {
    /// The results of the level's own parser, and of the periodic one.
    pub sequences: Sequences,
    pub periodic: Sequences,
    periodic_offsets: Vec<usize>,
    level: Parameters,
    /// The level's, as adapted to the block.
    parameters: Parameters,
    /// Whether the span has had a block of [`MIN_BULK_LEN`].
    is_bulk: bool,
    /// The alphabet of the recent bytes, and the position until which that holds.
    alphabet: (Alphabet, usize),
    /// The repeat offsets before the block.
    repeat_offsets: RepeatOffsets,
    table: Table,
    paths: Option<Box<Paths>>,
    /// Blocks before this position in the span are not worth a probe.
    no_matches_until: usize,
    /// The same for a test of their period.
    no_period_until: usize,
}

impl Finder {
    /// `level` is from 2 to 9. Neither `window` nor any span is longer than 8 MiB.
    pub fn new(level: u32, window: usize) -> Self {
        let level = Parameters::of(level).for_window(window);
        let table = Table::new(level.table_len(window), window);
        Self {
            sequences: Sequences::default(),
            periodic: Sequences::default(),
            periodic_offsets: Vec::new(),
            level,
            parameters: level,
            is_bulk: false,
            alphabet: Default::default(),
            table,
            repeat_offsets: RepeatOffsets::default(),
            paths: None,
            no_matches_until: 0,
            no_period_until: 0,
        }
    }

    /// Takes effect from the next block. A level with another hash finds only the long
    /// repeats in what came before.
    pub fn set_level(&mut self, level: u32) {
        self.level = Parameters::of(level).for_window(self.table.window);
        self.table.set_max_len(self.level.table_len(self.table.window));
    }

    pub fn reset(&mut self) {
        self.table.reset();
        (self.alphabet, self.no_matches_until, self.no_period_until) = Default::default();
        self.paths.iter_mut().for_each(|paths| paths.reset());
    }

    pub fn shrink(&mut self) {
        (self.sequences, self.periodic, self.periodic_offsets) = Default::default();
    }

    /// Starts on a new block. `is_records` says that it looks like records or regular lines.
    pub fn begin(&mut self, source: Source<'_>, repeat_offsets: RepeatOffsets, is_records: bool) {
        let (bytes, len) = (source.bytes, source.block().len());
        self.is_bulk = len >= MIN_BULK_LEN || self.is_bulk && source.position > 0;
        if !is_records && source.position >= self.alphabet.1 && bytes.len() >= MIN_SAMPLED_LEN {
            let recent = &bytes[bytes.len() - len.max(MIN_SAMPLED_LEN)..];
            let interval = source.position.clamp(ALPHABET_INTERVAL[0], ALPHABET_INTERVAL[1]);
            self.alphabet = (self.alphabet.0.followed_by(recent), source.position + interval);
        }
        let before = (self.parameters.strategy, self.parameters.hash_len);
        let is_small = source.position + len <= MAX_SMALL_INPUT_LEN;
        let level = if is_small { self.level.for_small_input() } else { self.level };
        self.parameters = match (self.is_bulk, is_records) {
            (true, true) => level.for_records(),
            (true, false) => level.for_alphabet(self.alphabet.0),
            (false, _) => self.level.for_messages().for_alphabet(self.alphabet.0),
        };
        if source.start > 0 && before != (self.parameters.strategy, self.parameters.hash_len) {
            // The entries so far are lost to the new hash. Some new ones keep longer repeats in reach.
            let past = source.start.min(MAX_REHASHED_BLOCKS * len);
            let stride = (past / MAX_REHASHED_POSITIONS + 1) | 1;
            self.skim(source, (source.start - past..source.start).step_by(stride));
        }
        self.repeat_offsets = repeat_offsets;
    }

    /// How hard the level looks for the points at which to split a block, if they are `likely` or not.
    pub fn splitting(&self, likely: bool) -> Splitting {
        self.level.splitting(likely)
    }

    /// Gives the block to the periodic parser if it looks regular, and returns whether it did. A
    /// block that `follows_period` needs no test first.
    pub fn parse_periodic(
        &mut self,
        source: Source<'_>,
        repeat_offsets: RepeatOffsets,
        follows_period: bool,
    ) -> bool {
        if source.position < self.no_period_until || source.block().len() < periodic::MIN_BLOCK_LEN
        {
            return false;
        }
        if !follows_period && !periodic::looks_periodic(source) {
            self.no_period_until = source.position + PERIOD_INTERVAL;
            return false;
        }
        let reach = self.table.reach();
        vectorised(
            #[inline(always)]
            || {
                self.periodic.parse(
                    source.bytes,
                    source.start,
                    repeat_offsets,
                    #[inline(always)]
                    |sink| periodic::parse(reach, &mut self.periodic_offsets, sink),
                )
            },
        );
        true
    }

    /// Notes that the periodic parse of this block was not regular after all.
    pub fn rest_periodic(&mut self, source: Source<'_>) {
        self.no_period_until = source.position + (1 + BLOCKS_WITHOUT_PERIOD) * source.block().len();
    }

    /// Whether a parse is so slow that the cost of trying other forms of a block does not matter.
    pub fn has_time(&self) -> bool {
        !self.level.is_greedy()
    }

    /// Finds the sequences for the block of `source`.
    pub fn parse(&mut self, source: Source<'_>) {
        self.parse_slice(source, Slice::WHOLE);
    }

    /// Does one slice of [`parse`](Self::parse), and returns the position where it paused, if it
    /// did. The greedy parsers are fast enough never to pause.
    pub fn parse_slice(&mut self, source: Source<'_>, slice: Slice) -> Option<usize> {
        if slice.resume_at.is_none() {
            self.sequences.begin(source.start..source.bytes.len(), self.repeat_offsets);
        }
        match self.parameters.strategy {
            Strategy::Greedy => self.greedy::<false>(source),
            Strategy::GreedyBest => self.greedy::<true>(source),
            Strategy::GreedyCareful => self.greedy_careful(source),
            Strategy::Lazy4 => self.lazy::<4>(source, slice),
            Strategy::Lazy8 => self.lazy::<8>(source, slice),
            Strategy::Optimal8 => self.optimal::<8>(source, slice),
            Strategy::Optimal16 => self.optimal::<16>(source, slice),
        }
    }

    fn greedy<const PICK_BEST: bool>(&mut self, source: Source<'_>) -> Option<usize> {
        let stride = self.parameters.stride;
        self.run(
            source,
            #[inline(always)]
            move |table, sink| {
                greedy::parse::<PICK_BEST>(table, stride, sink);
                None
            },
        )
    }

    fn greedy_careful(&mut self, source: Source<'_>) -> Option<usize> {
        self.run(
            source,
            #[inline(always)]
            |table, sink| {
                greedy::parse_carefully(table, sink.anchor(), sink);
                None
            },
        )
    }

    fn lazy<const WAYS: usize>(&mut self, source: Source<'_>, slice: Slice) -> Option<usize> {
        let parameters = self.parameters;
        self.run::<WAYS>(
            source,
            #[inline(always)]
            move |table, sink| lazy::parse(table, parameters, slice, sink),
        )
    }

    fn optimal<const WAYS: usize>(&mut self, source: Source<'_>, slice: Slice) -> Option<usize> {
        let (parameters, mut paths) =
            (self.parameters, self.paths.take().unwrap_or_else(|| Box::new(Paths::new())));
        let paused_at = self.run::<WAYS>(
            source,
            #[inline(always)]
            |table, sink| paths.parse(table, parameters, slice, sink),
        );
        self.paths = Some(paths);
        paused_at
    }

    #[inline(always)]
    fn run<const WAYS: usize>(
        &mut self,
        source: Source<'_>,
        find: impl FnOnce(Rows<'_, WAYS>, &mut Sink<'_>) -> Option<usize>,
    ) -> Option<usize> {
        let (table, sequences) =
            (self.table.rows(source, self.parameters.hash_len), &mut self.sequences);
        vectorised(
            #[inline(always)]
            move || {
                let mut paused_at = None;
                sequences.extend(
                    source.bytes,
                    #[inline(always)]
                    |sink| paused_at = find(table, sink),
                );
                paused_at
            },
        )
    }
}

/// A part of a block's parse. An async encoder parses in slices, so that other tasks run in between.
///
/// A parser pauses only just after it has found a match, where its position is all of its state.
/// The sequences are therefore the same however the parse is sliced.
#[derive(Clone, Copy)]
pub(super) struct Slice {
    /// Where the previous slice paused, unless this is the first.
    pub resume_at: Option<usize>,
    /// The steps after which to pause, at least 1. A step takes in the order of 100 ns.
    pub max_steps: usize,
}

impl Slice {
    pub const WHOLE: Self = Self { resume_at: None, max_steps: usize::MAX };

    /// The position to parse from. The first slice also inserts the last positions of the previous
    /// block, which had too few bytes after them for a hash.
    #[inline(always)]
    fn start<const WAYS: usize>(
        self,
        table: &mut Rows<'_, WAYS>,
        parameters: Parameters,
        sink: &Sink<'_>,
    ) -> usize {
        if let Some(at) = self.resume_at {
            return at;
        }
        let at = sink.anchor();
        table.insert_ends(
            sink.source(),
            at.saturating_sub(parameters.hash_len - 1)..at,
            parameters,
        );
        at
    }
}

/// Adds the match at `at`, with as many of the literals before it as match too.
#[inline(always)]
fn push_extended(sink: &mut Sink<'_>, at: usize, len: usize, offset: usize) {
    let more = match_len_before(sink.source(), at, offset, at - sink.anchor());
    sink.push(at - more, len + more, offset);
}

/// How far to move after a position without a match. It grows as they go on, so that data without
/// repeats costs little: by one after `PATIENCE` misses at first, and then ever faster.
struct Stride<const PATIENCE: usize>(usize);

impl<const PATIENCE: usize> Stride<PATIENCE> {
    #[inline(always)]
    fn new() -> Self {
        Self(PATIENCE)
    }

    /// It swings between `max` and half of that, so that a long repeat is met in any phase.
    #[inline(always)]
    fn next(&mut self, max: usize) -> usize {
        let stride = self.0 / PATIENCE;
        self.0 += stride;
        if stride > max {
            crate::arch::matches::cold_path();
            self.0 /= 2;
        }
        stride
    }
}
