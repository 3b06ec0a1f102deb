//! Inputs, and what the synchronous crate makes of them.

use std::io::{self, Write};

use huff_core::io::write::HuffEncoder;
use huff_core::{Decoder, Encoder, Error, Options};

pub const KIB: usize = 1 << 10;
pub const MIB: usize = 1 << 20;

/// Compressible bytes, the same on every run.
pub fn text(len: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(len as u64);
    let letters = b"eeeeettttaaaooo    iinnsshrdlu\n,";
    let mut bytes = vec![0; len];
    rng.fill(&mut bytes);
    bytes.iter_mut().for_each(|byte| *byte = letters[usize::from(*byte) % letters.len()]);
    bytes
}

/// The smallest blocks, so that a frame of several is short enough to try every position in.
pub fn small_blocks() -> Options {
    Options::default().with_block_size(256)
}

/// One frame of `parts`, with a flush after each.
pub fn frame<'a>(options: Options, parts: impl IntoIterator<Item = &'a [u8]>) -> Vec<u8> {
    let mut encoder = HuffEncoder::with_options(Vec::new(), options);
    for part in parts {
        encoder.write_all(part).unwrap();
        encoder.flush().unwrap();
    }
    encoder.finish().unwrap()
}

/// Plain bytes and their frame: two full blocks and two short ones.
pub fn sample() -> (Vec<u8>, Vec<u8>) {
    let plain = text(600);
    let coded = frame(small_blocks(), plain.chunks(550));
    (plain, coded)
}

/// The start of a frame, then `count` empty blocks.
pub fn empty_blocks(count: usize) -> Vec<u8> {
    let mut encoder = Encoder::default();
    (0..count).for_each(|_| encoder.end_message().unwrap());
    encoder.pending().to_vec()
}

/// The data of the whole and sound blocks at the start of `coded`, and the fault after them.
pub fn good_data(mut coded: &[u8]) -> (Vec<u8>, Option<Error>) {
    let (mut decoder, mut plain) = (Decoder::default(), Vec::new());
    while let Ok(progress) = decoder.decode(coded, &mut [])
        && progress.read > 0
    {
        coded = &coded[progress.read..];
        plain.extend_from_slice(decoder.pending());
        decoder.consume(usize::MAX);
    }
    (plain, decoder.finish().err())
}

/// The stream's fault that `error` wraps.
pub fn fault(error: &io::Error) -> &Error {
    error.get_ref().and_then(|inner| inner.downcast_ref()).unwrap_or_else(|| panic!("{error}"))
}
