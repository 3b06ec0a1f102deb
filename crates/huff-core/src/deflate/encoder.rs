//! Parses a block's data, and writes it.

use std::fmt;

use super::items::Items;
use super::prices::Prices;
use super::{block, split};
use crate::arch::bits::Writer;
use crate::arch::deflate::Item;
use crate::arch::matches::Parse;
use crate::lz::{Alphabet, MIN_SAMPLED_LEN, Matcher, Parameters, Search, Slice, Source};

/// Blocks that end within this many bytes of a stream's start get the parameters for a small input.
const MAX_SMALL_INPUT_LEN: usize = 32 << 10;
/// Within a span, only a block of this length may change the alphabet, since the window must then be
/// hashed anew.
const MIN_RESAMPLED_LEN: usize = 16 << 10;
/// A greedy parser records only one position of the window in this many. It looks up as many at once.
const GREEDY_SKIM_STRIDE: usize = 3;

/// The data of one call.
#[derive(Clone, Copy)]
pub(crate) struct Block<'a> {
    pub source: Source<'a>,
    /// Whether its bytes must depend on its source alone, so that another thread could write them.
    pub starts_span: bool,
}

/// How far the parse of a block has come.
#[derive(Clone, Copy)]
struct Progress {
    items: usize,
    /// Where the last of those ends in the source.
    anchor: usize,
    resume_at: Option<usize>,
}

pub(crate) struct Encoder {
    level: Parameters,
    cell_len: usize,
    /// The level's, as adapted to the block.
    parameters: Parameters,
    alphabet: Alphabet,
    matcher: Matcher,
    prices: Option<Box<Prices>>,
    items: Vec<Item>,
    /// That of a block which has been searched ahead.
    progress: Option<Progress>,
}

impl Encoder {
    pub fn new(level: u32, window: usize) -> Self {
        let (level, cell_len) = Parameters::of_deflate(level);
        let matcher = Matcher::new(1 << level.hash_log, window);
        let (alphabet, prices, items, progress) = Default::default();
        Self { level, cell_len, parameters: level, alphabet, matcher, prices, items, progress }
    }

    /// Takes effect from the next block.
    pub fn set_level(&mut self, level: u32) {
        (self.level, self.cell_len) = Parameters::of_deflate(level);
        self.matcher.set_table_len(1 << self.level.hash_log);
    }

    /// Does about `max_steps` of the parse of the block that [`encode`](Self::encode) will be given
    /// next, and returns whether it is complete.
    pub fn search_ahead(&mut self, block: Block<'_>, max_steps: usize) -> bool {
        let progress = self.parse(block, max_steps);
        self.progress.insert(progress).anchor == block.source.bytes.len()
    }

    /// Drops a block that was searched ahead and will not be encoded.
    pub fn abandon(&mut self) {
        self.progress = None;
    }

    /// The level's parameters for this block. The greedy ones have no time to look at its alphabet.
    fn adapted(&mut self, source: Source<'_>, starts_span: bool) -> Parameters {
        let block = source.block();
        if self.level.is_greedy() {
            let is_small = source.position + block.len() <= MAX_SMALL_INPUT_LEN;
            return if is_small { self.level.for_small_input() } else { self.level };
        }
        if block.len() >= if starts_span { MIN_SAMPLED_LEN } else { MIN_RESAMPLED_LEN } {
            self.alphabet = self.alphabet.followed_by(block);
        }
        self.level.for_alphabet(self.alphabet)
    }

    /// Picks the parameters, and makes the table know the history under them.
    fn begin(&mut self, Block { source, starts_span }: Block<'_>) -> Progress {
        let len = source.block().len();
        if starts_span {
            self.matcher.reset();
            (self.alphabet, self.prices) = Default::default();
        }
        let hash_of = |parameters: Parameters| (parameters.strategy.ways(), parameters.hash_len);
        let before = hash_of(self.parameters);
        self.parameters = self.adapted(source, starts_span);
        if starts_span || before != hash_of(self.parameters) {
            let stride = if self.parameters.is_greedy() { GREEDY_SKIM_STRIDE } else { 1 };
            self.matcher.skim(source, self.parameters, (0..source.start).step_by(stride));
        }
        if self.items.len() < Items::room_for(len) {
            // A zeroed allocation costs no memory for pages that are never written.
            self.items = vec![0; Items::room_for(len.next_power_of_two())];
        }
        Progress { items: 0, anchor: source.start, resume_at: None }
    }

    /// Goes on with the parse of `block`. It is complete once the anchor is at the end.
    fn parse(&mut self, block: Block<'_>, max_steps: usize) -> Progress {
        let (source, bytes) = (block.source, block.source.bytes);
        let progress = self.progress.take().unwrap_or_else(|| self.begin(block));
        if progress.anchor == bytes.len() {
            return progress;
        }
        let slice = Slice { resume_at: progress.resume_at, max_steps };
        let search = Search { slice, ..Search::new(source, self.parameters) };
        let room = self.items.len();
        let parse = Parse::new(bytes, progress.anchor, Items(&mut self.items[progress.items..]));
        let prices = &mut self.prices;
        let (parse, resume_at) =
            self.matcher.parse(search, || &mut **prices.get_or_insert_default(), parse);
        let (mut free, mut anchor) = parse.finish();
        if resume_at.is_none() {
            free.put_literals(&bytes[anchor..]);
            anchor = bytes.len();
        }
        Progress { items: room - free.0.len(), anchor, resume_at }
    }

    /// Writes `block` to `out`, which has [`room_for`](super::room_for) it, and returns the length.
    /// Unless it is the stream's `last`, it ends as a sync flush does.
    pub fn encode(&mut self, block: Block<'_>, last: bool, out: &mut [u8]) -> usize {
        let (mut raw, mut out) = (block.source.block(), Writer::new(out));
        if last || !raw.is_empty() {
            let len = self.parse(block, usize::MAX).items;
            split::for_each_block(&self.items[..len], self.cell_len, |items, tally, is_last| {
                let raw = raw.split_off(..tally.raw_len).expect("the items add up to the data");
                block::write(items, raw, tally, last && is_last, &mut out);
            });
        }
        if !last {
            block::write_sync(&mut out);
        }
        out.len()
    }

    /// Frees scratch memory.
    pub fn shrink(&mut self) {
        self.items = Vec::new();
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").finish_non_exhaustive()
    }
}
