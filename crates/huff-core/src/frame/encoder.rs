//! The encoder state machine.

use super::Progress;
use super::block_coder::{BlockEncoder, room_for};
use super::block_header::BlockHeader;
use super::cursor::Cursor;
use super::header::Header;
use super::queue::Queue;
use super::trace::{Direction, Trace};
use crate::arch::prefetch;
use crate::{Error, Options};

/// With this much output waiting, the encoder takes no more input.
const MAX_PENDING: usize = 64 << 10;

/// Turns plain bytes into a frame, and does no I/O. Every encoding adapter drives one of these.
///
/// Coded bytes go to the output slice where there is room, and otherwise wait in
/// [`pending`](Self::pending). They depend only on the data, the options and the flush points.
///
/// ```
/// let mut encoder = huff_core::Encoder::default();
/// let mut coded = Vec::new();
/// let mut plain = &b"driven by hand"[..];
/// while !encoder.is_finished() {
///     if plain.is_empty() {
///         encoder.finish()?;
///     }
///     plain = &plain[encoder.encode(plain, &mut [])?.read..];
///     coded.extend_from_slice(encoder.pending());
///     encoder.consume(encoder.pending().len());
/// }
/// assert_eq!(coded, huff_core::compress(b"driven by hand"));
/// # Ok::<(), huff_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Encoder {
    /// The start of a block that is not full yet.
    staged: Queue,
    out: Output,
    /// An error if the options are invalid.
    blocks: Result<BlockEncoder, Error>,
}

/// A frame, and those of its bytes that have not been taken.
#[derive(Debug)]
struct Output {
    frame: FrameWriter,
    pending: Queue,
}

/// Everything in a frame but the coding of its blocks. Each method hands `emit` the bytes that are
/// due at that point.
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
    /// arrives.
    pub fn new(options: Options) -> Self {
        let header = Header::new(&options);
        let out = Output { frame: FrameWriter::new(header), pending: Queue::default() };
        let blocks = options.validate().map(|()| BlockEncoder::new(&header, options.filter));
        Self { staged: Queue::default(), out, blocks }
    }

    /// Moves pending bytes to `output`, and takes `input` up to the end of the current block.
    ///
    /// So one call codes at most one block. It takes at least one byte unless `input` is empty or
    /// 64 KiB are pending. A block that `input` holds whole is coded where it lies, and straight
    /// into an `output` that has a little more room than that. The part of `output` after the
    /// bytes written may be overwritten.
    ///
    /// # Errors
    ///
    /// If the options are invalid, or [`Error::Finished`] for input after [`finish`](Self::finish).
    pub fn encode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Progress, Error> {
        let blocks = self.blocks.as_mut().map_err(|error| self.out.frame.fail(error))?;
        if self.out.frame.finished && !input.is_empty() {
            return Err(self.out.frame.fail(&Error::Finished));
        }
        let mut written = self.out.pending.drain_into(output);
        if self.out.pending.len() >= MAX_PENDING {
            return Ok(Progress { read: 0, written });
        }
        let block_size = self.out.frame.cursor.sequence.header.block_size;
        let read = input.len().min(block_size - self.staged.len());
        prefetch::soon(prefetch::Stream::Plain, &input[read..]);
        if read == block_size {
            written += self.out.block(blocks, &input[..read], false, &mut output[written..]);
        } else {
            self.staged.push(&input[..read]);
            if self.staged.len() == block_size {
                written +=
                    self.out.block(blocks, self.staged.bytes(), false, &mut output[written..]);
                self.staged.clear();
            }
        }
        Ok(Progress { read, written })
    }

    /// Cuts a short block from the input taken so far, so that all of it can be decoded once the
    /// pending bytes are delivered. With no such input, this does nothing.
    ///
    /// # Errors
    ///
    /// If the options are invalid.
    pub fn flush(&mut self) -> Result<(), Error> {
        self.cut(false)
    }

    /// As [`flush`](Self::flush), but always cuts a block, an empty one if need be, and marks it as
    /// the end of a message. See [`Decoder::at_message_end`](crate::Decoder::at_message_end).
    ///
    /// # Errors
    ///
    /// If the options are invalid, or [`Error::Finished`] after [`finish`](Self::finish).
    pub fn end_message(&mut self) -> Result<(), Error> {
        if self.out.frame.finished {
            return Err(self.out.frame.fail(&Error::Finished));
        }
        self.cut(true)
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

    /// Coded bytes that have not been taken yet.
    pub fn pending(&self) -> &[u8] {
        self.out.pending.bytes()
    }

    /// Marks up to `len` bytes of [`pending`](Self::pending) as taken.
    pub fn consume(&mut self, len: usize) {
        self.out.pending.consume(len);
    }

    /// Starts a new frame, with the same options and the same memory. Drops what was not taken.
    pub fn reset(&mut self) {
        self.staged.clear();
        self.out.pending.clear();
        self.out.frame.restart();
    }

    fn cut(&mut self, end_of_message: bool) -> Result<(), Error> {
        let blocks = self.blocks.as_mut().map_err(|error| self.out.frame.fail(error))?;
        if end_of_message || !self.staged.is_empty() {
            self.out.block(blocks, self.staged.bytes(), end_of_message, &mut []);
            self.staged.clear();
        }
        Ok(())
    }
}

impl Output {
    /// Codes one block, and returns how much went to `output`.
    fn block(
        &mut self,
        blocks: &mut BlockEncoder,
        plain: &[u8],
        end_of_message: bool,
        output: &mut [u8],
    ) -> usize {
        self.frame.start(|bytes| self.pending.push(bytes));
        let mut written = self.pending.drain_into(output);
        let place = self.frame.cursor.sequence.place(plain.len());
        let room = room_for(plain.len());
        let direct = output.len() - written >= room;
        let out = if direct { &mut output[written..] } else { self.pending.room(room) };
        let header = blocks.encode(plain, place, end_of_message, out);
        if direct {
            written += header.block_len();
        } else {
            self.pending.commit(header.block_len());
        }
        self.frame.after_block(&header, |bytes| self.pending.push(bytes));
        written + self.pending.drain_into(&mut output[written..])
    }
}

impl FrameWriter {
    pub fn new(header: Header) -> Self {
        let trace = Trace::new(Direction::Encode);
        Self { cursor: Cursor::new(header), started: false, finished: false, trace }
    }

    fn restart(&mut self) {
        self.cursor.restart(self.cursor.sequence.header);
        self.trace.end_frame();
        (self.started, self.finished) = (false, false);
    }

    pub fn fail(&self, error: &Error) -> Error {
        self.trace.failure(error);
        error.clone()
    }

    /// Comes before each block. The header waits for the first one, so that a flush with no data
    /// writes nothing.
    pub fn start(&mut self, emit: impl FnOnce(&[u8])) {
        if !std::mem::replace(&mut self.started, true) {
            let header = self.cursor.sequence.header;
            self.trace.start_frame(&header);
            emit(&header.to_bytes());
        }
    }

    pub fn after_block(&mut self, header: &BlockHeader, emit: impl FnOnce(&[u8])) {
        self.trace.block(header);
        self.cursor.advance(header.plain_len, header.block_len());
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
