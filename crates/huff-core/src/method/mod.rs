//! The coding schemes, each behind the same two traits.

mod adaptive;
mod blockwise;
mod blockwise_adaptive;
mod fgk;
mod one_pass;
mod shannon_fano;
mod two_pass;
mod whole_static;
mod window;
mod words;

use std::fmt;

use self::adaptive::Adaptive;
use self::blockwise_adaptive::BlockwiseAdaptive;
use self::one_pass::Coder;
use self::two_pass::TwoPass;
use self::window::Window;
use crate::Filter;
use crate::block::{Coded, Kind, stored};
use crate::error::Damage;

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
/// let plain = b"to be or not to be, ".repeat(500);
/// let coded = Compressor::new(Options::default().with_method(Method::Words)).compress(&plain)?;
/// assert!(coded.len() < huff_core::compress(&plain).len());
/// assert_eq!(huff_core::decompress(&coded)?, plain);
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

    pub(crate) fn encoder(self, filter: Filter, window: usize) -> Box<dyn Encode> {
        match self {
            Self::Blockwise => Box::new(blockwise::Encoder::new(filter)),
            Self::Static => Box::new(whole_static::encoder()),
            Self::Adaptive => Box::new(Coder(Adaptive::default())),
            Self::Window => Box::new(Coder(Window::new(window))),
            Self::TwoPass => Box::new(TwoPass),
            Self::BlockwiseAdaptive => Box::new(Coder(BlockwiseAdaptive::default())),
            Self::ShannonFano => Box::new(shannon_fano::encoder()),
            Self::Words => Box::new(words::Encoder::default()),
        }
    }

    pub(crate) fn decoder(self, window: usize) -> Box<dyn Decode> {
        match self {
            Self::Blockwise => Box::new(blockwise::Decoder::default()),
            Self::Static | Self::ShannonFano => Box::new(blockwise::Decoder::unfiltered()),
            Self::Adaptive => Box::new(Coder(Adaptive::default())),
            Self::Window => Box::new(Coder(Window::new(window))),
            Self::TwoPass => Box::new(TwoPass),
            Self::BlockwiseAdaptive => Box::new(Coder(BlockwiseAdaptive::default())),
            Self::Words => Box::new(words::Decoder::default()),
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A method's encoder.
pub(crate) trait Encode: Send + Sync {
    /// Forgets all earlier blocks, and keeps its memory. This comes before a frame's first block
    /// and, unless the method chains its blocks, wherever the format starts afresh.
    fn reset(&mut self);

    /// Codes `plain`, which is not empty, at the start of `body`, which is
    /// [`SLACK`](crate::block::SLACK) bytes longer. `full` says that no flush or end cut the block.
    ///
    /// The result is no longer than `plain`, except as [`MAX_GROWTH`](crate::block::MAX_GROWTH)
    /// allows, and at least one byte.
    fn encode(&mut self, plain: &[u8], full: bool, body: &mut [u8]) -> Coded;
}

/// A method's decoder. Its input is untrusted.
pub(crate) trait Decode: Send + Sync {
    /// As [`Encode::reset`], at the same places. It also recovers from a failed `decode`.
    fn reset(&mut self);

    /// Fills `plain` from all of `body`. Neither is empty.
    fn decode(&mut self, kind: Kind, body: &[u8], plain: &mut [u8]) -> Result<(), Damage>;
}

/// The modelled body of `len` bytes that is in `body`, or `plain` in its place if it saves nothing.
fn modelled_or_stored(len: usize, plain: &[u8], body: &mut [u8]) -> Coded {
    if len < plain.len() {
        Coded { kind: Kind::Modelled, len }
    } else {
        stored::encode(plain, body)
    }
}
