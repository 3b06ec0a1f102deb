//! The `tracing` output: a span per frame, an event per block and an event on failure. It never
//! includes data.

use tracing::Span;

use super::block_header::BlockHeader;
use super::header::Header;
use super::parser::Item;
use crate::Error;

#[derive(Clone, Copy, Debug)]
pub(super) enum Direction {
    Encode,
    Decode,
}

/// The span of the current frame, if there is one.
#[derive(Clone, Debug)]
pub(super) struct Trace {
    direction: Direction,
    span: Span,
}

impl Trace {
    pub fn new(direction: Direction) -> Self {
        Self { direction, span: Span::none() }
    }

    pub fn start_frame(&mut self, frame: &Header) {
        self.span = self.span_of(frame);
    }

    /// It has no parent, because a frame can outlast the caller's span and would keep it open.
    #[inline(always)]
    fn span_of(&self, frame: &Header) -> Span {
        let span = tracing::debug_span!(
            target: "huff",
            parent: None,
            "frame",
            direction = ?self.direction,
            method = frame.method.name(),
            block_size = frame.block_size,
        );
        if !span.is_disabled() {
            span.follows_from(Span::current());
        }
        span
    }

    pub fn end_frame(&mut self) {
        self.span = Span::none();
    }

    pub fn block(&self, header: &BlockHeader) {
        self.block_in(&self.span, header);
    }

    #[inline(always)]
    fn block_in(&self, span: &Span, header: &BlockHeader) {
        let kind = header.content.name();
        let (bytes_in, bytes_out) = match self.direction {
            Direction::Encode => (header.uncompressed_len, header.block_len()),
            Direction::Decode => (header.block_len(), header.uncompressed_len),
        };
        tracing::trace!(target: "huff", parent: span, kind, bytes_in, bytes_out, "block");
    }

    pub fn deflate_blocks(&self, bytes_in: usize, bytes_out: usize) {
        let kind = "deflate";
        tracing::trace!(target: "huff", parent: &self.span, kind, bytes_in, bytes_out, "block");
    }

    pub fn short_frame(&self, frame: &Header, header: &BlockHeader) {
        self.block_in(&self.span_of(frame), header);
    }

    /// Reports an item that a decoder has verified.
    #[inline]
    pub fn item(&mut self, item: &Item) {
        match item {
            Item::FrameStart(frame) => self.start_frame(frame),
            Item::Block(block) if block.frame.short => {
                self.short_frame(&block.frame, &block.header)
            }
            Item::Block(block) => self.block(&block.header),
            Item::Index | Item::Zeros => {}
            Item::FrameEnd => self.end_frame(),
        }
    }

    /// The event goes to the caller's span, which is where the error is handled.
    pub fn failure(&self, error: &Error) {
        tracing::debug!(target: "huff", direction = ?self.direction, %error, "failed");
    }
}
