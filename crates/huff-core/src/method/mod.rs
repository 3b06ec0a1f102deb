//! The coding schemes, each behind the same two traits.

mod blockwise;

use std::fmt;

use crate::Filter;
use crate::block::{Coded, Kind};
use crate::error::Damage;

/// A coding scheme. The frame names it, so decoding needs no setting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// A table and a payload per block. Nearly as small as any other, and far faster.
    #[default]
    Blockwise,
    /// Adaptive over the most recent symbols.
    Window,
}

impl Method {
    /// Every method of this release.
    pub const ALL: &[Self] = &[Self::Blockwise, Self::Window];

    /// The name that `huff --method` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Blockwise => "blockwise",
            Self::Window => "window",
        }
    }

    /// The method's number in the frame header.
    pub(crate) fn id(self) -> u8 {
        match self {
            Self::Blockwise => 0,
            Self::Window => 3,
        }
    }

    pub(crate) fn from_id(id: u8) -> Option<Self> {
        Self::ALL.iter().copied().find(|method| method.id() == id)
    }

    pub(crate) fn default_block_size(self) -> usize {
        32 << 10
    }

    /// Whether every block depends on all blocks before it in the frame.
    pub(crate) fn chains_blocks(self) -> bool {
        self == Self::Window
    }

    pub(crate) fn encoder(self, filter: Filter, _window: usize) -> Box<dyn Encode> {
        Box::new(blockwise::Encoder::new(filter))
    }

    pub(crate) fn decoder(self, _window: usize) -> Box<dyn Decode> {
        Box::new(blockwise::Decoder::default())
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
