//! The framing around an encoder's blocks, and the way of all its bytes to the caller.

use super::block_encoder::{BlockEncoder, Input, room_for};
use super::block_header::BlockHeader;
use super::cursor::Cursor;
use super::grammar::Grammar;
use super::header::Header;
use super::queue::Queue;
use super::trace::{Direction, Trace};
use crate::Error;

/// Writes the parts of a frame other than its data blocks. Each method passes `emit` the bytes that
/// belong at that point.
#[derive(Debug)]
pub(super) struct FrameWriter {
    cursor: Cursor,
    started: bool,
    finished: bool,
    trace: Trace,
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

    pub fn grammar(&self) -> &Grammar {
        &self.cursor.grammar
    }

    pub fn is_started(&self) -> bool {
        self.started
    }

    pub fn is_finished(&self) -> bool {
        self.finished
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
            header.write(emit);
        }
    }

    pub fn after_block(&mut self, header: &BlockHeader, emit: impl FnOnce(&[u8])) {
        self.trace.block(header);
        self.cursor.advance(header.uncompressed_len, header.block_len());
        if self.cursor.index_is_due() {
            self.cursor.index_block(emit);
        }
    }

    /// Notes that the block with `header` was the whole frame, a short one.
    pub fn finish_short(&mut self, header: &BlockHeader) {
        self.trace.short_frame(&self.cursor.grammar.header, header);
        self.cursor.grammar.advance(header.uncompressed_len);
        (self.started, self.finished) = (true, true);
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

/// A frame, and those of its bytes that have not been taken.
#[derive(Debug)]
pub(super) struct FrameOutput {
    pub frame: FrameWriter,
    pub pending: Queue,
    /// The bytes that have been taken.
    pub taken: u64,
}

impl FrameOutput {
    pub fn new(header: Header) -> Self {
        Self { frame: FrameWriter::new(header), pending: Queue::default(), taken: 0 }
    }

    /// Starts a new frame, and drops what was not taken.
    pub fn restart(&mut self) {
        self.pending.clear();
        self.taken = 0;
        self.frame.restart();
    }

    pub fn drain_into(&mut self, output: &mut [u8]) -> usize {
        let len = self.pending.drain_into(output);
        self.taken += len as u64;
        len
    }

    /// Compresses one block, and returns how much went to `output`.
    pub fn block(
        &mut self,
        blocks: &mut BlockEncoder,
        input: Input<'_>,
        end_of_message: bool,
        output: &mut [u8],
    ) -> usize {
        self.frame.start(|bytes| self.pending.push(bytes));
        let mut written = self.drain_into(output);
        written += self.put(input.uncompressed_len(), &mut output[written..], |frame, out| {
            blocks.encode(input, frame.grammar(), end_of_message, out)
        });
        for header in blocks.headers() {
            self.frame.after_block(header, |bytes| self.pending.push(bytes));
        }
        written + self.drain_into(&mut output[written..])
    }

    /// Compresses `data` as the whole frame, a short one. Returns how much went to `output`.
    pub fn short_frame(
        &mut self,
        blocks: &mut BlockEncoder,
        data: &[u8],
        output: &mut [u8],
    ) -> usize {
        let written = self.put(data.len(), output, |frame, out| {
            let header = blocks.encode_short(data, out);
            frame.finish_short(&header);
            header.block_len()
        });
        written + self.drain_into(&mut output[written..])
    }

    /// Has `encode` write a block of `len` uncompressed bytes: into `output` if that has room, and
    /// otherwise after the pending bytes. Returns how much went to `output`.
    fn put(
        &mut self,
        len: usize,
        output: &mut [u8],
        encode: impl FnOnce(&mut FrameWriter, &mut [u8]) -> usize,
    ) -> usize {
        if output.len() >= room_for(len) {
            let written = encode(&mut self.frame, output);
            self.taken += written as u64;
            written
        } else {
            let pending = encode(&mut self.frame, self.pending.room(room_for(len)));
            self.pending.commit(pending);
            0
        }
    }
}
