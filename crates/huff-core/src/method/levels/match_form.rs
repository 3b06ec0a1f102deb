//! Writes a parse as a message, as one matches body, or as several.

use super::bodies::{Block, Bodies, MIN_LONG_LEN};
use crate::Dictionary;
use crate::block::matches::{self, Cut, Splitter, Splitting};
use crate::block::{Encoded, Kind, message};
use crate::lz::{MIN_BULK_LEN, Sequences, Source, Strategy};

/// With more symbols than this, sections are faster than a message and about as small.
const MAX_MESSAGE_SYMBOLS: usize = 768;
/// A short block may have more, since its sections would not repay their tables. At this many they are
/// about 1% larger, and decode half as fast again.
const MAX_SHORT_MESSAGE_SYMBOLS: usize = 3072;
/// In version 4 its literals can be a section too, and so take little time.
const MAX_SHORT_MESSAGE_SYMBOLS_V4: usize = 4096;
/// After a flush a message has its tables for free.
const MAX_FLUSHED_MESSAGE_SYMBOLS: usize = 4096;
/// But flushed blocks of [`MIN_BULK_LEN`] make a transfer whose speed counts. From this many symbols
/// on, their sections decode nearly twice as fast as a message, and are up to 7% larger.
const MAX_BULK_MESSAGE_SYMBOLS: usize = 1280;

/// About how many symbols a sequence takes, without its literals.
const SYMBOLS_PER_SEQUENCE: usize = 3;

/// A shorter block has too little to gain by a split.
const MIN_SPLIT_LEN: usize = 32 << 10;

/// The periodic parse is split alike at every level, so that none does worse than another.
pub(super) const PERIODIC_SPLITTING: Splitting =
    Splitting { cells: 32, sample_divisor: 2, min_saving: 96 };

/// The bytes that a cut in any other parse must save, for the time that it adds to decoding.
const MIN_CUT_SAVING: usize = 200;

/// How hard a level with that parser looks for cuts. The greedy ones save their time for where cuts
/// are `likely`.
pub(super) fn splitting(strategy: Strategy, likely: bool) -> Splitting {
    let (cells, sample_divisor) = match strategy {
        Strategy::GreedySparse | Strategy::Greedy if !likely => (1, 1),
        Strategy::GreedyBest | Strategy::GreedyCareful if !likely => (4, 8),
        Strategy::GreedySparse | Strategy::Greedy => (8, 8),
        Strategy::GreedyBest | Strategy::GreedyCareful => (16, 4),
        Strategy::Lazy1 | Strategy::Lazy4 | Strategy::Lazy8 => (16, 2),
        Strategy::Optimal8 | Strategy::Optimal16 => (32, 1),
    };
    Splitting { cells, sample_divisor, min_saving: MIN_CUT_SAVING }
}

pub(super) struct MatchForm {
    pub message: message::Encoder,
    matches: matches::Encoder,
    splitter: Splitter,
    window: usize,
}

impl MatchForm {
    pub fn new(window: usize, dictionary: Option<&Dictionary>) -> Self {
        let message = message::Encoder::new(dictionary.and_then(Dictionary::message_tables));
        Self { message, matches: Default::default(), splitter: Default::default(), window }
    }

    pub fn shrink(&mut self) {
        self.message.shrink();
        (self.matches, self.splitter) = Default::default();
    }

    /// Whether `sequences` are few enough for a message.
    pub fn suits_message(block: Block<'_>, sequences: &Sequences) -> bool {
        let literals = block.len() - sequences.matched();
        let max_symbols = match (block.in_stream, block.len()) {
            (true, MIN_BULK_LEN..) => MAX_BULK_MESSAGE_SYMBOLS,
            (true, _) => MAX_FLUSHED_MESSAGE_SYMBOLS,
            (_, ..MIN_LONG_LEN) if block.is_version_4 => MAX_SHORT_MESSAGE_SYMBOLS_V4,
            (_, ..MIN_LONG_LEN) => MAX_SHORT_MESSAGE_SYMBOLS,
            _ => MAX_MESSAGE_SYMBOLS,
        };
        SYMBOLS_PER_SEQUENCE * sequences.count() + literals <= max_symbols
    }

    /// Writes a message, unless it would be too long, and returns whether it brings tables.
    pub fn write_message(
        &mut self,
        block: Block<'_>,
        sequences: &mut Sequences,
        out: &mut Bodies<'_>,
    ) -> Option<bool> {
        let lists = sequences.lists(block.source.bytes, true);
        let sections = block.is_version_4.then_some(&mut self.matches.sections);
        let len = self.message.encode(lists, block.len(), block.in_stream, sections, out.room())?;
        // The first bit of a message says whether tables follow.
        let brings_tables = out.room()[0] & 1 == 1;
        out.push(block.len(), Encoded { kind: Kind::Message, len });
        Some(brings_tables)
    }

    /// The least that [`write_sections`](Self::write_sections) is likely to take.
    pub fn estimate(
        &mut self,
        source: Source<'_>,
        sequences: &mut Sequences,
        splitting: Splitting,
    ) -> usize {
        let lists = sequences.lists(source.bytes, false);
        self.splitter.estimate(&lists, Cut::end_of(&lists, source.block().len()), splitting)
    }

    /// Whether each offset means the same in a part of the block as in the whole.
    ///
    /// A dictionary stands directly before a block's history, and each part is a block. So once the
    /// window slides, an offset beyond it means other bytes after every cut.
    fn offsets_survive_cuts(&self, source: Source<'_>, sequences: &mut Sequences) -> bool {
        source.bytes.len() <= self.window || sequences.farthest() <= self.window
    }

    /// Writes matches bodies, unless they would be no shorter than the block. Codes that are
    /// built from `exact` counts take longer, and save about a fifth of a percent.
    pub fn write_sections(
        &mut self,
        block: Block<'_>,
        sequences: &mut Sequences,
        splitting: Splitting,
        exact: bool,
        out: &mut Bodies<'_>,
    ) -> Option<()> {
        let may_split = block.may_split
            && block.len() >= MIN_SPLIT_LEN
            && self.offsets_survive_cuts(block.source, sequences);
        let lists = sequences.lists(block.source.bytes, false);
        let (mut from, end) = (Cut::default(), Cut::end_of(&lists, block.len()));
        let mut write = |from: Cut, to: Cut, out: &mut Bodies<'_>| {
            let len = self.matches.encode(&lists, [from, to], exact, out.room())?;
            out.push(to.raw_len - from.raw_len, Encoded { kind: Kind::Matches, len });
            Some(())
        };
        if may_split {
            // A part that does not shrink joins the next. It cannot be stored, since the later parts
            // rely on its repeat offsets.
            for to in self.splitter.cuts(&lists, end, splitting) {
                if write(from, to, out).is_some() {
                    from = to;
                }
            }
            if from.raw_len == 0 {
                return None;
            }
            if from.raw_len == end.raw_len && out.shrinks(block) {
                return Some(());
            }
            out.clear();
        }
        write(Cut::default(), end, out)
    }
}
