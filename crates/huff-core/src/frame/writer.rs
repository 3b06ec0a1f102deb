//! The framing around an encoder's blocks, and the way of all its bytes to the caller.

use super::block_encoder::Input;
use super::block_header::BlockHeader;
use super::blocks::{Blocks, Ends};
use super::cursor::Cursor;
use super::grammar::Grammar;
use super::queue::Queue;
use super::setup::Setup;
use super::trace::{Direction, Trace};
use crate::deflate::container::Container;
use crate::{Error, Format};

/// Writes the parts of a frame other than its data blocks. Each method passes `emit` the bytes that
/// belong at that point.
#[derive(Debug)]
pub(super) struct FrameWriter {
    cursor: Cursor,
    format: Format,
    /// What gzip, zlib and DEFLATE have in place of a header and an end block.
    container: Option<Container>,
    started: bool,
    finished: bool,
    trace: Trace,
}

impl FrameWriter {
    pub fn new(setup: &Setup) -> Self {
        let (cursor, format) = (Cursor::new(setup.header()), setup.options.format());
        let (container, trace) = (Container::of(format), Trace::new(Direction::Encode));
        Self { cursor, format, container, started: false, finished: false, trace }
    }

    fn restart(&mut self) {
        self.cursor.restart(self.cursor.grammar.header);
        self.container = Container::of(self.format);
        self.trace.end_frame();
        (self.started, self.finished) = (false, false);
    }

    pub fn grammar(&self) -> &Grammar {
        &self.cursor.grammar
    }

    /// Whether the next block may refer to nothing before it.
    pub fn starts_history(&self) -> bool {
        match self.container {
            Some(_) => self.grammar().uncompressed_offset == 0,
            None => self.grammar().span_offset() == 0,
        }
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
            match &self.container {
                Some(container) => emit(container.header()),
                None => header.write(emit),
            }
        }
    }

    pub fn after_block(&mut self, header: &BlockHeader, emit: impl FnOnce(&[u8])) {
        self.trace.block(header);
        self.cursor.advance(header.uncompressed_len, header.block_len());
        if self.cursor.index_is_due() {
            self.cursor.index_block(emit);
        }
    }

    /// As [`after_block`](Self::after_block) for DEFLATE, which has `add` sum its `raw_len` bytes.
    /// It does nothing in a frame of huff's own.
    pub fn after_deflate(&mut self, raw_len: usize, len: usize, add: impl FnOnce(&mut Container)) {
        if let Some(container) = &mut self.container {
            add(container);
            self.trace.deflate_blocks(raw_len, len);
            self.cursor.advance(raw_len, len);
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
        match &self.container {
            Some(container) => container.finish(emit),
            None => emit(&self.cursor.end().to_bytes()),
        }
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
    pub fn new(setup: &Setup) -> Self {
        Self { frame: FrameWriter::new(setup), pending: Queue::default(), taken: 0 }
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
        blocks: &mut Blocks,
        input: Input<'_>,
        ends: Ends,
        output: &mut [u8],
    ) -> usize {
        self.frame.start(|bytes| self.pending.push(bytes));
        let mut written = self.drain_into(output);
        let room = blocks.room_for(input.uncompressed_len());
        written += self.put(room, &mut output[written..], |frame, out| {
            let len = blocks.encode(input, frame.grammar(), ends, out);
            let data = &input.bytes[input.bytes.len() - input.residual_len..];
            let last = ends.marks_last(data.len(), frame.grammar());
            frame.after_deflate(data.len(), len, |container| container.update(data, last));
            len
        });
        for header in blocks.headers() {
            self.frame.after_block(header, |bytes| self.pending.push(bytes));
        }
        written + self.drain_into(&mut output[written..])
    }

    /// Compresses `data` as the whole frame, a short one. Returns how much went to `output`.
    pub fn short_frame(&mut self, blocks: &mut Blocks, data: &[u8], output: &mut [u8]) -> usize {
        let written = self.put(blocks.room_for(data.len()), output, |frame, out| {
            let header = blocks.encode_short(data, out);
            frame.finish_short(&header);
            header.block_len()
        });
        written + self.drain_into(&mut output[written..])
    }

    /// Has `encode` write a block that needs `room`: into `output` if it fits there, and
    /// otherwise after the pending bytes. Returns how much went to `output`.
    fn put(
        &mut self,
        room: usize,
        output: &mut [u8],
        encode: impl FnOnce(&mut FrameWriter, &mut [u8]) -> usize,
    ) -> usize {
        if output.len() >= room {
            let written = encode(&mut self.frame, output);
            self.taken += written as u64;
            written
        } else {
            let pending = encode(&mut self.frame, self.pending.room(room));
            self.pending.commit(pending);
            0
        }
    }
}
