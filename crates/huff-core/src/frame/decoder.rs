//! The decoder state machine.

use super::Progress;
use super::block_decoder::BlockDecoder;
use super::block_header::{BASE_LEN, Parsed};
use super::burst::Burst;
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
    burst: Burst,
    total_in: u64,
    failure: Option<Error>,
}

/// Where parsed items go.
#[derive(Debug)]
struct Sink {
    blocks: BlockDecoder,
    block_size: usize,
    /// How much of the latest block has not been taken.
    pending: usize,
    /// The plain bytes that have been taken.
    taken: u64,
    in_message: bool,
    ended_message: bool,
    trace: Trace,
}

/// A buffer for all the data of a stream.
pub(crate) trait Destination {
    /// Its first `len` bytes, or all of it if it cannot be that long. No call asks for fewer than
    /// the one before.
    fn first(&mut self, len: usize) -> Result<&mut [u8], Error>;
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new(DecodeOptions::default())
    }
}

impl Decoder {
    /// A decoder with the limits in `options`. It allocates as data arrives, and gives back what a
    /// burst took once some small blocks have followed it.
    pub fn new(options: DecodeOptions) -> Self {
        let sink = Sink {
            blocks: BlockDecoder::default(),
            block_size: 0,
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

    /// Moves pending data to `output`. If there was none, reads `input` up to the end of the next
    /// header or block, and no further.
    ///
    /// So one call decodes at most one block, and it reads at least one byte unless `input` is
    /// empty or data was pending. A block that `input` holds whole is decoded where it lies, and at
    /// level 1 straight into an `output` that has room for it.
    ///
    /// # Errors
    ///
    /// If the input is damaged, over a limit or not huff data. All data before the fault has been
    /// delivered by then.
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Progress, Error> {
        if self.sink.pending > 0 {
            return Ok(Progress { read: 0, written: self.sink.drain_into(output) });
        }
        let progress = self.guarded(|decoder| decoder.step(input, output))?;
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

    /// The coded bytes that it has read since it was made or [`reset`](Self::reset).
    pub fn total_in(&self) -> u64 {
        self.total_in
    }

    /// The plain bytes that have been written or consumed since it was made or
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
        (self.sink.pending, self.sink.taken, self.total_in) = (0, 0, 0);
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

    /// Starts over, decodes the whole stream in `coded` into `plain`, which holds the history too,
    /// and returns the data's length.
    pub(crate) fn decode_in_place(
        &mut self,
        mut coded: &[u8],
        plain: &mut (impl Destination + ?Sized),
    ) -> Result<usize, Error> {
        self.reset();
        self.guarded(|Self { parser, sink, .. }| {
            let mut len = 0;
            while let Parsed::Done((item, read)) = parser.next(coded)? {
                if let Item::Block(block) = &item {
                    let end = len + block.header.plain_len;
                    let room = plain.first(end)?;
                    if room.len() < end {
                        // Damage in this block counts before the lack of room for it.
                        sink.blocks.take_over(&block.frame, block.place.span_offset, &room[..len]);
                        sink.blocks.decode(block, coded)?;
                        let given = room.len();
                        room[len..].copy_from_slice(&sink.blocks.latest()[..given - len]);
                        let needed = parser.skip_to_end(&coded[read..])?;
                        return Err(Error::BufferTooSmall { given, needed });
                    }
                    sink.blocks.decode_in_place(block, coded, room)?;
                    len = end;
                }
                sink.trace.item(&item);
                coded = &coded[read..];
            }
            parser.finish(coded.len()).map(|()| len)
        })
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
            self.follow_use(&item);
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
                    self.follow_use(&item);
                    let written = self.sink.take(item, self.partial.bytes(), output)?;
                    self.partial.clear();
                    return Ok(Progress { read, written });
                }
            }
        }
    }

    /// Comes before each item is taken, when nothing is pending.
    fn follow_use(&mut self, item: &Item) {
        if matches!(item, Item::Block(block) if self.burst.ends_with(block.header.plain_len)) {
            self.partial.shrink();
            self.sink.blocks.shrink();
        }
    }
}

impl Sink {
    fn pending(&self) -> &[u8] {
        let latest = self.blocks.latest();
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

    /// Acts on the item at the start of `bytes`, and returns how much it wrote to `output`.
    fn take(&mut self, item: Item, bytes: &[u8], output: &mut [u8]) -> Result<usize, Error> {
        let mut written = 0;
        match &item {
            Item::FrameStart(frame) => self.block_size = frame.block_size,
            Item::Index | Item::FrameEnd | Item::Zeros => {}
            Item::Block(block) => {
                let len = block.header.plain_len;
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
