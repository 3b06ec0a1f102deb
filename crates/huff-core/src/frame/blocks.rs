//! Chooses between huff's blocks and DEFLATE's, so that everything above is written once.
//!
//! A gzip, zlib or DEFLATE stream is cut into spans and blocks as a frame of level 2 is. But a span
//! may refer to the window before it, since nobody seeks there, and its blocks have no framing.

use super::block_encoder::{self, BlockEncoder, Input};
use super::block_header::BlockHeader;
use super::grammar::Grammar;
use super::setup::Setup;
use crate::deflate;
use crate::lz::Source;

/// What ends with a block, beside the block itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ends {
    Nothing,
    Message,
    Frame,
}

impl Ends {
    /// Whether a DEFLATE block of `len` bytes is marked as the last. A full one never is, because a
    /// streaming encoder has written it before it knows.
    pub fn marks_last(self, len: usize, grammar: &Grammar) -> bool {
        self == Self::Frame && len < grammar.max_block_len()
    }
}

/// Each method is that of [`BlockEncoder`].
#[derive(Debug)]
pub(super) enum Blocks {
    Huff(BlockEncoder),
    Deflate(Box<deflate::Encoder>),
}

impl Blocks {
    pub fn new(setup: &Setup) -> Self {
        let options = &setup.options;
        match options.format().is_huff() {
            true => Self::Huff(BlockEncoder::new(setup)),
            false => Self::Deflate(deflate::Encoder::new(options.level(), options.window()).into()),
        }
    }

    /// The output length that a block of `len` uncompressed bytes needs.
    pub fn room_for(&self, len: usize) -> usize {
        match self {
            Self::Huff(_) => block_encoder::room_for(len),
            Self::Deflate(_) => deflate::room_for(len),
        }
    }

    pub fn set_level(&mut self, level: u32) {
        match self {
            Self::Huff(blocks) => blocks.set_level(level),
            Self::Deflate(blocks) => blocks.set_level(level),
        }
    }

    pub fn search_ahead(&mut self, input: Input<'_>, grammar: &Grammar, max_steps: usize) -> bool {
        match self {
            Self::Huff(blocks) => blocks.search_ahead(input, grammar, max_steps),
            Self::Deflate(blocks) => blocks.search_ahead(source(input, grammar), max_steps),
        }
    }

    pub fn abandon(&mut self) {
        match self {
            Self::Huff(blocks) => blocks.abandon(),
            Self::Deflate(blocks) => blocks.abandon(),
        }
    }

    pub fn encode(
        &mut self,
        input: Input<'_>,
        grammar: &Grammar,
        ends: Ends,
        out: &mut [u8],
    ) -> usize {
        match self {
            Self::Huff(blocks) => blocks.encode(input, grammar, ends == Ends::Message, out),
            Self::Deflate(blocks) => {
                let last = ends.marks_last(input.residual_len, grammar);
                blocks.encode(source(input, grammar), last, out)
            }
        }
    }

    pub fn encode_short(&mut self, data: &[u8], out: &mut [u8]) -> BlockHeader {
        match self {
            Self::Huff(blocks) => blocks.encode_short(data, out),
            Self::Deflate(_) => unreachable!("valid options have no short frames in DEFLATE"),
        }
    }

    pub fn headers(&self) -> &[BlockHeader] {
        match self {
            Self::Huff(blocks) => blocks.headers(),
            Self::Deflate(_) => &[],
        }
    }

    pub fn shrink(&mut self) {
        match self {
            Self::Huff(blocks) => blocks.shrink(),
            Self::Deflate(blocks) => blocks.shrink(),
        }
    }
}

/// A DEFLATE block after exactly its history. Its position counts from the window before its span.
fn source<'a>(input: Input<'a>, grammar: &Grammar) -> deflate::Block<'a> {
    let history_at = |offset: u64| offset.min(grammar.header.window as u64) as usize;
    let (offset, span_offset) = (grammar.uncompressed_offset, grammar.span_offset());
    let start = history_at(offset);
    let position = history_at(offset - span_offset as u64) + span_offset;
    let bytes = &input.bytes[input.bytes.len() - input.residual_len - start..];
    deflate::Block { source: Source { bytes, start, position }, starts_span: span_offset == 0 }
}
