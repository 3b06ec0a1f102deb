//! Encoding jobs. A block's context depends only on uncompressed lengths, so it is known before the
//! preceding blocks are compressed. The index and the end block need compressed lengths, so they
//! are added when the job is joined. Far copies are taken out before a job is handed over.

use std::mem;
use std::sync::Arc;

use super::job::{Job, Splitter};
use crate::arch::prefetch;
use crate::block::far::Copies;
use crate::deflate::container::Container;
use crate::frame::block_encoder::Input;
use crate::frame::block_header::BlockHeader;
use crate::frame::blocks::{Blocks, Ends};
use crate::frame::extractor::Extractor;
use crate::frame::grammar::{Grammar, SEGMENT_LEN};
use crate::frame::history::SlidingWindow;
use crate::frame::queue::Queue;
use crate::frame::setup::Setup;
use crate::frame::writer::FrameWriter;
use crate::{Dictionary, Error, Options, Reference};

/// Cuts uncompressed bytes into jobs whose outputs are the frame that [`Encoder`](crate::Encoder)
/// writes.
#[derive(Debug)]
pub struct EncodeSplitter {
    setup: Arc<Setup>,
    /// The setup for the next frame, if it was changed during this one.
    next_setup: Option<Setup>,
    extractor: Extractor,
    /// Why the far copies of a job could not be found.
    failure: Option<Error>,
    filling: EncodeJob,
    flushing: bool,
    state: InputState,
    frame: FrameWriter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum InputState {
    Open,
    /// The job being filled is the last.
    Ending,
    /// There are no more jobs: the last one has been handed out, or the stream has failed.
    Over,
}

/// Full blocks, and a short one after a flush or at a span's end.
#[derive(Debug)]
pub struct EncodeJob {
    /// The state before its first block.
    grammar: Grammar,
    setup: Arc<Setup>,
    last: bool,
    /// Whether it is all of a short frame, whose data stays whole.
    is_short: bool,
    /// The level to search at, if not that of the options.
    level: Option<u32>,
    /// In DEFLATE, the window before it. Spans of huff's own formats refer to nothing earlier.
    past: Vec<u8>,
    /// Its input, and once it is handed over the residuals of its blocks.
    raw: Queue,
    /// Each block's residual length and far copies.
    blocks: Vec<(usize, Copies)>,
    compressed: Queue,
    headers: Vec<BlockHeader>,
    /// In DEFLATE, the checksum of its own blocks.
    container: Option<Container>,
}

/// The coder of an [`EncodeJob`].
#[derive(Debug, Default)]
pub struct EncodeCoder {
    blocks: Option<(Arc<Setup>, Blocks)>,
    /// The history for the next job, if the latest one ended inside a span.
    history: SlidingWindow,
}

impl From<Options> for EncodeSplitter {
    fn from(options: Options) -> Self {
        Self::new(Arc::new(Setup::new(options)))
    }
}

impl EncodeSplitter {
    fn new(setup: Arc<Setup>) -> Self {
        Self {
            next_setup: None,
            extractor: Extractor::new(setup.reference.as_ref()),
            failure: None,
            filling: EncodeJob::new(Grammar::at(setup.header(), 0), &setup),
            flushing: false,
            state: if setup.validate().is_ok() { InputState::Open } else { InputState::Over },
            frame: FrameWriter::new(&setup),
            setup,
        }
    }

    /// As [`Encoder::with_dictionary`](crate::Encoder::with_dictionary).
    pub fn set_dictionary(&mut self, dictionary: &Dictionary) {
        self.set_next_setup(self.latest_setup().with_dictionary(dictionary));
    }

    /// As [`Encoder::with_reference`](crate::Encoder::with_reference).
    pub fn set_reference(&mut self, reference: &Reference) {
        self.set_next_setup(self.latest_setup().with_reference(reference));
    }

    /// As [`sliced::change_options`](crate::frame::sliced::change_options).
    pub fn change_options(&mut self, change: impl FnOnce(Options) -> Options) {
        self.set_next_setup(self.latest_setup().with_changed_options(change));
    }

    /// The level of the options.
    pub fn level(&self) -> u32 {
        self.latest_setup().options.level()
    }

    fn latest_setup(&self) -> &Setup {
        self.next_setup.as_ref().unwrap_or(&self.setup)
    }

