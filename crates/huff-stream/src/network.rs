//! The defaults of the adapters that face a network, of which a server holds thousands.

use huff_core::internal::with_span_defaults;

use crate::{DecodeOptions, Options};

const MAX_BLOCK_SIZE: usize = 1 << 20;
const WINDOW: usize = 64 << 10;
const BLOCK_SIZE: usize = 128 << 10;

pub(crate) fn limits() -> DecodeOptions {
    DecodeOptions::default().with_max_block_size(MAX_BLOCK_SIZE)
}

/// `options`, with a small window and blocks above level 1, unless they set others.
pub(crate) fn options(options: Options) -> Options {
    with_span_defaults(options, WINDOW, BLOCK_SIZE)
}
