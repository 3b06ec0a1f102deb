//! The encoder state machine.

use super::block_encoder::{BlockEncoder, room_for};
use super::block_header::BlockHeader;
use super::burst::Burst;
use super::cursor::Cursor;
use super::header::Header;
use super::history::History;
use super::progress::Progress;
use super::queue::Queue;
use super::trace::{Direction, Trace};
use crate::arch::prefetch;
use crate::{Error, Options};

/// With this much output waiting, the encoder takes no more input.
const MAX_PENDING: usize = 64 << 10;

/// Compresses data into a frame, without doing any I/O. Every encoding adapter drives one of these.
///
/// Compressed bytes go to the output slice where there is room, and otherwise wait in
/// [`pending`](Self::pending). They depend only on the data, the options and the flush points.
///
/// ```
/// let mut encoder = huff_core::Encoder::default();
/// let mut compressed = Vec::new();
/// let mut data = &b"driven by hand"[..];
/// while !encoder.is_finished() {
///     if data.is_empty() {
///         encoder.finish()?;
///     }
///     data = &data[encoder.encode(data, &mut [])?.read..];
///     compressed.extend_from_slice(encoder.pending());
///     encoder.consume(encoder.pending().len());
/// }
/// assert_eq!(compressed, huff_core::compress(b"driven by hand"));
/// # Ok::<(), huff_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Encoder {
    /// The history, and the input of the block that is not complete yet.
    history: History,
    burst: Burst,
    out: FrameOutput,
    /// An error if the options are invalid.
    blocks: Result<BlockEncoder, Error>,
}

/// A frame, and those of its bytes that have not been taken.
#[derive(Debug)]
struct FrameOutput {
    frame: FrameWriter,
    pending: Queue,
    /// The bytes that have been taken.
    taken: u64,
}

/// Writes the parts of a frame other than its data blocks. Each method passes `emit` the bytes that
/// belong at that point.
#[derive(Debug)]
pub(super) struct FrameWriter {
    cursor: Cursor,
    started: bool,
    finished: bool,
    trace: Trace,
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new(Options::default())
    }
}

impl Encoder {
    /// An encoder with `options`. If they are invalid, every use fails. It allocates as data
    /// arrives, and frees the buffers of a large block once several small blocks have followed it.
    pub fn new(options: Options) -> Self {
        let header = Header::new(&options);
        let out =
            FrameOutput { frame: FrameWriter::new(header), pending: Queue::default(), taken: 0 };
        let blocks = options.validate().map(|()| BlockEncoder::new(&options));
        Self { history: History::default(), burst: Burst::default(), out, blocks }
    }

    /// Moves pending bytes to `output`, and takes `input` up to the end of the current block.
    ///
    /// So one call compresses at most one block. It takes at least one byte unless `input` is empty
    /// or 64 KiB are pending. At level 1, a block that is complete in `input` is compressed without
    /// being copied first. A block goes directly into `output` if that is a little longer than the
    /// block's uncompressed length. The part of `output` after the bytes written may be
    /// overwritten.
    ///
    /// # Errors
    ///
    /// If the options are invalid, or [`Error::Finished`] for input after [`finish`](Self::finish).
    pub fn encode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Progress, Error> {
        let blocks = self.blocks.as_mut().map_err(|error| self.out.frame.fail(error))?;
        if self.out.frame.finished && !input.is_empty() {
            return Err(self.out.frame.fail(&Error::Finished));
        }
        let mut written = self.out.drain_into(output);
        if self.out.pending.len() >= MAX_PENDING {
            return Ok(Progress { read: 0, written });
        }
        let grammar = self.out.frame.cursor.grammar;
        let (block_len, buffered) = (grammar.max_block_len(), self.history.open_block().len());
        let read = input.len().min(block_len - buffered);
        prefetch::soon(prefetch::Stream::Plain, &input[read..]);
        if read == block_len && grammar.header.max_history_len() == 0 {
            written += self.out.block(blocks, &input[..read], read, false, &mut output[written..]);
            self.shrink_after_burst(read);
        } else if read > 0 {
            self.buffer(&input[..read]);
            if buffered + read == block_len {
                written += self.encode_open_block(false, &mut output[written..])?;
            }
        }
        Ok(Progress { read, written })
    }