    /// Takes `setup` for the first frame that has not begun.
    fn set_next_setup(&mut self, setup: Setup) {
        self.next_setup = Some(setup);
        let is_unused =
            self.filling.grammar.uncompressed_offset == 0 && self.filling.raw.is_empty();
        if is_unused && (self.is_open() || self.setup.validate().is_err()) {
            self.reset();
        }
    }

    /// Starts a new frame. Every job of the last one must have been joined.
    pub fn reset(&mut self) {
        *self = Self::new(self.next_setup.take().map_or_else(|| Arc::clone(&self.setup), Arc::new));
    }

    /// How many more bytes fill the job.
    fn missing(&self) -> usize {
        let EncodeJob { grammar, raw, .. } = &self.filling;
        let len = match grammar.header.has_spans() {
            true => grammar.span_room(),
            false => {
                (SEGMENT_LEN - grammar.segment_offset()).next_multiple_of(grammar.header.block_size)
            }
        };
        len - raw.len()
    }
}

impl Splitter for EncodeSplitter {
    type Job = EncodeJob;

    fn is_open(&self) -> bool {
        self.state == InputState::Open
    }

    fn room(&mut self) -> &mut [u8] {
        self.filling.raw.room(self.missing())
    }

    fn commit(&mut self, len: usize) {
        self.filling.raw.commit(len);
    }

    fn flush(&mut self) {
        self.flushing |= self.is_open() && !self.filling.raw.is_empty();
    }

    fn finish(&mut self) {
        if self.is_open() {
            self.state = InputState::Ending;
        }
    }

    fn split(&mut self, spare: &mut Vec<EncodeJob>) -> Option<EncodeJob> {
        match self.state {
            _ if self.flushing => {}
            InputState::Open if self.missing() == 0 => {}
            InputState::Ending => (self.filling.last, self.state) = (true, InputState::Over),
            InputState::Open | InputState::Over => return None,
        }
        self.flushing = false;
        let grammar = match self.filling.cut_into_blocks(&mut self.extractor) {
            Ok(grammar) => grammar,
            Err(error) => {
                (self.failure, self.state) = (Some(error), InputState::Over);
                return None;
            }
        };
        let mut next = spare.pop().unwrap_or_else(|| EncodeJob::new(grammar, &self.setup));
        (next.grammar, next.setup) = (grammar, Arc::clone(&self.setup));
        next.raw.clear();
        self.filling.pass_window_to(&mut next.past);
        next.last = false;
        Some(mem::replace(&mut self.filling, next))
    }

    fn join(&mut self, job: &mut EncodeJob) -> bool {
        if job.is_short {
            job.headers.iter().for_each(|header| self.frame.finish_short(header));
            return true;
        }
        let compressed = &mut job.compressed;
        // Offsets are counted from the end, so that inserting bytes before them does not move them.
        let mut rest = compressed.len();
        self.frame.start(|bytes| compressed.insert(0, bytes));
        if let Some(part) = job.container {
            self.frame.after_deflate(job.raw.len(), rest, |container| container.append(part));
        }
        for header in &job.headers {
            rest -= header.block_len();
            self.frame
                .after_block(header, |bytes| compressed.insert(compressed.len() - rest, bytes));
        }
        if job.last {
            self.frame.finish(|bytes| compressed.push(bytes));
        }
        true
    }

    fn outcome(&self) -> Result<(), Error> {
        self.failure
            .clone()
            .map_or_else(|| self.setup.validate(), Err)
            .map_err(|error| self.frame.fail(&error))
    }
}

impl EncodeJob {
    fn new(grammar: Grammar, setup: &Arc<Setup>) -> Self {
        let (last, level, past, raw, blocks, compressed, headers, container) = Default::default();
        let setup = Arc::clone(setup);
        Self {
            grammar,
            setup,
            last,
            is_short: false,
            level,
            past,
            raw,
            blocks,
            compressed,
            headers,
            container,
        }
    }

    /// Sets `past` to what the next job may refer to, whichever coder runs it.
    fn pass_window_to(&self, past: &mut Vec<u8>) {
        past.clear();
        if !self.setup.options.format().is_huff() && !self.last {
            let (window, raw) = (self.grammar.header.window, self.raw.bytes());
            past.extend(
                &self.past
                    [(self.past.len() + raw.len()).saturating_sub(window).min(self.past.len())..],
            );
            past.extend(&raw[raw.len().saturating_sub(window)..]);
        }
    }

