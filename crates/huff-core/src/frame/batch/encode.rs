//! Encoding jobs. A block's context depends only on uncompressed lengths, so it is known before the
//! preceding blocks are compressed. The index and the end block need compressed lengths, so they
//! are added when the job is joined.

use std::mem;

use super::job::{Job, Splitter};
use crate::arch::prefetch;
use crate::frame::block_encoder::{BlockEncoder, room_for};
use crate::frame::block_header::BlockHeader;
use crate::frame::encoder::FrameWriter;
use crate::frame::grammar::{Grammar, SEGMENT_LEN};
use crate::frame::header::{Header, Version};
use crate::frame::history::History;
use crate::frame::queue::Queue;
use crate::options::SPAN_LEN;
use crate::{Error, Options};

/// Cuts uncompressed bytes into jobs whose outputs are the frame that [`Encoder`](crate::Encoder)
/// writes.
#[derive(Debug)]
pub struct EncodeSplitter {
    options: Options,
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
    /// There are no more jobs: the last one has been handed out, or the options are invalid.
    Over,
}

/// Full blocks, and a short one after a flush or at a span's end.
#[derive(Debug)]
pub struct EncodeJob {
    /// The state before its first block.
    grammar: Grammar,
    options: Options,
    last: bool,
    raw: Queue,
    compressed: Queue,
    headers: Vec<BlockHeader>,
}

/// The coder of an [`EncodeJob`].
#[derive(Debug, Default)]
pub struct EncodeCoder {
    blocks: Option<BlockEncoder>,
    /// The history for the next job, if the latest one ended inside a span.
    history: History,
}

impl From<Options> for EncodeSplitter {
    fn from(options: Options) -> Self {
        let header = Header::new(&options);
        Self {
            options,
            filling: EncodeJob::new(Grammar::at(header, 0), options),
            flushing: false,
            state: if options.validate().is_ok() { InputState::Open } else { InputState::Over },
            frame: FrameWriter::new(header),
        }
    }
}

impl EncodeSplitter {
    /// Starts a new frame. Every job of the last one must have been joined.
    pub fn reset(&mut self) {
        *self = self.options.into();
    }

    /// How many more bytes fill the job.
    fn missing(&self) -> usize {
        let EncodeJob { grammar, raw, .. } = &self.filling;
        let block_size = grammar.header.block_size;
        let len = match grammar.header.version {
            Version::One => (SEGMENT_LEN - grammar.segment_offset()).next_multiple_of(block_size),
            Version::Two => SPAN_LEN - grammar.span_offset(),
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
        self.flushing = !self.filling.raw.is_empty();
    }

    fn finish(&mut self) {
        if self.is_open() {
            self.state = InputState::Ending;
        }
    }

    fn split(&mut self, spare: &mut Vec<EncodeJob>) -> Option<EncodeJob> {
        match self.state {
            InputState::Open if self.flushing || self.missing() == 0 => {}
            InputState::Ending => (self.filling.last, self.state) = (true, InputState::Over),
            InputState::Open | InputState::Over => return None,
        }
        self.flushing = false;
        let mut grammar = self.filling.grammar;
        for block in self.filling.raw.bytes().chunks(grammar.header.block_size) {
            grammar.advance(block.len());
        }
        let mut next = spare.pop().unwrap_or_else(|| EncodeJob::new(grammar, self.options));
        next.grammar = grammar;
        next.raw.clear();
        next.last = false;
        Some(mem::replace(&mut self.filling, next))
    }

    fn join(&mut self, job: &mut EncodeJob) -> bool {
        let compressed = &mut job.compressed;
        // Offsets are counted from the end, so that inserting bytes before them does not move them.
        let mut rest = compressed.len();
        self.frame.start(|bytes| compressed.insert(0, bytes));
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
        self.options.validate().map_err(|error| self.frame.fail(&error))
    }
}

impl EncodeJob {
    fn new(grammar: Grammar, options: Options) -> Self {
        let (raw, compressed) = Default::default();
        Self { grammar, options, last: false, raw, compressed, headers: Vec::new() }
    }
}

impl Job for EncodeJob {
    type Coder = EncodeCoder;

    fn follows(&self) -> bool {
        !self.grammar.starts_segment(self.raw.len().min(self.grammar.header.block_size))
    }

    fn run(&mut self, coder: &mut EncodeCoder) {
        let mut grammar = self.grammar;
        let blocks = coder.blocks.get_or_insert_with(|| BlockEncoder::new(&self.options));
        self.headers.clear();
        self.compressed.clear();
        // One allocation of nearly the worst case, instead of one for each block.
        self.compressed.room(room_for(self.raw.len()));
        let (frame, all) = (grammar.header, self.raw.bytes());
        let in_place = grammar.span_offset() == 0;
        let mut end = 0;
        for raw in all.chunks(frame.block_size) {
            end += raw.len();
            prefetch::soon(prefetch::Stream::Plain, &all[end..]);
            let bytes = if in_place {
                &all[..end]
            } else {
                coder.history.close();
                coder.history.extend(raw.len()).copy_from_slice(raw);
                coder.history.with_past(frame.history_len(grammar.span_offset()))
            };
            let out = self.compressed.room(room_for(raw.len()));
            let header = blocks.encode(bytes, raw.len(), &grammar, false, out);
            self.compressed.commit(header.block_len());
            self.headers.push(header);
            grammar.advance(raw.len());
        }
        if in_place && !self.last {
            let past = &all[all.len() - frame.history_len(grammar.span_offset())..];
            coder.history.restart(frame.max_history_len(), past);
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
}
