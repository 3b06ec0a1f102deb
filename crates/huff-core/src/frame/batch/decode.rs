//! Jobs that decode. Input is parsed where it was read, and only the start of a block that a read
//! cut through is copied, to the next job.

use std::mem;

use super::{JOB_LEN, Job, Splitter};
use crate::frame::block_coder::BlockDecoder;
use crate::frame::block_header::Parsed;
use crate::frame::parser::{Item, Parser};
use crate::frame::queue::Queue;
use crate::frame::trace::{Direction, Trace};
use crate::{DecodeOptions, Error};

/// A job ends at the block that reaches this, however few coded bytes that took.
const MAX_PLAIN_LEN: usize = JOB_LEN + JOB_LEN / 2;
/// Bounds a job of tiny or empty blocks.
const MAX_ITEMS: usize = 1024;
const MIN_READ_LEN: usize = 8 << 10;

/// Cuts frames into jobs whose outputs are what [`Decoder`](crate::Decoder) yields.
#[derive(Debug)]
pub struct DecodeSplitter {
    parser: Parser,
    filling: DecodeJob,
    /// The coded length that should hold a typical job, going by the last one.
    read_len: usize,
    /// How many more bytes the parser needs to go on.
    missing: usize,
    multiple_members: bool,
    ended: bool,
    failure: Option<Error>,
    /// The jobs that are out and not void.
    unjoined: usize,
    trace: Trace,
}

/// Parsed items, and the bytes they lie in.
#[derive(Debug, Default)]
pub struct DecodeJob {
    coded: Queue,
    /// Each with its start in `coded`. After a run, only those that passed.
    items: Vec<(usize, Item)>,
    plain_len: usize,
    plain: Queue,
    failure: Option<Error>,
}

/// The coder of a [`DecodeJob`].
#[derive(Debug, Default)]
pub struct DecodeCoder(BlockDecoder);

impl From<DecodeOptions> for DecodeSplitter {
    fn from(options: DecodeOptions) -> Self {
        Self {
            parser: Parser::new(options),
            filling: DecodeJob::default(),
            read_len: JOB_LEN / 2,
            missing: 1,
            multiple_members: true,
            ended: false,
            failure: None,
            unjoined: 0,
            trace: Trace::new(Direction::Decode),
        }
    }
}

impl DecodeSplitter {
    /// With `false`, it stops at the end of a frame, and so that it never takes a byte past that,
    /// its room is only ever what the next item lacks.
    pub fn multiple_members(&mut self, enabled: bool) {
        self.multiple_members = enabled;
    }

    /// The parser runs ahead, so its failure is traced only after the blocks before it.
    fn trace_failure_if_reached(&self) {
        if let (Some(error), 0) = (&self.failure, self.unjoined) {
            self.trace.failure(error);
        }
    }

    fn has_stopped(&self) -> bool {
        self.failure.is_some() || (!self.multiple_members && self.parser.is_between_frames())
    }

    /// Parses items into the job being filled, and moves `parsed` past them.
    fn parse(&mut self, parsed: &mut usize) -> Result<(), Error> {
        while !self.has_stopped() && !self.filling.is_full() {
            let job = &mut self.filling;
            let rest = &job.coded.bytes()[*parsed..];
            match self.parser.next(rest)? {
                Parsed::Done((item, len)) => {
                    if let Item::Block(block) = &item {
                        job.plain_len += block.header.plain_len;
                    }
                    job.items.push((*parsed, item));
                    *parsed += len;
                }
                Parsed::Need(_) if self.ended => return self.parser.finish(rest.len()),
                Parsed::Need(len) => {
                    self.missing = len - rest.len();
                    break;
                }
            }
        }
        Ok(())
    }
}

impl Splitter for DecodeSplitter {
    type Job = DecodeJob;

    fn is_open(&self) -> bool {
        !self.ended && !self.has_stopped()
    }

    fn room(&mut self) -> &mut [u8] {
        let ahead = if self.multiple_members { self.read_len } else { 0 };
        self.filling.coded.room(self.missing.clamp(ahead, JOB_LEN))
    }

    fn commit(&mut self, len: usize) {
        self.filling.coded.commit(len);
    }

    /// A whole block is due as soon as it is there.
    fn flush(&mut self) {}

    fn finish(&mut self) {
        self.ended = true;
    }

    fn split(&mut self, spare: &mut Vec<DecodeJob>) -> Option<DecodeJob> {
        let mut parsed = 0;
        let outcome = self.parse(&mut parsed);
        self.unjoined += usize::from(!self.filling.items.is_empty());
        if let Err(error) = outcome {
            self.failure = Some(error);
            self.trace_failure_if_reached();
        }
        if self.filling.items.is_empty() {
            return None;
        }
        let estimate = parsed as u64 * JOB_LEN as u64 / self.filling.plain_len.max(1) as u64;
        self.read_len = estimate.clamp(MIN_READ_LEN as u64, JOB_LEN as u64) as usize;
        let mut next = spare.pop().unwrap_or_default();
        next.coded.clear();
        next.items.clear();
        next.plain_len = 0;
        next.coded.push(&self.filling.coded.bytes()[parsed..]);
        Some(mem::replace(&mut self.filling, next))
    }

    fn join(&mut self, job: &mut DecodeJob) -> bool {
        job.items.iter().for_each(|(_, item)| self.trace.item(item));
        self.unjoined -= 1;
        let sound = job.failure.is_none();
        if !sound {
            // It lies before anything that the parser may have found since.
            (self.failure, self.unjoined) = (job.failure.take(), 0);
        }
        self.trace_failure_if_reached();
        sound
    }

    fn outcome(&self) -> Result<(), Error> {
        self.failure.clone().map_or(Ok(()), Err)
    }
}

impl DecodeJob {
    fn is_full(&self) -> bool {
        self.plain_len >= MAX_PLAIN_LEN || self.items.len() >= MAX_ITEMS
    }
}

impl Job for DecodeJob {
    type Coder = DecodeCoder;

    /// A job without blocks carries the coder over to the next.
    fn follows(&self) -> bool {
        let first = self.items.iter().find_map(|(_, item)| match item {
            Item::Block(block) => Some(block),
            _ => None,
        });
        first.is_none_or(|block| !block.place.afresh)
    }

    fn run(&mut self, coder: &mut DecodeCoder) {
        self.plain.clear();
        // One allocation, in place of one for each block.
        self.plain.room(self.plain_len);
        for (index, (start, item)) in self.items.iter().enumerate() {
            let Item::Block(block) = item else { continue };
            let (bytes, len) = (&self.coded.bytes()[*start..], block.header.plain_len);
            if let Err(error) = coder.0.decode(block, bytes, self.plain.room(len)) {
                self.failure = Some(error);
                self.items.truncate(index);
                return;
            }
            self.plain.commit(len);
        }
    }

    fn output(&self) -> &[u8] {
        self.plain.bytes()
    }

    fn consume(&mut self, len: usize) {
        self.plain.consume(len);
    }

    fn footprint(&self) -> usize {
        self.coded.capacity() + self.plain.capacity().max(self.plain_len)
    }
}
