//! The two state machines behind one trait, so that a polling loop serves both directions.

use std::mem;
use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::time::Instant;

use huff_core::internal::{Overlay, batch, level_effort, sliced};
use huff_core::{DecodeOptions, Decoder, Dictionary, Encoder, Error, Method, Options};

use super::budget::{MAX_TURN_COST, Step};
use crate::adaptive::{self, AdaptiveLevel, Work};

/// From this level, the match search of a block takes several turns.
const FIRST_SLICED_LEVEL: u32 = 4;
/// The steps of match search in one turn, at roughly 100 ns each.
const SEARCH_STEPS_PER_TURN: NonZeroUsize = NonZeroUsize::new(6000).unwrap();

/// About how many times as long a byte takes with `method` as with the default, in either direction.
fn method_cost(method: Method) -> usize {
    match method {
        Method::Blockwise | Method::Static | Method::ShannonFano => 1,
        Method::Words => 8,
        // The others update their tree after every symbol.
        _ => 32,
    }
}

/// An encoder or a decoder.
pub(crate) trait Coder {
    /// Whether [`finish`](Self::finish) declares the input complete, as an encoder's does. A
    /// decoder's checks that it is.
    const SEALS: bool;

    /// Processes at most one block. It reads nothing if it [is busy](Self::is_busy), or if too much
    /// output is pending.
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Result<Step, Error>;

    /// The largest block that the next step can complete.
    fn block_size(&self) -> usize;

    /// Whether it is partway through a block, which further steps complete without any input.
    fn is_busy(&self) -> bool {
        false
    }

    /// As [`flush`](Self::flush), but it may leave the work to further steps.
    fn start_flush(&mut self) -> Result<(), Error> {
        self.flush()
    }

    /// As [`start_flush`](Self::start_flush), when [`finish`](Self::finish) is to follow.
    fn start_finish(&mut self) -> Result<(), Error> {
        self.start_flush()
    }

    fn pending(&self) -> &[u8];

    fn consume(&mut self, len: usize);

    /// The sink has taken all output so far, and is ready for more.
    fn note_delivered(&mut self) {}

    /// The input has paused. A coder that has failed repeats its error.
    fn flush(&mut self) -> Result<(), Error>;

    /// The input has ended.
    fn finish(&mut self) -> Result<(), Error>;

    /// Starts over, with the same memory.
    #[cfg(any(feature = "tokio", feature = "futures-io"))]
    fn reset(&mut self);

    /// Whether it accepts no more input.
    fn is_done(&self) -> bool;

    /// How much input can be fetched without passing the end of what it will accept.
    fn read_limit(&self) -> usize {
        usize::MAX
    }
}

#[derive(Debug)]
pub(crate) struct Encoding {
    encoder: Encoder,
    /// What the estimates of a step's cost go by.
    options: Options,
    /// The open block takes no more input, and its match search is under way.
    searching: bool,
    /// The frame ends with that block.
    finishing: bool,
    /// The level of the open block.
    level: u32,
    adaptive: Option<Box<AdaptiveLevel>>,
}

impl From<Options> for Encoding {
    fn from(options: Options) -> Self {
        let (encoder, level) = (Encoder::new(options), options.level());
        Self { encoder, options, searching: false, finishing: false, level, adaptive: None }
    }
}

impl Encoding {
    pub fn set_dictionary(&mut self, dictionary: &Dictionary) {
        self.encoder = mem::take(&mut self.encoder).with_dictionary(dictionary);
        self.options = self.options.or(Options::default().with_level(2));
        self.update_level();
    }

    #[cfg(feature = "fs")]
    pub fn set_reference(&mut self, reference: &huff_core::Reference) {
        self.encoder = mem::take(&mut self.encoder).with_reference(reference);
        self.options = self.options.or(Options::default().with_level(2));
        self.update_level();
    }

    /// Changes the options, from the first frame that has not begun.
    pub fn change_options(&mut self, change: fn(Options) -> Options) {
        sliced::change_options(&mut self.encoder, change);
        self.options = change(self.options);
        self.update_level();
    }

    pub fn set_adaptive_level(&mut self, levels: RangeInclusive<u32>) {
        self.adaptive = Some(AdaptiveLevel::new(levels, adaptive::options(self.options).level()));
        self.change_options(adaptive::options);
    }

    /// Takes the level that is due, unless a search at the last one is under way.
    fn update_level(&mut self) {
        match &self.adaptive {
            _ if self.searching => {}
            Some(adaptive) => {
                self.level = adaptive.level();
                sliced::set_level(&mut self.encoder, self.level);
            }
            None => self.level = self.options.level(),
        }
    }

