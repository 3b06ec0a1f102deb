//! The encoder state machine.

use super::block_encoder::Input;
use super::blocks::{Blocks, Ends};
use super::burst::Burst;
use super::extractor::Extractor;
use super::grammar::Grammar;
use super::history::SlidingWindow;
use super::progress::Progress;
use super::setup::Setup;
use super::writer::FrameOutput;
use crate::arch::prefetch;
use crate::block::far::Copies;
use crate::{Dictionary, Error, Options, Reference};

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
    history: SlidingWindow,
    /// The far copies of that block, once they have been taken out of it.
    copies: Option<Copies>,
    extractor: Extractor,
    setup: Setup,
    /// The setup for the next frame, if it was changed during this one.
    next_setup: Option<Box<Setup>>,
    burst: Burst,
    out: FrameOutput,
    /// An error if the options are invalid.
    blocks: Result<Blocks, Error>,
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
        Self::with_setup(Setup::new(options))
    }

    fn with_setup(setup: Setup) -> Self {
        let (history, copies, next_setup, burst) = Default::default();
        let extractor = Extractor::new(setup.reference.as_ref());
        let out = FrameOutput::new(&setup);
        let blocks = setup.validate().map(|()| Blocks::new(&setup));
        Self { history, copies, extractor, setup, next_setup, burst, out, blocks }
    }

    /// Compresses with `dictionary`, in format version 3. A decoder needs the same one.
    ///
    /// It implies level 2 and [short frames](Options::with_short_frames), unless the options say
    /// otherwise, and is an error at level 1. A frame that has begun goes on as it was, and the
    /// dictionary applies from the next [`reset`](Self::reset).
    #[must_use]
    pub fn with_dictionary(self, dictionary: &Dictionary) -> Self {
        let setup = self.latest_setup().with_dictionary(dictionary);
        self.with_next_setup(setup)
    }

    /// Writes a delta against `reference`, which a decoder needs too.
    ///
    /// It implies [`Format::HuffV4`](crate::Format::HuffV4), and is an error with any other. The first
    /// block reads all of the reference, and later ones read the parts that they compare, so with a file
    /// these calls block. They fail once it has changed. A frame that has begun goes on as it was.
    #[must_use]
    pub fn with_reference(self, reference: &Reference) -> Self {
        let setup = self.latest_setup().with_reference(reference);
        self.with_next_setup(setup)
    }

    /// See [`sliced::change_options`](super::sliced::change_options).
    pub(super) fn with_changed_options(self, change: impl FnOnce(Options) -> Options) -> Self {
        let setup = self.latest_setup().with_changed_options(change);
        self.with_next_setup(setup)
    }

    fn latest_setup(&self) -> &Setup {
        self.next_setup.as_deref().unwrap_or(&self.setup)
    }

    /// Takes `setup` for the first frame that has not begun.
    fn with_next_setup(self, setup: Setup) -> Self {
        if self.out.frame.is_started() || self.total_in() > 0 {
            return Self { next_setup: Some(Box::new(setup)), ..self };
        }
        Self::with_setup(setup)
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
    /// If the options are invalid, or [`Error::Finished`] for input after [`finish`](Self::finish). Also
    /// if a long window finds no memory, or a reference cannot be read: the frame then cannot go on.
    pub fn encode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Progress, Error> {
        let blocks = self.blocks.as_mut().map_err(|error| self.out.frame.fail(error))?;
        if self.out.frame.is_finished() && !input.is_empty() {
            return Err(self.out.frame.fail(&Error::Finished));
        }
        let mut written = self.out.drain_into(output);
        if self.out.pending.len() >= MAX_PENDING {
            return Ok(Progress { read: 0, written });
        }
        let grammar = *self.out.frame.grammar();
        let (block_len, buffered) = (grammar.max_block_len(), self.history.open_block().len());
        let read = input.len().min(block_len - buffered);
        prefetch::soon(prefetch::Stream::Raw, &input[read..]);
        if read == block_len && grammar.header.max_history_len() == 0 {
            let block = Input::whole(&input[..read], read);
            written += self.out.block(blocks, block, Ends::Nothing, &mut output[written..]);
            self.shrink_after_burst(read);
        } else if !input.is_empty() {
            self.buffer(&input[..read]);
            if buffered + read == block_len {
                written += self.encode_open_block(Ends::Nothing, &mut output[written..])?;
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
        if self.setup.is_short(data.len()) {
            return Ok(self.out.short_frame(blocks, data, output));
        }
        let grammar = self.out.frame.grammar();
        let done = grammar.uncompressed_offset as usize;
        let len = grammar.max_block_len().min(data.len() - done);
        if len == 0 {
            self.finish()?;
            return Ok(self.out.drain_into(output));
        }
        let (bytes, rest) = data.split_at(done + len);
        prefetch::soon(prefetch::Stream::Raw, rest);
        if grammar.header.is_long() {
            // Its history is the residual, which `data` does not hold.
            self.buffer(&bytes[done..]);
            return self.encode_open_block(Ends::Nothing, output);
        }
        let ends = if rest.is_empty() { Ends::Frame } else { Ends::Nothing };
        Ok(self.out.block(blocks, Input::whole(bytes, len), ends, output))
    }

    /// Ends the current block early, so that all input so far can be decoded once the pending bytes
    /// are delivered. With no buffered input, this does nothing.
    ///
    /// # Errors
    ///
    /// If the options are invalid.
    pub fn flush(&mut self) -> Result<(), Error> {
        self.end_block(Ends::Nothing)
    }

    /// As [`flush`](Self::flush), but always writes a block, an empty one if need be, and marks it
    /// as the end of a message. See [`Decoder::at_message_end`](crate::Decoder::at_message_end).
    ///
    /// # Errors
    ///
    /// If the options are invalid, or [`Error::Finished`] after [`finish`](Self::finish).
    pub fn end_message(&mut self) -> Result<(), Error> {
        if self.out.frame.is_finished() {
            return Err(self.out.frame.fail(&Error::Finished));
        }
        self.end_block(Ends::Message)
    }

    /// Flushes and ends the frame, which is complete once the pending bytes are delivered. A second
    /// call does nothing.
    ///
    /// # Errors
    ///
    /// If the options are invalid.
    pub fn finish(&mut self) -> Result<(), Error> {
        if let (true, Ok(blocks)) = (self.would_be_short(), &mut self.blocks) {
            self.out.short_frame(blocks, self.history.open_block(), &mut []);
            self.history.discard();
        }
        self.end_block(Ends::Frame)?;
        self.out.frame.finish(|bytes| self.out.pending.push(bytes));
        Ok(())
    }

    /// Whether [`finish`](Self::finish) has ended the frame. Bytes may still be pending.
    pub fn is_finished(&self) -> bool {
        self.out.frame.is_finished()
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
        self.out.frame.grammar().uncompressed_offset + self.open_len() as u64
    }

    /// The compressed bytes that have been written or consumed since it was made or
    /// [`reset`](Self::reset). Pending bytes do not count yet.
    pub fn total_out(&self) -> u64 {
        self.out.taken
    }

    /// Starts a new frame, with the same options and the same memory. Drops what was not taken.
    pub fn reset(&mut self) {
        if let Some(setup) = self.next_setup.take() {
            *self = Self::with_setup(*setup);
        }
        self.history.discard();
        self.copies = None;
        self.blocks.iter_mut().for_each(Blocks::abandon);
        self.out.restart();
    }

    /// See [`sliced::set_level`](super::sliced::set_level).
    pub(super) fn set_level(&mut self, level: u32) {
        self.blocks.iter_mut().for_each(|blocks| blocks.set_level(level));
    }

    /// The uncompressed bytes in the open block.
    fn open_len(&self) -> usize {
        self.history.open_block().len() + self.copies.as_ref().map_or(0, Copies::copied_len)
    }

    /// Whether the frame would be a short one, if it were finished now. A search ahead may have taken far
    /// copies out of the open block, and a short frame has no place for those.
    pub(super) fn would_be_short(&self) -> bool {
        !self.out.frame.is_started()
            && self.copies.is_none()
            && self.setup.is_short(self.open_len())
    }

    /// The lengths of the open block: what it holds, and the most that it may.
    pub(super) fn open_block_lens(&self) -> (usize, usize) {
        (self.open_len(), self.out.frame.grammar().max_block_len())
    }

    /// Adds `input` to the open block, which has room for it.
    pub(super) fn buffer(&mut self, input: &[u8]) {
        let grammar = self.out.frame.grammar();
        if self.history.open_block().is_empty() && self.out.frame.starts_history() {
            self.history.restart(&grammar.header, &[]);
        }
        self.history.extend(input.len()).copy_from_slice(input);
    }

    /// See [`sliced::search_ahead`](super::sliced::search_ahead).
    pub(super) fn search_ahead(&mut self, max_steps: usize) -> bool {
        if self.open_len() == 0 || self.blocks.is_err() {
            return true;
        }
        let Self { history, copies, extractor, out, blocks, .. } = self;
        // The flush that follows meets the same error, and returns it.
        let Ok(input) = complete_block(history, copies, extractor, out.frame.grammar()) else {
            return true;
        };
        blocks.iter_mut().all(|blocks| blocks.search_ahead(input, out.frame.grammar(), max_steps))
    }

    fn end_block(&mut self, ends: Ends) -> Result<(), Error> {
        if ends == Ends::Message || self.open_len() > 0 || self.blocks.is_err() {
            self.encode_open_block(ends, &mut [])?;
        }
        Ok(())
    }

    /// Compresses the open block, and returns how much went to `output`.
    fn encode_open_block(&mut self, ends: Ends, output: &mut [u8]) -> Result<usize, Error> {
        let len = self.open_len();
        let Self { history, copies, extractor, out, blocks, .. } = self;
        let blocks = blocks.as_mut().map_err(|error| out.frame.fail(error))?;
        let input = complete_block(history, copies, extractor, out.frame.grammar());
        let input = input.map_err(|error| out.frame.fail(&error))?;
        let written = out.block(blocks, input, ends, output);
        history.close();
        *copies = None;
        self.shrink_after_burst(len);
        Ok(written)
    }

    /// Frees large buffers if a block of `len` uncompressed bytes ends a burst. Call it after each
    /// block.
    fn shrink_after_burst(&mut self, len: usize) {
        if self.burst.ends_with(len.max(self.out.pending.len())) {
            self.history.shrink();
            self.out.pending.shrink();
            self.blocks.iter_mut().for_each(Blocks::shrink);
        }
    }
}

/// The open block of `history`, which gets no more input. The first call takes its far copies out.
fn complete_block<'a>(
    history: &'a mut SlidingWindow,
    copies: &'a mut Option<Copies>,
    extractor: &mut Extractor,
    grammar: &Grammar,
) -> Result<Input<'a>, Error> {
    let copies = match copies {
        Some(copies) => copies,
        None => {
            let found = extractor.extract(history.with_past(0), 0, grammar)?;
            history.shorten(found.copied_len());
            copies.insert(found)
        }
    };
    let residual_len = history.open_block().len();
    Ok(Input { bytes: history.with_past(history.past().len()), residual_len, copies })
}