    /// Compresses the next block of `data`, or ends the frame if there is none. `data` is all of
    /// the frame's data, so it serves as the history too. Returns how much went to `output`.
    pub(crate) fn encode_in_place(
        &mut self,
        data: &[u8],
        output: &mut [u8],
    ) -> Result<usize, Error> {
        let blocks = self.blocks.as_mut().map_err(|error| self.out.frame.fail(error))?;
        let grammar = &self.out.frame.cursor.grammar;
        let done = grammar.uncompressed_offset as usize;
        let len = grammar.max_block_len().min(data.len() - done);
        if len == 0 {
            self.finish()?;
            return Ok(self.out.drain_into(output));
        }
        let (bytes, rest) = data.split_at(done + len);
        prefetch::soon(prefetch::Stream::Plain, rest);
        Ok(self.out.block(blocks, bytes, len, false, output))
    }

    /// Ends the current block early, so that all input so far can be decoded once the pending bytes
    /// are delivered. With no buffered input, this does nothing.
    ///
    /// # Errors
    ///
    /// If the options are invalid.
    pub fn flush(&mut self) -> Result<(), Error> {
        self.end_block(false)
    }

    /// As [`flush`](Self::flush), but always writes a block, an empty one if need be, and marks it
    /// as the end of a message. See [`Decoder::at_message_end`](crate::Decoder::at_message_end).
    ///
    /// # Errors
    ///
    /// If the options are invalid, or [`Error::Finished`] after [`finish`](Self::finish).
    pub fn end_message(&mut self) -> Result<(), Error> {
        if self.out.frame.finished {
            return Err(self.out.frame.fail(&Error::Finished));
        }
        self.end_block(true)
    }

    /// Flushes and ends the frame, which is complete once the pending bytes are delivered. A second
    /// call does nothing.
    ///
    /// # Errors
    ///
    /// If the options are invalid.
    pub fn finish(&mut self) -> Result<(), Error> {
        self.flush()?;
        self.out.frame.finish(|bytes| self.out.pending.push(bytes));
        Ok(())
    }

    /// Whether [`finish`](Self::finish) has ended the frame. Bytes may still be pending.
    pub fn is_finished(&self) -> bool {
        self.out.frame.finished
    }

    /// Compressed bytes that have not been taken yet.
    pub fn pending(&self) -> &[u8] {
        self.out.pending.bytes()
    }

    /// Marks up to `len` bytes of [`pending`](Self::pending) as taken.
    pub fn consume(&mut self, len: usize) {
        self.out.taken += len.min(self.out.pending.len()) as u64;
        self.out.pending.consume(len);
    }

    /// The uncompressed bytes that it has read since it was made or [`reset`](Self::reset).
    pub fn total_in(&self) -> u64 {
        self.out.frame.cursor.grammar.uncompressed_offset + self.history.open_block().len() as u64
    }

    /// The compressed bytes that have been written or consumed since it was made or
    /// [`reset`](Self::reset). Pending bytes do not count yet.
    pub fn total_out(&self) -> u64 {
        self.out.taken
    }

    /// Starts a new frame, with the same options and the same memory. Drops what was not taken.
    pub fn reset(&mut self) {
        self.history.discard();
        self.blocks.iter_mut().for_each(BlockEncoder::abandon);
        self.out.pending.clear();
        self.out.taken = 0;
        self.out.frame.restart();
    }

    /// The lengths of the open block: what it holds, and the most that it may.
    pub(super) fn open_block_lens(&self) -> (usize, usize) {
        (self.history.open_block().len(), self.out.frame.cursor.grammar.max_block_len())
    }

    /// Adds `input` to the open block, which has room for it.
    pub(super) fn buffer(&mut self, input: &[u8]) {
        let grammar = &self.out.frame.cursor.grammar;
        if self.history.open_block().is_empty() && grammar.span_offset() == 0 {
            self.history.restart(grammar.header.max_history_len(), &[]);
        }
        self.history.extend(input.len()).copy_from_slice(input);
    }

