//! Parses the blocks of a span, with the level's parameters adapted to each.

use super::alphabet::{Alphabet, MIN_SAMPLED_LEN};
use super::cost::Learned;
use super::parser::{periodic, run};
use super::{Matcher, Parameters, Prefix, Search, Sequences, Slice, Source, Strategy};
use crate::sequence::{MAX_OFFSET, RepeatOffsets};

/// A block of this length ends the parameters for messages, for the rest of its span.
pub(crate) const MIN_BULK_LEN: usize = 4096;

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

/// A block of this length is looked up in a dictionary only while that pays...
const MIN_LONG_LEN: usize = 16 << 10;
/// ...which it has if one byte in this many was found there.
const MAX_BYTES_PER_PREFIX_BYTE: usize = 128;

pub(crate) struct SpanParser {
    /// The results of the level's own parser, and of the periodic one.
    pub sequences: Sequences,
    pub periodic: Sequences,
    periodic_offsets: Vec<usize>,
    level: Parameters,
    /// Whether the fastest parser searches a large window no harder than a small one.
    pub keeps_pace: bool,
    /// The level's, as adapted to the block.
    pub(super) parameters: Parameters,
    /// Whether the span has had a block of [`MIN_BULK_LEN`].
    is_bulk: bool,
    /// The alphabet of the recent bytes, and the position until which that holds.
    alphabet: (Alphabet, usize),
    /// The repeat offsets before the block.
    repeat_offsets: RepeatOffsets,
    pub(super) matcher: Matcher,
    costs: Option<Box<Learned>>,
    /// Whether the dictionary has stopped paying in this span.
    is_prefix_spent: bool,
    /// Blocks before this position in the span are not worth a probe.
    pub(super) no_matches_until: usize,
    /// The same for a test of their period.
    no_period_until: usize,
}

impl SpanParser {
    /// `level` is from 2 to 9. Neither `window` nor any span is longer than 8 MiB.
    pub fn new(level: u32, window: usize) -> Self {
        let level = Parameters::of(level).for_window(window);
        Self {
            sequences: Sequences::default(),
            periodic: Sequences::default(),
            periodic_offsets: Vec::new(),
            level,
            keeps_pace: false,
            parameters: level,
            is_bulk: false,
            alphabet: Default::default(),
            matcher: Matcher::new(level.table_len(window), window),
            repeat_offsets: RepeatOffsets::default(),
            costs: None,
            is_prefix_spent: false,
            no_matches_until: 0,
            no_period_until: 0,
        }
    }

    /// Takes effect from the next block. A level with another hash finds only the long
    /// repeats in what came before.
    pub fn set_level(&mut self, level: u32) {
        let (table, usual) = (&mut self.matcher.table, Parameters::of(level));
        self.level = usual.for_window(table.window);
        if self.keeps_pace && usual.strategy == Strategy::Greedy {
            self.level = Parameters { hash_log: self.level.hash_log, ..usual };
        }
        table.set_max_len(self.level.table_len(table.window));
    }

    pub fn reset(&mut self) {
        self.matcher.reset();
        (self.alphabet, self.no_matches_until, self.no_period_until) = Default::default();
        self.is_prefix_spent = false;
        // The first block to be parsed need not be the first of its span.
        (self.parameters, self.is_bulk) = (self.level, false);
        self.costs.iter_mut().for_each(|costs| **costs = Learned::new());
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
        let before = (self.parameters.strategy.ways(), self.parameters.hash_len);
        let is_small = source.position + len <= MAX_SMALL_INPUT_LEN;
        let level = if is_small { self.level.for_small_input() } else { self.level };
        self.parameters = match (self.is_bulk, is_records) {
            (true, true) => level.for_records(),
            (true, false) => level.for_alphabet(self.alphabet.0),
            (false, _) => self.level.for_messages().for_alphabet(self.alphabet.0),
        };
        if len >= MIN_LONG_LEN {
            self.parameters = self.parameters.for_long_block();
        }
        if source.start > 0 && before != (self.parameters.strategy.ways(), self.parameters.hash_len)
        {
            // The entries so far are lost to the new hash. Some new ones keep longer repeats in reach.
            let past = source.start.min(MAX_REHASHED_BLOCKS * len);
            let stride = (past / MAX_REHASHED_POSITIONS + 1) | 1;
            self.matcher.skim(
                source,
                self.parameters,
                (source.start - past..source.start).step_by(stride),
            );
        }
        self.repeat_offsets = repeat_offsets;
    }

    /// Sizes the table for all of `source` at once, which is cheaper than growing it part by part.
    pub fn reserve(&mut self, source: Source<'_>) {
        self.matcher.skim(source, self.parameters, (0..0).step_by(1));
    }

    /// The level's parser.
    pub fn strategy(&self) -> Strategy {
        self.level.strategy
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
        let (reach, offsets) = (self.matcher.table.reach(), &mut self.periodic_offsets);
        self.periodic.begin(source.start..source.bytes.len(), repeat_offsets);
        self.periodic.extend(source.bytes, |parse| {
            run(
                parse,
                #[inline(always)]
                |parse| periodic::parse(reach, offsets, parse),
            )
        });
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

    /// Whether the block is worth looking up in `prefix`, and whether much of it is there.
    pub fn try_prefix(&self, source: Source<'_>, prefix: Prefix<'_>) -> (bool, bool) {
        if prefix.content.len() + source.bytes.len() > MAX_OFFSET {
            return (false, false);
        }
        let is_covered = prefix.covers(source.block());
        (is_covered || !self.is_prefix_spent || source.block().len() < MIN_LONG_LEN, is_covered)
    }

    /// Finds the sequences in one `slice` of the block, and returns the position where it paused, if
    /// it did.
    pub fn parse(
        &mut self,
        source: Source<'_>,
        prefix: Option<Prefix<'_>>,
        slice: Slice,
    ) -> Option<usize> {
        let Self { sequences, matcher, costs, .. } = self;
        if slice.resume_at.is_none() {
            sequences.begin(source.start..source.bytes.len(), self.repeat_offsets);
        }
        let parameters =
            if prefix.is_some() { self.parameters.for_prefix() } else { self.parameters };
        let search = Search { prefix, slice, ..Search::new(source, parameters) };
        let costs = move || &mut **{ costs }.get_or_insert_with(|| Box::new(Learned::new()));
        let paused_at = sequences.extend(source.bytes, |parse| matcher.parse(search, costs, parse));
        let len = source.block().len();
        if prefix.is_some() && len >= MIN_LONG_LEN {
            self.is_prefix_spent = sequences.matched_in_prefix() < len / MAX_BYTES_PER_PREFIX_BYTE;
        }
        paused_at
    }
}
