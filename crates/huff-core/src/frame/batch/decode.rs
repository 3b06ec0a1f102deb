//! Decoding jobs. Input is parsed in the buffer that it was read into. Only a block that is
//! incomplete at the end of a read is copied, to the next job.
//!
//! A job of a long frame decodes only residuals. Their far copies are made when it is joined.

use std::mem;
use std::sync::Arc;

use super::job::{JOB_LEN, Job, Splitter};
use crate::frame::block_decoder::BlockDecoder;
use crate::frame::block_header::Parsed;
use crate::frame::history::{Deferred, History};
use crate::frame::parser::{Item, Parser};
use crate::frame::queue::Queue;
use crate::frame::trace::{Direction, Trace};
use crate::options::{LONG_SPAN_LEN, MIN_BLOCK_SIZE};
use crate::{DecodeOptions, Dictionary, Error, Reference};

/// Outside a span, a job ends with the block that takes its output to this length, however small
/// its input is.
const MAX_OUTPUT_LEN: usize = JOB_LEN + JOB_LEN / 2;
/// Limits the size of a job of tiny or empty blocks.
const MAX_ITEMS: usize = 1024;
/// The same limit inside a span. It allows a whole span of full blocks of the smallest size.
const MAX_ITEMS_IN_SPAN: usize = MAX_ITEMS + LONG_SPAN_LEN / MIN_BLOCK_SIZE;
const MIN_READ_LEN: usize = 8 << 10;

/// Cuts frames into jobs whose outputs are what [`Decoder`](crate::Decoder) yields.
#[derive(Debug)]
pub struct DecodeSplitter {
    parser: Parser,
    filling: DecodeJob,
    /// How much of that job's input is parsed.
    parsed: usize,
    /// Every complete block must be released now, even if its span is unfinished.
    flushing: bool,
    /// The estimated input length for [`JOB_LEN`] bytes of output, from the last job's ratio.
    read_len: usize,
    /// How many more bytes the parser needs to go on.
    missing: usize,
    multiple_members: bool,
    ended: bool,
    failure: Option<Error>,
    /// A job has failed, so nothing that the parser has found since may be decoded.
    broken: bool,
    /// How many jobs have been handed out and are still to be joined.
    unjoined: usize,
    dictionaries: Arc<[Dictionary]>,
    history: History,
    /// Takes a job's data while its blocks are completed, and then changes places with the job's buffer.
    expanded: Queue,
    trace: Trace,
}

/// Parsed items, and the bytes they lie in.
#[derive(Debug, Default)]
pub struct DecodeJob {
    compressed: Queue,
    /// Each item, with its offset in `compressed`. After a run, only those that passed their checks
    /// remain.
    items: Vec<(usize, Item)>,
    uncompressed_len: usize,
    /// Whether the next job may need this job's output as history.
    ends_inside_span: bool,
    dictionaries: Arc<[Dictionary]>,
    /// The residuals of its blocks, and once it is joined their data.
    data: Queue,
    /// What each block needs to be completed, unless it is complete.
    deferred: Vec<Option<Deferred>>,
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
            parsed: 0,
            flushing: false,
            read_len: JOB_LEN / 2,
            missing: 1,
            multiple_members: true,
            ended: false,
            failure: None,
            broken: false,
            unjoined: 0,
            dictionaries: Arc::default(),
            history: History::default(),
            expanded: Queue::default(),
            trace: Trace::new(Direction::Decode),
        }
    }
}

impl DecodeSplitter {
    /// With `false`, it stops at the end of the first frame. It then asks only for the bytes that
    /// the next item lacks, so that it never reads past that end.
    pub fn multiple_members(&mut self, enabled: bool) {
        self.multiple_members = enabled;
    }

    /// Adds a dictionary that frames may name.
    pub fn add_dictionary(&mut self, dictionary: &Dictionary) {
        self.dictionaries = self.dictionaries.iter().chain([dictionary]).cloned().collect();
    }

    /// Sets the reference that frames may name.
    pub fn set_reference(&mut self, reference: &Reference) {
        self.history.set_reference(reference);
    }

