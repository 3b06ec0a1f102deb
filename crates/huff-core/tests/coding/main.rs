//! The default method through the public API.

mod batches;
mod blocking;
mod caching;
mod damage;
mod data;
mod deflate;
mod deltas;
mod dictionaries;
mod filters;
mod jobs;
mod levels;
mod long;
mod matches;
mod order;
mod records;
mod round_trip;
mod rows;
mod short_blocks;
mod short_frames;
mod splitting;
mod version_4;

use huff_core::{Compressor, Encoder, Options, decompress};

/// Compresses `raw`, checks that it comes back, and returns the frame.
#[track_caller]
fn round_trip(raw: &[u8], options: Options) -> Vec<u8> {
    let compressed = Compressor::new(options).compress(raw).unwrap();
    assert!(decompress(&compressed).unwrap() == raw, "{} bytes, {options:?}", raw.len());
    compressed
}

/// The bytes that each piece adds to a frame that is flushed after it, and last the frame's end.
fn flushed<'a>(pieces: impl IntoIterator<Item = &'a [u8]>, options: Options) -> Vec<Vec<u8>> {
    let mut encoder = Encoder::new(options);
    let drain = |encoder: &mut Encoder, out: &mut Vec<u8>| {
        out.extend_from_slice(encoder.pending());
        encoder.consume(usize::MAX);
    };
    let mut parts = Vec::new();
    for mut piece in pieces {
        let mut part = Vec::new();
        while !piece.is_empty() {
            piece = &piece[encoder.encode(piece, &mut []).unwrap().read..];
            drain(&mut encoder, &mut part);
        }
        encoder.flush().unwrap();
        drain(&mut encoder, &mut part);
        parts.push(part);
    }
    encoder.finish().unwrap();
    parts.push(encoder.pending().to_vec());
    parts
}
