//! The decoder's limits, and the flags that a refused frame needs.

use anyhow::anyhow;
use huff_core::{DecodeOptions, Error};

use crate::args::format_size;

/// The window of `--long` alone, and the largest that is decoded with no flag.
pub const LONG_WINDOW: usize = 128 << 20;

/// What every mode that decodes accepts. A `window` from the flags can only raise the limit, since
/// `tar -I` passes the same flags in both directions.
pub fn decode_options(window: Option<usize>) -> DecodeOptions {
    let max_window = window.unwrap_or(0).max(LONG_WINDOW);
    DecodeOptions::default().with_trailing_zeros(true).with_max_window(max_window)
}

/// For reading headers alone, which takes no memory for a window.
pub fn header_options() -> DecodeOptions {
    decode_options(Some(usize::MAX))
}

/// Names the flag that avoids `error`, if there is one.
pub fn with_advice(error: anyhow::Error) -> anyhow::Error {
    let cause = error.downcast_ref::<std::io::Error>().and_then(|io| io.get_ref()?.downcast_ref());
    match cause {
        Some(&Error::WindowLimit { offset, size, limit, .. }) => {
            let (size, limit) = (format_size(size), format_size(limit));
            anyhow!(
                "the frame at byte {offset} has a window of {size}, over the limit of {limit}; \
                 use --long={size} to allow that much memory"
            )
        }
        Some(Error::MissingReference { .. }) => anyhow!("{error}; name its file with --patch-from"),
        Some(&Error::WindowMemory { size, .. }) => {
            anyhow!("out of memory for a window of {}", format_size(size))
        }
        Some(Error::MissingDictionary { .. }) => anyhow!("{error}; name its file with -D"),
        Some(Error::NotHuff { offset: 0, format: Some("gzip"), .. }) => {
            anyhow!(
                "{error}, which -d and -t read whole, but not --offset, --length, --salvage or -l"
            )
        }
        _ => error,
    }
}
