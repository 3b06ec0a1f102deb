//! The coding schemes, each behind the same two traits.

mod blockwise;
mod classic;
pub(crate) mod kept_table;
mod levels;

use std::fmt;
use std::str::FromStr;

use crate::block::{Encoded, Kind};
use crate::error::Damage;
pub(crate) use crate::lz::Source;
use crate::{Dictionary, Error, Format, Options};

/// A coding scheme. The frame names it, so decoding needs no setting.
///
/// [`Static`](Self::Static), [`TwoPass`](Self::TwoPass), [`ShannonFano`](Self::ShannonFano) and
/// [`Words`](Self::Words) must see their data before they code it. Their default block is 16 MiB,
/// which bounds their memory and makes any smaller input one block. A flush cuts that block, and
/// the next one starts from new counts.
///
/// ```
/// use huff_core::{Compressor, Method, Options};
///
/// let data = b"to be or not to be, ".repeat(500);
/// let compressed = Compressor::new(Options::default().with_method(Method::Words)).compress(&data)?;
/// assert!(compressed.len() < huff_core::compress(&data).len());
/// assert_eq!(huff_core::decompress(&compressed)?, data);
/// # Ok::<(), huff_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// A table and a payload per block. Nearly as small as any other, and far faster.
    #[default]
    Blockwise = 0,
    /// One table, from exact counts, for the whole input.
    Static = 1,
    /// One pass and no table: both ends update the tree after each symbol (FGK). The tree carries
    /// across blocks and flushes, so a frame decodes only from its start.
    Adaptive = 2,
    /// As [`Adaptive`](Self::Adaptive), over only the most recent symbols. See
    /// [`Options::with_window`](crate::Options::with_window).
    Window = 3,
    /// Sends exact counts, then counts each symbol down, so that the code follows what remains.
    TwoPass = 4,
    /// As [`Adaptive`](Self::Adaptive), restarted at each block, so blocks code in parallel.
    BlockwiseAdaptive = 5,
    /// As [`Static`](Self::Static), with lengths from top-down splits into halves of nearly equal
    /// weight. It is there for comparison: Huffman's lengths are at least as good.
    ShannonFano = 6,
    /// Words and separators are the symbols. It is made for prose, and restores any bytes.
    Words = 7,
}

impl Method {
    /// Every method of this release.
    pub const ALL: &[Self] = &[
        Self::Blockwise,
        Self::Static,
        Self::Adaptive,
        Self::Window,
        Self::TwoPass,
        Self::BlockwiseAdaptive,
        Self::ShannonFano,
        Self::Words,
    ];

    /// The name that `huff --method` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Blockwise => "blockwise",
            Self::Static => "static",
            Self::Adaptive => "adaptive",
            Self::Window => "window",
            Self::TwoPass => "two-pass",
            Self::BlockwiseAdaptive => "blockwise-adaptive",
            Self::ShannonFano => "shannon-fano",
            Self::Words => "words",
        }
    }

    /// The method's number in the frame header.
    pub(crate) fn id(self) -> u8 {
        self as u8
    }

    pub(crate) fn from_id(id: u8) -> Option<Self> {
        Self::ALL.iter().copied().find(|method| method.id() == id)
    }

    pub(crate) fn default_block_size(self) -> usize {
        match self {
            Self::Blockwise | Self::Adaptive | Self::Window | Self::BlockwiseAdaptive => 32 << 10,
            Self::Static | Self::TwoPass | Self::ShannonFano | Self::Words => 16 << 20,
        }
    }

    /// Whether every block depends on all blocks before it in the frame.
    pub(crate) fn chains_blocks(self) -> bool {
        matches!(self, Self::Adaptive | Self::Window)
    }

    /// The decoder for this method's frames of version 1.
    pub(crate) fn decoder(self, window: usize) -> Box<dyn Decode> {
        classic::decoder(self, window).unwrap_or_else(|| Box::new(blockwise::Decoder::default()))
    }
}

/// The encoder for `options`, which are valid. Only levels 2 to 9 use a dictionary.
pub(crate) fn encoder(options: &Options, dictionary: Option<&Dictionary>) -> Box<dyn Encode> {
    if options.format() == Format::HuffV4 {
        return Box::new(levels::ColumnsEncoder::new(options, dictionary));
    }
    match classic::encoder(options.method, options.window()) {
        Some(encoder) => encoder,
        None if options.has_spans() => Box::new(levels::Encoder::new(options, dictionary)),
        None => Box::new(blockwise::Encoder::new(options.filter)),
    }
}

