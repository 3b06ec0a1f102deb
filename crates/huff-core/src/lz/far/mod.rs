//! Far copies: repeats that lie too far back for a span's own matches.
//!
//! A layer above the spans takes long repeats out of each block, as rzip and zstd's long mode do.
//! What is left is the block's *residual*, and a span's residuals are coded as if they were all of
//! its data. So spans are still coded side by side, and only this layer runs in order.
//!
//! A copy's source is always residual, and never another copy. That gives up a little size where
//! data repeats many times over. In return nothing chains: any byte needs at most one other span,
//! and damage spreads no further than one window.

mod anchors;
mod finder;
mod window;

pub(crate) use finder::Finder;
pub(crate) use window::Window;
