//! The decoder state machine.

use super::block_decoder::BlockDecoder;
use super::block_header::{BASE_LEN, Parsed};
use super::burst::Burst;
use super::header::Header;
use super::parser::{Item, Parser};
use super::progress::Progress;
use super::queue::Queue;
use super::trace::{Direction, Trace};
use crate::{DecodeOptions, Dictionary, Error, Method, Reference};

/// Decompresses frames, without doing any I/O. Every decoding adapter drives one of these.
///
/// Data goes to the output slice where there is room, and otherwise waits in
/// [`pending`](Self::pending). Only verified data appears in either. After an error, every call
/// returns that error until [`reset`](Self::reset).
///
/// ```
/// let compressed = huff_core::compress(b"a few bytes at a time");
/// let mut decoder = huff_core::Decoder::default();
/// let mut data = Vec::new();
/// for mut packet in compressed.chunks(7) {
///     while !packet.is_empty() {
///         packet = &packet[decoder.decode(packet, &mut [])?.read..];
///         data.extend_from_slice(decoder.pending());
///         decoder.consume(decoder.pending().len());
///     }
/// }
/// decoder.finish()?;
/// assert_eq!(data, b"a few bytes at a time");
/// # Ok::<(), huff_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Decoder {
    parser: Parser,
    /// The first bytes of an item that was incomplete in the input.
    partial: Queue,
    /// How many more bytes that item needs at least.
    missing: usize,
    sink: ItemSink,
    burst: Burst,
    total_in: u64,
    failure: Option<Error>,
}

/// Where parsed items go.
#[derive(Debug)]
struct ItemSink {
    blocks: BlockDecoder,
    block_size: usize,
    method: Method,
    /// How much of the latest block has not been taken.
    pending: usize,
    /// The uncompressed bytes that have been taken.
    taken: u64,
    in_message: bool,
    ended_message: bool,
    trace: Trace,
}

/// A buffer for all the data of a stream.
pub(crate) trait OutputBuffer {
    /// Returns the first `len` bytes, or the whole buffer if it cannot grow that long. `len` never
    /// decreases between calls.
    fn first(&mut self, len: usize) -> Result<&mut [u8], Error>;
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new(DecodeOptions::default())
    }
}

impl Decoder {
    /// A decoder with the limits in `options`. It allocates as data arrives, and frees the buffers
    /// of a large block once several small blocks have followed it.
    pub fn new(options: DecodeOptions) -> Self {
        let sink = ItemSink {
            blocks: BlockDecoder::default(),
            block_size: 0,
            method: Method::default(),
            pending: 0,
            taken: 0,
            in_message: false,
            ended_message: false,
            trace: Trace::new(Direction::Decode),
        };
        let parser = Parser::new(options);
        Self {
            parser,
            partial: Queue::default(),
            missing: 0,
            sink,
            burst: Burst::default(),
            total_in: 0,
            failure: None,
        }
    }

    /// Adds a dictionary that frames may name. Call it again for each further one.
    #[must_use]
    pub fn with_dictionary(mut self, dictionary: &Dictionary) -> Self {
        self.sink.blocks.add_dictionary(dictionary);
        self
    }

    /// Sets the reference that deltas may name, in place of any earlier one. Decoding one then reads the
    /// reference, which blocks if that is a file.
    #[must_use]
    pub fn with_reference(mut self, reference: &Reference) -> Self {
        self.sink.blocks.history.set_reference(reference);
        self
    }

    /// Moves pending data to `output`. If there was none, reads `input` up to the end of the next
    /// header or block, and no further.
    ///
    /// So one call decodes at most one block, and it reads at least one byte unless `input` is
    /// empty or data was pending. A block that is complete in `input` is decoded without being
    /// copied first, and at level 1 directly into an `output` that has room for it.
    ///
    /// # Errors
    ///
    /// If the input is damaged, over a limit or not huff data. All data before the fault has been
    /// delivered by then.
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Progress, Error> {
        if self.sink.pending > 0 {
            return Ok(Progress { read: 0, written: self.sink.drain_into(output) });
        }
        let progress = self.unless_failed(|decoder| decoder.step(input, output))?;
        self.total_in += progress.read as u64;
        Ok(progress)
    }

    /// Verified data that has not been taken yet: at most one block.
    pub fn pending(&self) -> &[u8] {
        self.sink.pending()
    }

    /// Marks up to `len` bytes of [`pending`](Self::pending) as taken.
    pub fn consume(&mut self, len: usize) {
        self.sink.consume(len);
    }

    /// The compressed bytes that it has read since it was made or [`reset`](Self::reset).
    pub fn total_in(&self) -> u64 {
        self.total_in
    }

    /// The uncompressed bytes that have been written or consumed since it was made or
    /// [`reset`](Self::reset). Pending bytes do not count yet.
    pub fn total_out(&self) -> u64 {
        self.sink.taken
    }

    /// How many zeros it has read after the last frame. See
    /// [`DecodeOptions::with_trailing_zeros`].
    pub fn trailing_zeros(&self) -> u64 {
        self.parser.trailing_zeros
    }