    /// Does `work`, and tells an adaptive level what it took and gave.
    fn measured<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        if self.adaptive.is_none() {
            return work(self);
        }
        let totals = |encoder: &Encoder| {
            let raw_len = encoder.total_in() - sliced::buffered_len(encoder) as u64;
            (raw_len, encoder.total_out() + encoder.pending().len() as u64)
        };
        let (before, start) = (totals(&self.encoder), Instant::now());
        let outcome = work(self);
        let (after, now) = (totals(&self.encoder), Instant::now());
        let (raw_len, compressed_len) =
            ((after.0 - before.0) as usize, (after.1 - before.1) as usize);
        let work = Work { raw_len, compressed_len, busy: now - start, backlog: 0 };
        self.adaptive.iter_mut().for_each(|adaptive| adaptive.note_work(work, now));
        outcome
    }

    fn cost_per_byte(&self) -> usize {
        // Every level of DEFLATE finds matches.
        let level = if self.options.format().is_huff() { self.level } else { self.level.max(2) };
        level_effort(level) as usize * method_cost(sliced::encoding_method(&self.options))
    }

    /// Whether a block is compressed over several steps.
    fn is_sliced(&self) -> bool {
        self.level >= FIRST_SLICED_LEVEL && self.options.validate().is_ok()
    }

    fn has_search_left(&self) -> bool {
        self.is_sliced() && sliced::buffered_len(&self.encoder) > 0
    }

    fn advance(&mut self, input: &[u8], output: &mut [u8]) -> Result<Step, Error> {
        if self.searching {
            return self.search();
        }
        // Pending output and a finished frame are the encoder's to deal with.
        if self.is_sliced() && self.pending().is_empty() && !self.is_done() {
            let read = sliced::buffer(&mut self.encoder, input);
            self.searching = sliced::room(&self.encoder) == 0;
            return Ok(Step { read, cost: read, ..Step::default() });
        }
        let input = if self.is_sliced() && !self.is_done() { &[] } else { input };
        let before = self.pending().len();
        let progress = self.encoder.encode(input, output)?;
        let grew = progress.written + self.pending().len() > before;
        Ok(Step {
            read: progress.read,
            written: progress.written,
            block_len: if grew { self.block_size() } else { 0 },
            cost: progress.read * self.cost_per_byte(),
        })
    }

    /// Does one slice of the match search, and after the last one writes the block.
    fn search(&mut self) -> Result<Step, Error> {
        if !sliced::search_ahead(&mut self.encoder, SEARCH_STEPS_PER_TURN) {
            return Ok(Step { cost: MAX_TURN_COST, ..Step::default() });
        }
        let block_len = sliced::buffered_len(&self.encoder);
        self.searching = false;
        if self.finishing { self.encoder.finish() } else { self.encoder.flush() }?;
        Ok(Step { block_len, cost: block_len * self.cost_per_byte(), ..Step::default() })
    }
}

impl Coder for Encoding {
    const SEALS: bool = true;

    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Result<Step, Error> {
        self.measured(|this| this.advance(input, output))
    }

    fn block_size(&self) -> usize {
        self.options.block_size()
    }

    fn is_busy(&self) -> bool {
        self.searching
    }

    fn start_flush(&mut self) -> Result<(), Error> {
        self.searching = self.has_search_left();
        if self.searching { Ok(()) } else { self.flush() }
    }

    fn start_finish(&mut self) -> Result<(), Error> {
        self.finishing = true;
        self.searching |= !sliced::would_be_short(&self.encoder) && self.has_search_left();
        Ok(())
    }

    fn pending(&self) -> &[u8] {
        self.encoder.pending()
    }

    fn consume(&mut self, len: usize) {
        self.encoder.consume(len);
    }

    fn note_delivered(&mut self) {
        if let Some(adaptive) = &mut self.adaptive {
            adaptive.note_delivered(Instant::now());
            self.update_level();
        }
    }

    fn flush(&mut self) -> Result<(), Error> {
        self.searching = false;
        self.measured(|this| this.encoder.flush())
    }

    fn finish(&mut self) -> Result<(), Error> {
        self.searching = false;
        self.measured(|this| this.encoder.finish())
    }

    #[cfg(any(feature = "tokio", feature = "futures-io"))]
    fn reset(&mut self) {
        self.finishing = false;
        self.encoder.reset();
        self.update_level();
    }

    fn is_done(&self) -> bool {
        self.encoder.is_finished()
    }
}

#[derive(Debug)]
pub(crate) struct Decoding {
    decoder: Decoder,
    multiple_members: bool,
}

impl From<DecodeOptions> for Decoding {
    fn from(options: DecodeOptions) -> Self {
        Self { decoder: Decoder::new(options), multiple_members: true }
    }
}

impl Decoding {
    #[cfg(feature = "fs")]
    pub fn set_reference(&mut self, reference: &huff_core::Reference) {
        self.decoder = mem::take(&mut self.decoder).with_reference(reference);
    }

    pub fn add_dictionary(&mut self, dictionary: &Dictionary) {
        self.decoder = mem::take(&mut self.decoder).with_dictionary(dictionary);
    }

    #[cfg(feature = "tokio")]
    pub fn at_frame_end(&self) -> bool {
        self.decoder.at_frame_end()
    }

    #[cfg(feature = "fs")]
    pub fn trailing_zeros(&self) -> u64 {
        self.decoder.trailing_zeros()
    }

    /// Returns the previous setting.
    pub fn multiple_members(&mut self, enabled: bool) -> bool {
        mem::replace(&mut self.multiple_members, enabled)
    }
}

impl Coder for Decoding {
    const SEALS: bool = false;

    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Result<Step, Error> {
        let before = self.pending().len();
        let progress = self.decoder.decode(input, output)?;
        let block_len = progress.written + self.pending().len() - before;
        let cost_per_byte = method_cost(sliced::decoding_method(&self.decoder));
        let cost = progress.read.max(block_len * cost_per_byte);
        Ok(Step { read: progress.read, written: progress.written, block_len, cost })
    }

    fn block_size(&self) -> usize {
        batch::max_step(&self.decoder)
    }

    fn pending(&self) -> &[u8] {
        self.decoder.pending()
    }

    fn consume(&mut self, len: usize) {
        self.decoder.consume(len);
    }

    fn flush(&mut self) -> Result<(), Error> {
        self.decoder.decode(&[], &mut []).map(drop)
    }

    fn finish(&mut self) -> Result<(), Error> {
        self.decoder.finish()
    }

    #[cfg(any(feature = "tokio", feature = "futures-io"))]
    fn reset(&mut self) {
        self.decoder.reset();
    }

    fn is_done(&self) -> bool {
        !self.multiple_members && self.decoder.at_frame_end()
    }

    fn read_limit(&self) -> usize {
        if self.multiple_members { usize::MAX } else { batch::safe_read_len(&self.decoder) }
    }
}
