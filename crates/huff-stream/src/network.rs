//! The defaults of the adapters that face a network, of which a server holds thousands.

use huff_core::internal::with_default_window;

use crate::{DecodeOptions, Options};

const MAX_BLOCK_SIZE: usize = 1 << 20;
const WINDOW: usize = 64 << 10;

pub(crate) fn limits() -> DecodeOptions {
    DecodeOptions::default().with_max_block_size(MAX_BLOCK_SIZE)
}

/// `options`, with a small window unless they set one.
pub(crate) fn options(options: Options) -> Options {
    with_default_window(options, WINDOW)
}