    /// Whether the input so far stops exactly at the end of a frame, or in accepted zeros after it.
    pub fn at_frame_end(&self) -> bool {
        self.failure.is_none() && self.parser.finish(self.partial.len()).is_ok()
    }

    /// Whether the input so far stops exactly at the end of a block that
    /// [`Encoder::end_message`](crate::Encoder::end_message) ended.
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
        self.unless_failed(|decoder| decoder.parser.finish(decoder.partial.len()))
    }

    /// Starts over on a new stream, with the same limits and the same memory.
    pub fn reset(&mut self) {
        self.parser.reset();
        self.partial.clear();
        (self.sink.pending, self.sink.taken, self.total_in) = (0, 0, 0);
        (self.sink.in_message, self.sink.ended_message) = (false, false);
        self.sink.trace.end_frame();
        self.failure = None;
    }

    /// The block size of the current or latest frame, or 0 before the first.
    pub(super) fn block_size(&self) -> usize {
        self.sink.block_size
    }

    /// The method of the latest frame.
    pub(super) fn method(&self) -> Method {
        self.sink.method
    }

    /// A lower bound, never 0, on the input that the next or unfinished item still needs.
    pub(super) fn missing(&self) -> usize {
        if self.partial.is_empty() { BASE_LEN } else { self.missing }
    }

    /// Resets the decoder, decodes the whole stream in `compressed` into `data`, and returns the
    /// data's length. `data` serves as the history too.
    pub(crate) fn decode_in_place(
        &mut self,
        mut compressed: &[u8],
        data: &mut (impl OutputBuffer + ?Sized),
    ) -> Result<usize, Error> {
        self.reset();
        self.unless_failed(|Self { parser, sink, .. }| {
            let mut len = 0;
            while !compressed.is_empty()
                && let Parsed::Done((item, read)) = parser.next(compressed)?
            {
                if let Item::FrameStart(frame) = &item {
                    sink.start_frame(frame);
                } else if let Item::Block(block) = &item {
                    let end = len + block.header.uncompressed_len;
                    let room = data.first(end)?;
                    let given = room.len();
                    sink.blocks.decode_onto(block, compressed, room, len)?;
                    // Damage in this block takes precedence over the buffer's size.
                    if given < end {
                        let needed = parser.skip_to_end(&compressed[read..])?;
                        return Err(Error::BufferTooSmall { given, needed });
                    }
                    len = end;
                }
                sink.trace.item(&item);
                compressed = &compressed[read..];
            }
            parser.finish(compressed.len()).map(|()| len)
        })
    }

    /// Runs `action` unless the decoder has failed, and remembers its failure.
    fn unless_failed<T>(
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
            self.shrink_after_burst(&item);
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
                    self.shrink_after_burst(&item);
                    let written = self.sink.take(item, self.partial.bytes(), output)?;
                    self.partial.clear();
                    return Ok(Progress { read, written });
                }
            }
        }
    }

    /// Frees large buffers if `item` ends a burst. Call it before each item, when nothing is
    /// pending.
    fn shrink_after_burst(&mut self, item: &Item) {
        if matches!(item, Item::Block(block) if self.burst.ends_with(block.header.uncompressed_len))
        {
            self.partial.shrink();
            self.sink.blocks.shrink();
        }
    }
}

impl ItemSink {
    fn pending(&self) -> &[u8] {
        let latest = self.blocks.history.latest();
        &latest[latest.len() - self.pending..]
    }

    fn consume(&mut self, len: usize) {
        let len = len.min(self.pending);
        self.pending -= len;
        self.taken += len as u64;
    }

    fn drain_into(&mut self, output: &mut [u8]) -> usize {
        let len = self.pending.min(output.len());
        output[..len].copy_from_slice(&self.pending()[..len]);
        self.consume(len);
        len
    }

    fn start_frame(&mut self, frame: &Header) {
        (self.block_size, self.method) = (frame.block_size, frame.method);
        self.blocks.history.start_frame(frame);
    }

    /// Acts on the item at the start of `bytes`, and returns how much it wrote to `output`.
    fn take(&mut self, item: Item, bytes: &[u8], output: &mut [u8]) -> Result<usize, Error> {
        let mut written = 0;
        match &item {
            Item::FrameStart(frame) => self.start_frame(frame),
            Item::Index | Item::FrameEnd | Item::Zeros => {}
            Item::Block(block) => {
                let len = block.header.uncompressed_len;
                if block.frame.max_history_len() == 0 && len <= output.len() {
                    self.blocks.decode_in_place(block, bytes, &mut output[..len])?;
                    self.taken += len as u64;
                    written = len;
                } else {
                    self.blocks.decode(block, bytes)?;
                    self.pending = len;
                    written = self.drain_into(output);
                }
                self.ended_message = block.header.end_of_message;
                self.in_message = !self.ended_message;
            }
        }
        self.trace.item(&item);
        Ok(written)
    }
}
