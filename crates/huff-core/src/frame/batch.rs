//! The frame layer cut into jobs, so that threads can code blocks side by side.

use super::Decoder;

/// The most plain bytes that the next call to [`Decoder::decode`] can produce.
pub fn max_step(decoder: &Decoder) -> usize {
    decoder.block_size()
}
