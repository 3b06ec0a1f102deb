//! The decoder state machine.

use super::Progress;
use super::block_coder::BlockDecoder;
use super::block_header::{BASE_LEN, Parsed};
use super::parser::{Item, Parser};
use super::queue::Queue;
use super::trace::{Direction, Trace};
use crate::{DecodeOptions, Error};

/// Turns frames into plain bytes, and does no I/O. Every decoding adapter drives one of these.
///
/// Data goes to the output slice where there is room, and otherwise waits in
/// [`pending`](Self::pending). Only verified data appears in either. After an error, every call
/// returns that error until [`reset`](Self::reset).
///
/// ```
/// let coded = huff_core::compress(b"a few bytes at a time");
/// let mut decoder = huff_core::Decoder::default();
/// let mut plain = Vec::new();
/// for mut packet in coded.chunks(7) {
///     while !packet.is_empty() {
///         packet = &packet[decoder.decode(packet, &mut [])?.read..];
///         plain.extend_from_slice(decoder.pending());
///         decoder.consume(decoder.pending().len());
///     }
/// }
/// decoder.finish()?;
/// assert_eq!(plain, b"a few bytes at a time");
/// # Ok::<(), huff_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Decoder {
    parser: Parser,
    /// The start of an item that the input did not hold whole.
    partial: Queue,
    /// How many more bytes that item needs at least.
    missing: usize,
    sink: Sink,
    failure: Option<Error>,
}

/// Where parsed items go.
#[derive(Debug)]
struct Sink {
    blocks: BlockDecoder,
    block_size: usize,
    pending: Queue,
    in_message: bool,
    ended_message: bool,
    trace: Trace,
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new(DecodeOptions::default())
    }
}

impl Decoder {
    /// A decoder with the limits in `options`. It allocates as data arrives.
    pub fn new(options: DecodeOptions) -> Self {
        let sink = Sink {
            blocks: BlockDecoder::default(),
            block_size: 0,
            pending: Queue::default(),
            in_message: false,
            ended_message: false,
            trace: Trace::new(Direction::Decode),
        };
        let parser = Parser::new(options);
        Self { parser, partial: Queue::default(), missing: 0, sink, failure: None }
    }

    /// Moves pending data to `output`. If there was none, reads `input` up to the end of the next
    /// header or block, and no further.
    ///
    /// So one call decodes at most one block, and it reads at least one byte unless `input` is
    /// empty or data was pending. A block that `input` holds whole is decoded where it lies, and
    /// straight into an `output` that has room for it.
    ///
    /// # Errors
    ///
    /// If the input is damaged, over a limit or not huff data. All data before the fault has been
    /// delivered by then.
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Progress, Error> {
        if !self.sink.pending.is_empty() {
            return Ok(Progress { read: 0, written: self.sink.pending.drain_into(output) });
        }
        self.guarded(|decoder| decoder.step(input, output))
    }

    /// Verified data that has not been taken yet: at most one block.
    pub fn pending(&self) -> &[u8] {
        self.sink.pending.bytes()
    }

    /// Marks up to `len` bytes of [`pending`](Self::pending) as taken.
    pub fn consume(&mut self, len: usize) {
        self.sink.pending.consume(len);
    }

    /// Whether the input so far stops exactly at the end of a frame.
    pub fn at_frame_end(&self) -> bool {
        self.failure.is_none() && self.parser.finish(self.partial.len()).is_ok()
    }

    /// Whether the input so far stops exactly at the end of a block that
    /// [`Encoder::end_message`](crate::Encoder::end_message) cut.
    pub fn at_message_end(&self) -> bool {
        self.sink.ended_message
    }

    /// Whether the input so far stops between messages: not inside a header or block, nor after a
    /// block that leaves its message open.
    pub fn is_between_messages(&self) -> bool {
        self.failure.is_none() && self.partial.is_empty() && !self.sink.in_message
    }

    /// Declares that the input has ended. Pending data can still be taken.
    ///
    /// # Errors
    ///
    /// [`Error::UnexpectedEof`] unless it ended [`at_frame_end`](Self::at_frame_end).
    pub fn finish(&mut self) -> Result<(), Error> {
        self.guarded(|decoder| decoder.parser.finish(decoder.partial.len()))
    }

    /// Starts over on a new stream, with the same limits and the same memory.
    pub fn reset(&mut self) {
        self.parser.reset();
        self.partial.clear();
        self.sink.pending.clear();
        (self.sink.in_message, self.sink.ended_message) = (false, false);
        self.sink.trace.end_frame();
        self.failure = None;
    }

    /// The block size of the current or latest frame, or 0 before the first.
    pub(super) fn block_size(&self) -> usize {
        self.sink.block_size
    }

    /// A number of bytes, not 0, that the next or unfinished item is sure to need.
    pub(super) fn missing(&self) -> usize {
        if self.partial.is_empty() { BASE_LEN } else { self.missing }
    }

    /// Passes over `rest`, the remainder of the stream, without decoding its blocks. Returns the
    /// plain length of the whole stream.
    pub(crate) fn skip_to_end(&mut self, mut rest: &[u8]) -> Result<u64, Error> {
        while let Parsed::Done((_, len)) = self.parser.next(rest)? {
            rest = &rest[len..];
        }
        self.parser.finish(rest.len())?;
        Ok(self.parser.output_len)
    }

    /// Runs `action` unless the decoder has failed, and remembers its failure.
    fn guarded<T>(
        &mut self,
        action: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if let Some(error) = &self.failure {
            return Err(error.clone());
        }
        action(self).inspect_err(|error| {
            self.sink.trace.failure(error);
            self.failure = Some(error.clone());
        })
    }

    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Result<Progress, Error> {
        if input.is_empty() {
            return Ok(Progress::default());
        }
        self.sink.ended_message = false;
        if self.partial.is_empty()
            && let Parsed::Done((item, read)) = self.parser.next(input)?
        {
            return Ok(Progress { read, written: self.sink.take(item, input, output)? });
        }
        let mut read = 0;
        loop {
            match self.parser.next(self.partial.bytes())? {
                Parsed::Need(len) if read == input.len() => {
                    self.missing = len - self.partial.len();
                    return Ok(Progress { read, written: 0 });
                }
                Parsed::Need(len) => {
                    let more = (len - self.partial.len()).min(input.len() - read);
                    self.partial.push(&input[read..][..more]);
                    read += more;
                }
                Parsed::Done((item, _)) => {
                    let written = self.sink.take(item, self.partial.bytes(), output)?;
                    self.partial.clear();
                    return Ok(Progress { read, written });
                }
            }
        }
    }
}

impl Sink {
    /// Acts on the item at the start of `bytes`, and returns how much it wrote to `output`.
    fn take(&mut self, item: Item, bytes: &[u8], output: &mut [u8]) -> Result<usize, Error> {
        let mut written = 0;
        match &item {
            Item::FrameStart(frame) => self.block_size = frame.block_size,
            Item::Index | Item::FrameEnd => {}
            Item::Block(block) => {
                let len = block.header.plain_len;
                if let Some(plain) = output.get_mut(..len) {
                    self.blocks.decode(block, bytes, plain)?;
                    written = len;
                } else {
                    self.blocks.decode(block, bytes, self.pending.room(len))?;
                    self.pending.commit(len);
                    written = self.pending.drain_into(output);
                }
                self.ended_message = block.header.end_of_message;
                self.in_message = !self.ended_message;
            }
        }
        self.trace.item(&item);
        Ok(written)
    }
}
