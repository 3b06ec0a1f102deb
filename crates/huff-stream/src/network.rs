//! The defaults of the adapters that face a network, of which a server holds thousands. Whatever
//! the caller has set is laid over them, field by field.

use huff_core::internal::Overlay;

use crate::DecodeOptions;

const MAX_BLOCK_SIZE: usize = 1 << 20;
const MAX_WINDOW: usize = 1 << 20;
pub(crate) const WINDOW: usize = 64 << 10;

/// `limits`, with blocks and windows of at most 1 MiB unless they set other sizes.
pub(crate) fn limits(limits: DecodeOptions) -> DecodeOptions {
    limits.or(DecodeOptions::default()
        .with_max_block_size(MAX_BLOCK_SIZE)
        .with_max_window(MAX_WINDOW))
}

/// `options`, with a small window and small blocks from level 2, and at level 1 with blocks that
/// the default [`limits`] accept. Sizes that `options` set are kept.
#[cfg(any(feature = "tokio", feature = "tokio-util-07"))]
pub(crate) fn options(options: crate::Options) -> crate::Options {
    const BLOCK_SIZE: usize = 128 << 10;
    let unset = crate::Options::default();
    options.or(match options.level() {
        _ if !options.format().is_huff() => unset.with_block_size(BLOCK_SIZE),
        2.. => unset.with_window(WINDOW).with_block_size(BLOCK_SIZE),
        _ if options.block_size() > MAX_BLOCK_SIZE => unset.with_block_size(MAX_BLOCK_SIZE),
        // The size stays unset, since a dictionary may yet raise the level.
        _ => unset,
    })
}
