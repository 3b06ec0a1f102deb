//! Jobs that encode. A block's place follows from plain lengths alone, so it is known before the
//! blocks ahead of it are coded. The index and the end need coded lengths, and wait for the join.

use std::mem;

use super::{Job, Splitter};
use crate::arch::prefetch;
use crate::frame::block_encoder::{BlockEncoder, room_for};
use crate::frame::block_header::BlockHeader;
use crate::frame::encoder::FrameWriter;
use crate::frame::header::{Header, Version};
use crate::frame::history::History;
use crate::frame::queue::Queue;
use crate::frame::sequence::{STRETCH_LEN, Sequence};
use crate::options::SPAN_LEN;
use crate::{Error, Options};

/// Cuts plain bytes into jobs whose outputs are the frame that [`Encoder`](crate::Encoder) writes.
#[derive(Debug)]
pub struct EncodeSplitter {
    options: Options,
    filling: EncodeJob,
    flushing: bool,
    stage: Stage,
    frame: FrameWriter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Open,
    /// The job being filled is the last.
    Ending,
    /// There are no more jobs: the last one is out, or the options are invalid.
    Over,
}

/// Full blocks, and a short one after a flush or at a span's end.
#[derive(Debug)]
pub struct EncodeJob {
    /// The state before its first block.
    sequence: Sequence,
    options: Options,
    last: bool,
    plain: Queue,
    coded: Queue,
    headers: Vec<BlockHeader>,
}

/// The coder of an [`EncodeJob`].
#[derive(Debug, Default)]
pub struct EncodeCoder {
    blocks: Option<BlockEncoder>,
    /// What the next job needs, if the latest one ended inside a span.
    history: History,
}

impl From<Options> for EncodeSplitter {
    fn from(options: Options) -> Self {
        let header = Header::new(&options);
        Self {
            options,
            filling: EncodeJob::new(Sequence::at(header, 0), options),
            flushing: false,
            stage: if options.validate().is_ok() { Stage::Open } else { Stage::Over },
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
        let EncodeJob { sequence, plain, .. } = &self.filling;
        let block_size = sequence.header.block_size;
        let len = match sequence.header.version {
            Version::One => (STRETCH_LEN - sequence.stretch_offset()).next_multiple_of(block_size),
            Version::Two => SPAN_LEN - sequence.span_offset(),
        };
        len - plain.len()
    }
}

impl Splitter for EncodeSplitter {
    type Job = EncodeJob;

    fn is_open(&self) -> bool {
        self.stage == Stage::Open
    }

    fn room(&mut self) -> &mut [u8] {
        self.filling.plain.room(self.missing())
    }

    fn commit(&mut self, len: usize) {
        self.filling.plain.commit(len);
    }

    fn flush(&mut self) {
        self.flushing = !self.filling.plain.is_empty();
    }

    fn finish(&mut self) {
        if self.is_open() {
            self.stage = Stage::Ending;
        }
    }

    fn split(&mut self, spare: &mut Vec<EncodeJob>) -> Option<EncodeJob> {
        match self.stage {
            Stage::Open if self.flushing || self.missing() == 0 => {}
            Stage::Ending => (self.filling.last, self.stage) = (true, Stage::Over),
            Stage::Open | Stage::Over => return None,
        }
        self.flushing = false;
        let mut sequence = self.filling.sequence;
        for block in self.filling.plain.bytes().chunks(sequence.header.block_size) {
            sequence.advance(block.len());
        }
        let mut next = spare.pop().unwrap_or_else(|| EncodeJob::new(sequence, self.options));
        next.sequence = sequence;
        next.plain.clear();
        next.last = false;
        Some(mem::replace(&mut self.filling, next))
    }

    fn join(&mut self, job: &mut EncodeJob) -> bool {
        let coded = &mut job.coded;
        // Counted from the back, a place stays the same when bytes are put in before it.
        let mut rest = coded.len();
        self.frame.start(|bytes| coded.insert(0, bytes));
        for header in &job.headers {
            rest -= header.block_len();
            self.frame.after_block(header, |bytes| coded.insert(coded.len() - rest, bytes));
        }
        if job.last {
            self.frame.finish(|bytes| coded.push(bytes));
        }
        true
    }

    fn outcome(&self) -> Result<(), Error> {
        self.options.validate().map_err(|error| self.frame.fail(&error))
    }
}

impl EncodeJob {
    fn new(sequence: Sequence, options: Options) -> Self {
        let (plain, coded) = Default::default();
        Self { sequence, options, last: false, plain, coded, headers: Vec::new() }
    }
}

impl Job for EncodeJob {
    type Coder = EncodeCoder;

    fn follows(&self) -> bool {
        !self.sequence.starts_stretch(self.plain.len().min(self.sequence.header.block_size))
    }

    fn run(&mut self, coder: &mut EncodeCoder) {
        let mut sequence = self.sequence;
        let blocks = coder.blocks.get_or_insert_with(|| BlockEncoder::new(&self.options));
        self.headers.clear();
        self.coded.clear();
        // One allocation of nearly the worst case, in place of one for each block.
        self.coded.room(room_for(self.plain.len()));
        let (frame, all) = (sequence.header, self.plain.bytes());
        let in_place = sequence.span_offset() == 0;
        let mut end = 0;
        for plain in all.chunks(frame.block_size) {
            end += plain.len();
            prefetch::soon(prefetch::Stream::Plain, &all[end..]);
            let bytes = if in_place {
                &all[..end]
            } else {
                coder.history.close();
                coder.history.extend(plain.len()).copy_from_slice(plain);
                coder.history.with_past(frame.history_len(sequence.span_offset()))
            };
            let out = self.coded.room(room_for(plain.len()));
            let header = blocks.encode(bytes, plain.len(), &sequence, false, out);
            self.coded.commit(header.block_len());
            self.headers.push(header);
            sequence.advance(plain.len());
        }
        if in_place && !self.last {
            let past = &all[all.len() - frame.history_len(sequence.span_offset())..];
            coder.history.restart(frame.max_history_len(), past);
        }
    }

    fn output(&self) -> &[u8] {
        self.coded.bytes()
    }

    fn consume(&mut self, len: usize) {
        self.coded.consume(len);
    }

    fn footprint(&self) -> usize {
        2 * self.plain.capacity()
    }
}