    /// How many zeros it has read after the last frame.
    pub fn trailing_zeros(&self) -> u64 {
        self.parser.trailing_zeros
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

    fn is_full(&self) -> bool {
        let DecodeJob { items, uncompressed_len, .. } = &self.filling;
        if self.parser.is_inside_span() {
            return items.len() >= MAX_ITEMS_IN_SPAN;
        }
        // A job that starts inside a span has to wait for the previous job. End it with that span,
        // so that the next span can start without waiting.
        let ends_span = matches!(items.last(), Some((_, Item::Block(block)))
            if block.context.span_offset > 0);
        ends_span || *uncompressed_len >= MAX_OUTPUT_LEN || items.len() >= MAX_ITEMS
    }

    /// Completes the blocks of `job`. If that fails, the job keeps what came before.
    fn complete(&mut self, job: &mut DecodeJob) -> Result<(), Error> {
        let (mut residuals, mut deferred) = (job.data.bytes(), job.deferred.iter());
        // Without far copies, the residuals are the data already.
        let rebuilds = job.deferred.iter().flatten().any(|block| !block.copies.is_empty());
        let (mut passed, mut len) = (0, 0);
        self.expanded.clear();
        let outcome = job.items.iter().try_for_each(|(_, item)| {
            if let Item::FrameStart(frame) = item {
                self.history.start_frame(frame);
            } else if let Item::Block(block) = item {
                let (block_len, rest) =
                    (block.header.uncompressed_len, deferred.next().and_then(Option::as_ref));
                let residual;
                (residual, residuals) =
                    residuals.split_at(block_len - rest.map_or(0, |rest| rest.copies.copied_len()));
                let out = &mut self.expanded;
                let data = rest.map_or(Ok(residual), |rest| {
                    self.history.complete_deferred(block, residual, rest, out)
                })?;
                if rebuilds {
                    out.push(data);
                }
                len += block_len;
            }
            passed += 1;
            Ok(())
        });
        if rebuilds {
            mem::swap(&mut job.data, &mut self.expanded);
        }
        job.data.truncate(len);
        job.items.truncate(passed);
        outcome
    }

    /// Parses items into the job being filled.
    fn parse(&mut self) -> Result<(), Error> {
        while !self.has_stopped() && !self.is_full() {
            let job = &mut self.filling;
            let rest = &job.compressed.bytes()[self.parsed..];
            match self.parser.next(rest)? {
                Parsed::Done((item, len)) => {
                    if let Item::Block(block) = &item {
                        job.uncompressed_len += block.header.uncompressed_len;
                    }
                    job.items.push((self.parsed, item));
                    self.parsed += len;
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
        self.filling.compressed.room(self.missing.clamp(ahead, JOB_LEN))
    }

    fn commit(&mut self, len: usize) {
        self.filling.compressed.commit(len);
    }

    /// A complete version 1 block is released at once anyway. Blocks in a span wait for the rest of
    /// the span, unless this is called.
    fn flush(&mut self) {
        self.flushing = true;
    }

    fn finish(&mut self) {
        self.ended = true;
    }

    fn split(&mut self, spare: &mut Vec<DecodeJob>) -> Option<DecodeJob> {
        if self.broken {
            return None;
        }
        let outcome = self.parse();
        if !self.is_full() {
            let due = mem::take(&mut self.flushing) || outcome.is_err() || self.has_stopped();
            if !due && self.parser.is_inside_span() {
                return None;
            }
        }
        let parsed = mem::take(&mut self.parsed);
        self.filling.dictionaries = Arc::clone(&self.dictionaries);
        self.filling.ends_inside_span = self.parser.is_inside_span();
        self.unjoined += usize::from(!self.filling.items.is_empty());
        if let Err(error) = outcome {
            self.failure = Some(error);
            self.trace_failure_if_reached();
        }
        if self.filling.items.is_empty() {
            return None;
        }
        let estimate = parsed as u64 * JOB_LEN as u64 / self.filling.uncompressed_len.max(1) as u64;
        self.read_len = estimate.clamp(MIN_READ_LEN as u64, JOB_LEN as u64) as usize;
        let mut next = spare.pop().unwrap_or_default();
        next.compressed.clear();
        next.items.clear();
        next.uncompressed_len = 0;
        next.compressed.push(&self.filling.compressed.bytes()[parsed..]);
        Some(mem::replace(&mut self.filling, next))
    }

    fn join(&mut self, job: &mut DecodeJob) -> bool {
        if let Err(error) = self.complete(job) {
            job.failure = Some(error);
        }
        job.items.iter().for_each(|(_, item)| self.trace.item(item));
        self.unjoined -= 1;
        self.broken = job.failure.is_some();
        if self.broken {
            // This error is earlier in the stream than any that the parser has found since.
            (self.failure, self.unjoined) = (job.failure.take(), 0);
        }
        self.trace_failure_if_reached();
        !self.broken
    }

    fn outcome(&self) -> Result<(), Error> {
        self.failure.clone().map_or(Ok(()), Err)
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
        first.is_none_or(|block| !block.context.independent)
    }

    fn run(&mut self, coder: &mut DecodeCoder) {
        let DecodeCoder(blocks) = coder;
        let known = blocks.dictionaries().len();
        self.dictionaries
            .iter()
            .skip(known)
            .for_each(|dictionary| blocks.add_dictionary(dictionary));
        self.data.clear();
        self.deferred.clear();
        // One allocation, instead of one for each block.
        self.data.room(self.uncompressed_len);
        // The latest block, if its span began in this job and so has its history in the output.
        let mut in_place = None;
        for (index, (start, item)) in self.items.iter().enumerate() {
            let Item::Block(block) = item else { continue };
            let (bytes, len) = (&self.compressed.bytes()[*start..], block.header.uncompressed_len);
            let began_here = in_place.is_some() || block.context.span_offset == 0;
            in_place = Some(block).filter(|_| began_here && History::is_in_output(&block.frame));
            let decoded = if in_place.is_some() {
                let decoded = blocks.decode_in_place(block, bytes, self.data.with_room(len));
                decoded.map(|()| self.data.commit(len))
            } else {
                blocks.decode_residual(block, bytes).map(|()| {
                    self.data.push(blocks.history.residual());
                })
            };
            if let Err(error) = decoded {
                self.failure = Some(error);
                self.items.truncate(index);
                return;
            }
            let is_complete = History::is_in_output(&block.frame);
            self.deferred.push((!is_complete).then(|| blocks.history.defer(block)));
        }
        if let Some(block) = in_place.filter(|_| self.ends_inside_span) {
            blocks.history.copy_from(&block.frame, block.open_span_len(), self.data.bytes());
        }
    }

    fn output(&self) -> &[u8] {
        self.data.bytes()
    }

    fn consume(&mut self, len: usize) {
        self.data.consume(len);
    }

    fn footprint(&self) -> usize {
        self.compressed.capacity() + self.data.capacity().max(self.uncompressed_len)
    }

    fn uncompressed_len(&self) -> usize {
        self.uncompressed_len
    }

    fn long_window(&self) -> Option<usize> {
        self.items.iter().rev().find_map(|(_, item)| match item {
            Item::Block(block) => block.frame.far().map(|shape| shape.window),
            _ => None,
        })
    }
}