/// The decoder for frames of versions 2 to 4.
pub(crate) fn levels_decoder(window: usize, dictionary: Option<&Dictionary>) -> Box<dyn Decode> {
    Box::new(levels::Decoder::new(window, dictionary))
}

/// Takes a method's [`name`](Method::name).
///
/// ```
/// use huff_core::Method;
///
/// assert_eq!("two-pass".parse(), Ok(Method::TwoPass));
/// assert!("deflate".parse::<Method>().is_err());
/// ```
impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().copied().find(|method| method.name() == name);
        found.ok_or(Error::UnknownName { option: "method" })
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// One of the blocks that [`Encode::encode_split`] has made.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    pub raw_len: usize,
    pub encoded: Encoded,
}

impl Part {
    /// The most bytes of a block's header and check.
    pub const MAX_FRAMING: usize = 13;
}

/// A method's encoder.
pub(crate) trait Encode: Send + Sync {
    /// Forgets all earlier blocks, and keeps its memory. This comes before each independent block:
    /// in version 2, the first of each span and no other.
    fn reset(&mut self);

    /// Forgets what it has learnt from earlier blocks, where that outlasts a [`reset`](Self::reset)
    /// because the decoder has no part in it. This comes after the reset that begins a segment.
    fn forget(&mut self) {}

    /// Codes the block of `source`, which is not empty, at the start of `body`, which is
    /// [`SLACK`](crate::block::SLACK) bytes longer. `full` says that it has the frame's block size.
    ///
    /// The result is no longer than the block, except as [`MAX_GROWTH`](crate::block::MAX_GROWTH)
    /// allows, and at least one byte.
    fn encode(&mut self, source: Source<'_>, full: bool, body: &mut [u8]) -> Encoded;

    /// As [`encode`](Self::encode), but may cut the block into several where that is smaller. Their
    /// bodies lie end to end. With all their framing, they are shorter than the block.
    fn encode_split(
        &mut self,
        source: Source<'_>,
        full: bool,
        body: &mut [u8],
        parts: &mut Vec<Part>,
    ) {
        parts.clear();
        let encoded = self.encode(source, full, body);
        parts.push(Part { raw_len: source.block().len(), encoded });
    }

    /// Changes to `level`, which is from 1 to 9, from the next block whose search has not begun.
    /// Only an encoder that was made for level 2 or higher can. The frame keeps its version.
    fn set_level(&mut self, _level: u32) {}

    /// Does about `max_steps` of the match search for the block that [`encode`](Self::encode) will
    /// be given next, and returns whether the search is complete. It changes no output.
    fn search_ahead(&mut self, _source: Source<'_>, _max_steps: usize) -> bool {
        true
    }

    /// Codes `raw` as a block that nothing precedes or follows, into a `body` like that of
    /// [`encode`](Self::encode). It needs no reset before it, and `encode` needs one after it.
    fn encode_whole(&mut self, raw: &[u8], body: &mut [u8]) -> Encoded {
        self.reset();
        self.forget();
        self.encode(Source { bytes: raw, start: 0, position: 0 }, false, body)
    }

    /// Whether so little of the latest [whole](Self::encode_whole) block was in the dictionary that it
    /// may be smaller without one.
    fn is_unlike_dictionary(&self) -> bool {
        false
    }

    /// Frees scratch memory, and keeps its state. It changes no later output.
    fn shrink(&mut self) {}
}

/// A method's decoder. Its input is untrusted.
pub(crate) trait Decode: Send + Sync {
    /// As [`Encode::reset`], at the same points.
    fn reset(&mut self);

    /// Makes a [`levels_decoder`] as good as a new one with these arguments, and keeps its memory.
    fn reconfigure(&mut self, _window: usize, _dictionary: Option<&Dictionary>) {}

    /// Fills `bytes[start..]` from all of `body`. Neither is empty. Before `start` lie exactly the
    /// `min(window, position)` bytes of history, which it leaves as they are.
    ///
    /// The block may be false, so later calls do not depend on it unless it is committed. A method
    /// that cannot hold a change back refuses every block after one that was not, until a reset.
    fn decode(
        &mut self,
        kind: Kind,
        body: &[u8],
        bytes: &mut [u8],
        start: usize,
    ) -> Result<(), Damage>;

    /// Lets later blocks depend on the one just decoded, whose check has held.
    fn commit(&mut self) {}

    /// As [`Encode::shrink`]. It never comes between a block's decoding and its commit.
    fn shrink(&mut self) {}
}