    /// See [`sliced::search_ahead`](super::sliced::search_ahead).
    pub(super) fn search_ahead(&mut self, max_steps: usize) -> bool {
        let len = self.history.open_block().len();
        let (Ok(blocks), 1..) = (&mut self.blocks, len) else { return true };
        let bytes = self.history.with_past(self.history.past().len());
        blocks.search_ahead(bytes, len, &self.out.frame.cursor.grammar, max_steps)
    }

    fn end_block(&mut self, end_of_message: bool) -> Result<(), Error> {
        if end_of_message || !self.history.open_block().is_empty() || self.blocks.is_err() {
            self.encode_open_block(end_of_message, &mut [])?;
        }
        Ok(())
    }

    /// Compresses the open block, and returns how much went to `output`.
    fn encode_open_block(
        &mut self,
        end_of_message: bool,
        output: &mut [u8],
    ) -> Result<usize, Error> {
        let blocks = self.blocks.as_mut().map_err(|error| self.out.frame.fail(error))?;
        let len = self.history.open_block().len();
        let bytes = self.history.with_past(self.history.past().len());
        let written = self.out.block(blocks, bytes, len, end_of_message, output);
        self.history.close();
        self.shrink_after_burst(len);
        Ok(written)
    }

    /// Frees large buffers if a block of `len` uncompressed bytes ends a burst. Call it after each
    /// block.
    fn shrink_after_burst(&mut self, len: usize) {
        if self.burst.ends_with(len.max(self.out.pending.len())) {
            self.history.shrink();
            self.out.pending.shrink();
            self.blocks.iter_mut().for_each(BlockEncoder::shrink);
        }
    }
}

impl FrameOutput {
    fn drain_into(&mut self, output: &mut [u8]) -> usize {
        let len = self.pending.drain_into(output);
        self.taken += len as u64;
        len
    }

    /// Compresses the last `len` of `bytes` as one block, and returns how much went to `output`.
    fn block(
        &mut self,
        blocks: &mut BlockEncoder,
        bytes: &[u8],
        len: usize,
        end_of_message: bool,
        output: &mut [u8],
    ) -> usize {
        self.frame.start(|bytes| self.pending.push(bytes));
        let mut written = self.drain_into(output);
        let room = room_for(len);
        let direct = output.len() - written >= room;
        let out = if direct { &mut output[written..] } else { self.pending.room(room) };
        let header = blocks.encode(bytes, len, &self.frame.cursor.grammar, end_of_message, out);
        if direct {
            written += header.block_len();
            self.taken += header.block_len() as u64;
        } else {
            self.pending.commit(header.block_len());
        }
        self.frame.after_block(&header, |bytes| self.pending.push(bytes));
        written + self.drain_into(&mut output[written..])
    }
}

impl FrameWriter {
    pub fn new(header: Header) -> Self {
        let trace = Trace::new(Direction::Encode);
        Self { cursor: Cursor::new(header), started: false, finished: false, trace }
    }

    fn restart(&mut self) {
        self.cursor.restart(self.cursor.grammar.header);
        self.trace.end_frame();
        (self.started, self.finished) = (false, false);
    }

    pub fn fail(&self, error: &Error) -> Error {
        self.trace.failure(error);
        error.clone()
    }

    /// Call this before each block. The frame header is held back until the first one, so that a
    /// flush with no data writes nothing.
    pub fn start(&mut self, emit: impl FnOnce(&[u8])) {
        if !std::mem::replace(&mut self.started, true) {
            let header = self.cursor.grammar.header;
            self.trace.start_frame(&header);
            emit(&header.to_bytes());
        }
    }

    pub fn after_block(&mut self, header: &BlockHeader, emit: impl FnOnce(&[u8])) {
        self.trace.block(header);
        self.cursor.advance(header.uncompressed_len, header.block_len());
        if self.cursor.index_is_due() {
            self.cursor.index_block(emit);
        }
    }

    pub fn finish(&mut self, mut emit: impl FnMut(&[u8])) {
        if std::mem::replace(&mut self.finished, true) {
            return;
        }
        self.start(&mut emit);
        if self.cursor.has_entries() {
            self.cursor.index_block(&mut emit);
        }
        emit(&self.cursor.end().to_bytes());
        self.trace.end_frame();
    }
}
