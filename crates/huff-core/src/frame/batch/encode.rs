//! Jobs that encode. A block's place follows from plain lengths alone, so it is known before the
//! blocks ahead of it are coded. The index and the end need coded lengths, and wait for the join.

use std::mem;

use super::{JOB_LEN, Job, Splitter};
use crate::arch::prefetch;
use crate::frame::block_coder::{BlockEncoder, room_for};
use crate::frame::block_header::BlockHeader;
use crate::frame::cursor::Sequence;
use crate::frame::encoder::FrameWriter;
use crate::frame::header::Header;
use crate::frame::queue::Queue;
use crate::{Error, Filter, Options};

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

/// Full blocks, and after a flush a short one.
#[derive(Debug)]
pub struct EncodeJob {
    /// The state before its first block.
    sequence: Sequence,
    filter: Filter,
    last: bool,
    plain: Queue,
    coded: Queue,
    headers: Vec<BlockHeader>,
}

/// The coder of an [`EncodeJob`].
#[derive(Debug, Default)]
pub struct EncodeCoder(Option<BlockEncoder>);

impl From<Options> for EncodeSplitter {
    fn from(options: Options) -> Self {
        let header = Header::new(&options);
        Self {
            options,
            filling: EncodeJob::new(Sequence::at(header, 0), options.filter),
            flushing: false,
            stage: if options.validate().is_ok() { Stage::Open } else { Stage::Over },
            frame: FrameWriter::new(header),
        }
    }
}

impl EncodeSplitter {
    /// How many more bytes fill the job.
    fn missing(&self) -> usize {
        let block_size = self.options.block_size();
        (JOB_LEN / block_size).max(1) * block_size - self.filling.plain.len()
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
        let mut next = spare.pop().unwrap_or_else(|| EncodeJob::new(sequence, self.options.filter));
        next.sequence = sequence;
        next.plain.clear();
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
    fn new(sequence: Sequence, filter: Filter) -> Self {
        let (plain, coded) = Default::default();
        Self { sequence, filter, last: false, plain, coded, headers: Vec::new() }
    }
}

impl Job for EncodeJob {
    type Coder = EncodeCoder;

    fn follows(&self) -> bool {
        !self.sequence.place(self.plain.len().min(self.sequence.header.block_size)).afresh
    }

    fn run(&mut self, coder: &mut EncodeCoder) {
        let mut sequence = self.sequence;
        let coder = coder.0.get_or_insert_with(|| BlockEncoder::new(&sequence.header, self.filter));
        self.headers.clear();
        self.coded.clear();
        // One allocation of nearly the worst case, in place of one for each block.
        self.coded.room(room_for(self.plain.len()));
        let mut rest = self.plain.bytes();
        for plain in rest.chunks(sequence.header.block_size) {
            rest = &rest[plain.len()..];
            prefetch::soon(prefetch::Stream::Plain, rest);
            let out = self.coded.room(room_for(plain.len()));
            let header = coder.encode(plain, sequence.place(plain.len()), false, out);
            self.coded.commit(header.block_len());
            self.headers.push(header);
            sequence.advance(plain.len());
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
