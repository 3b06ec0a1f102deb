//! Compressing one block over several calls, so that an async adapter can let other tasks run in
//! between. At the highest levels a block takes tens of milliseconds, nearly all in the match search.
//!
//! The caller fills the open block with [`buffer`], calls [`search_ahead`] until the search is
//! complete, and ends the block with [`Encoder::flush`]. The output is that of [`Encoder::encode`].

use std::num::NonZeroUsize;

use super::{Decoder, Encoder};
use crate::{Method, Options};

/// The method that `options` select. An adapter estimates the cost of a block from it.
pub fn encoding_method(options: &Options) -> Method {
    options.method
}

/// The method of the latest frame that `decoder` has begun.
pub fn decoding_method(decoder: &Decoder) -> Method {
    decoder.method()
}

/// Changes the options of `encoder`, from the first frame that has not begun. It keeps its dictionary.
pub fn change_options(encoder: &mut Encoder, change: impl FnOnce(Options) -> Options) {
    *encoder = std::mem::take(encoder).with_changed_options(change);
}

/// Searches as hard as `level`, from 1 to 9, from the next block on. The frame stays one of its
/// options' level, which must be at least 2. No [`search_ahead`] may be under way.
pub fn set_level(encoder: &mut Encoder, level: u32) {
    encoder.set_level(level);
}

/// The uncompressed bytes in the open block.
pub fn buffered_len(encoder: &Encoder) -> usize {
    encoder.open_block_lens().0
}

/// Whether finishing now would write a short frame, which a flush or a search ahead would prevent.
pub fn would_be_short(encoder: &Encoder) -> bool {
    encoder.would_be_short()
}

/// How many more bytes the open block can take.
pub fn room(encoder: &Encoder) -> usize {
    let (len, max_len) = encoder.open_block_lens();
    max_len - len
}

/// Copies what fits of `input` into the open block, and returns its length. It never compresses the
/// block. The encoder must have valid options and an unfinished frame.
pub fn buffer(encoder: &mut Encoder, input: &[u8]) -> usize {
    let len = input.len().min(room(encoder));
    encoder.buffer(&input[..len]);
    len
}

/// Does about `max_steps` of the open block's match search, at roughly 100 ns each, and returns
/// whether it is complete. From the first call, no input may be added until the block is flushed.
pub fn search_ahead(encoder: &mut Encoder, max_steps: NonZeroUsize) -> bool {
    encoder.search_ahead(max_steps.get())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Compressor;

    #[test]
    fn the_output_is_the_same_however_the_search_is_sliced() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut data = Vec::new();
        while data.len() < 60_000 {
            data.extend(format!("GET /item/{} {}\n", rng.u16(..500), rng.u8(..)).bytes());
        }
        data.extend((0..20_000).map(|_| rng.u8(..)));
        data.extend((0..10_000_u32).flat_map(|n| (n * n).to_le_bytes()));
        data.extend_from_within(1000..30_000);
        for level in 1..=9 {
            let options = Options::default().with_level(level).with_block_size(32 << 10);
            let expected = Compressor::new(options).compress(&data).unwrap();
            for max_steps in [1, 500].map(|steps| NonZeroUsize::new(steps).unwrap()) {
                let (mut encoder, mut rest, mut pauses) = (Encoder::new(options), &data[..], 0);
                while !rest.is_empty() {
                    rest = &rest[buffer(&mut encoder, rest)..];
                    while !search_ahead(&mut encoder, max_steps) {
                        pauses += 1;
                    }
                    encoder.flush().unwrap();
                }
                encoder.finish().unwrap();
                assert!(encoder.pending() == expected, "level {level}, {max_steps} steps");
                assert_eq!(pauses > 0, level >= 4, "level {level}");
            }
        }
    }
}