    /// Lists its blocks, and leaves only their residuals. Returns the state after the last one.
    fn cut_into_blocks(&mut self, extractor: &mut Extractor) -> Result<Grammar, Error> {
        self.blocks.clear();
        self.is_short = self.last
            && self.grammar.uncompressed_offset == 0
            && self.setup.is_short(self.raw.len());
        let (mut grammar, raw) = (self.grammar, self.raw.with_room(0));
        let (mut read, mut kept) = (0, 0);
        while read < raw.len() {
            let len = grammar.header.block_size.min(raw.len() - read);
            let copies = match self.is_short {
                true => Copies::default(),
                false => extractor.extract(&mut raw[kept..read + len], read - kept, &grammar)?,
            };
            let residual_len = len - copies.copied_len();
            self.blocks.push((residual_len, copies));
            (read, kept) = (read + len, kept + residual_len);
            grammar.advance(len);
        }
        self.raw.truncate(kept);
        Ok(grammar)
    }
}

impl Job for EncodeJob {
    type Coder = EncodeCoder;

    fn follows(&self) -> bool {
        let first_len = self.blocks.first().map_or(0, |(len, far)| len + far.copied_len());
        !self.grammar.starts_segment(first_len)
    }

    fn run(&mut self, coder: &mut EncodeCoder) {
        coder.blocks.take_if(|(setup, _)| !Arc::ptr_eq(setup, &self.setup));
        let new = || (Arc::clone(&self.setup), Blocks::new(&self.setup));
        let (_, blocks) = coder.blocks.get_or_insert_with(new);
        self.level.into_iter().for_each(|level| blocks.set_level(level));
        self.headers.clear();
        self.compressed.clear();
        let (mut grammar, all) = (self.grammar, self.raw.bytes());
        self.container = Container::of(self.setup.options.format());
        // One allocation of nearly the worst case, instead of one for each block.
        let out = self.compressed.room(blocks.room_for(all.len()));
        if self.is_short {
            self.headers.push(blocks.encode_short(all, out));
            return self.compressed.commit(self.headers[0].block_len());
        }
        let in_place = grammar.span_offset() == 0 && self.past.is_empty();
        if !self.past.is_empty() {
            coder.history.restart(&grammar.header, &self.past);
        }
        let mut end = 0;
        for &(residual_len, ref copies) in &self.blocks {
            end += residual_len;
            prefetch::soon(prefetch::Stream::Raw, &all[end..]);
            let bytes = if in_place {
                &all[..end]
            } else {
                coder.history.close();
                coder.history.extend(residual_len).copy_from_slice(&all[end - residual_len..end]);
                coder.history.with_past(coder.history.past().len())
            };
            let input = Input { bytes, residual_len, copies };
            let out = self.compressed.room(blocks.room_for(input.uncompressed_len()));
            let ends = if self.last && end == all.len() { Ends::Frame } else { Ends::Nothing };
            let len = blocks.encode(input, &grammar, ends, out);
            if let Some(container) = &mut self.container {
                let last = ends.marks_last(residual_len, &grammar);
                container.update(&all[end - residual_len..end], last);
            }
            self.compressed.commit(len);
            self.headers.extend_from_slice(blocks.headers());
            grammar.advance(input.uncompressed_len());
        }
        if in_place && !self.last {
            let frame = grammar.header;
            let past = &all[all.len().saturating_sub(frame.history_len(grammar.span_offset()))..];
            coder.history.restart(&frame, past);
        }
    }

    fn output(&self) -> &[u8] {
        self.compressed.bytes()
    }

    fn consume(&mut self, len: usize) {
        self.compressed.consume(len);
    }

    fn footprint(&self) -> usize {
        2 * self.raw.capacity()
    }

    fn uncompressed_len(&self) -> usize {
        self.blocks.iter().map(|(residual_len, far)| residual_len + far.copied_len()).sum()
    }

    fn long_window(&self) -> Option<usize> {
        self.grammar.header.far().map(|shape| shape.window)
    }

    fn set_level(&mut self, level: u32) {
        self.level = Some(level);
    }
}
