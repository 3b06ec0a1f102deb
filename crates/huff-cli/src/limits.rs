//! The decoder's settings.

use huff_core::DecodeOptions;

/// What every mode that reads compressed data accepts.
pub fn decode_options() -> DecodeOptions {
    DecodeOptions::default().with_trailing_zeros(true)
}
