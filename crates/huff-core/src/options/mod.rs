//! An encoder's settings, a decoder's limits, and the bounds that the format sets on both.

mod decode;
mod encode;
mod overlay;

pub use decode::DecodeOptions;
pub use encode::{Options, fit_window};
pub use overlay::Overlay;

pub(crate) const MIN_BLOCK_SIZE: usize = 256;
pub(crate) const MAX_BLOCK_SIZE: usize = 16 << 20;
/// The largest window of versions 1 and 2. In version 3, a frame with a larger one is a *long* frame.
pub(crate) const MAX_WINDOW: usize = 1 << 20;
/// The largest window of version 3.
pub(crate) const MAX_LONG_WINDOW: usize = 1 << 31;
/// The largest window that this target can hold. A 32-bit address space has no room for 2 GiB.
pub(crate) const MAX_HELD_WINDOW: usize = MAX_LONG_WINDOW >> (usize::BITS < 64) as u32;
/// The uncompressed bytes in a span, which decodes independently. No block in a span is larger.
pub(crate) const SPAN_LEN: usize = 1 << 20;
/// The same in a long frame, and in version 4. There it is the default window, and a larger one is long.
pub(crate) const LONG_SPAN_LEN: usize = 4 << 20;
/// The smallest window of version 2.
pub(crate) const MIN_SPAN_WINDOW: usize = 1 << 10;
/// How far back a match may reach in DEFLATE.
pub(crate) const DEFLATE_WINDOW: usize = 32 << 10;
