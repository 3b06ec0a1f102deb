//! Far copies: repeats that lie too far back for a span's own matches.
//!
//! A layer above the spans takes long repeats out of each block, as rzip and zstd's long mode do.
//! What is left is the block's *residual*, and a span's residuals are coded as if they were all of
//! its data. So spans are still coded side by side, and only this layer runs in order.
//!
//! In version 3 a copy's source is always residual, so nothing chains. In version 4 it is any earlier
//! data, copied or not, or the reference. The finder then bounds how deep a chain gets, so that a
//! seek stays bounded too.
//!
//! | module | job |
//! | --- | --- |
//! | `shape` | What a frame's copies may take, and where an address lies. |
//! | `window` | The spans that copies take from, and which of them stay. Both directions share it. |
//! | `anchors`, `index` | The positions that are looked up, in the window and in the reference. |
//! | `depths` | How many copies lie behind each part of the window. |
//! | `sources`, `search`, `finder` | Comparing bytes, choosing one piece's copies, and the state between pieces. |

mod anchors;
mod depths;
mod finder;
mod index;
mod search;
mod shape;
mod sources;
mod window;

pub(crate) use depths::MAX_DEPTH;
pub(crate) use finder::Finder;
pub(crate) use shape::{Holds, MISSING_SOURCE, Place, Shape};
pub(crate) use window::Window;
