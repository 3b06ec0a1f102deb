//! Inputs, and what the synchronous crate makes of them.

use std::io::{self, Write};

use huff_core::io::write::HuffEncoder;
use huff_core::{Compressor, Decoder, Encoder, Error, Options};

pub const KIB: usize = 1 << 10;
pub const MIB: usize = 1 << 20;

/// Bytes with an uneven histogram and with repeats, the same on every run.
pub fn text(len: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(len as u64);
    let letters = b"eeeeettttaaaooo    iinnsshrdlu\n,";
    let mut bytes = vec![0; len];
    rng.fill(&mut bytes);
    bytes.iter_mut().for_each(|byte| *byte = letters[usize::from(*byte) % letters.len()]);
    for at in (200..len.saturating_sub(30)).step_by(100) {
        let from = at - rng.usize(30..at.min(20_000));
        bytes.copy_within(from..from + 30, at);
    }
    bytes
}

/// A level that the suite runs at.
#[derive(Clone, Copy, Debug)]
pub struct At(pub u32);

/// Format version 1, and the lightest and heaviest search of version 2.
pub const LEVELS: [At; 3] = [At(1), At(2), At(9)];

impl At {
    /// The window and the block size are set, since their defaults depend on the adapter.
    pub fn options(self) -> Options {
        let options = Options::default().with_level(self.0);
        if self.0 == 1 { options } else { options.with_window(32 * KIB).with_block_size(128 * KIB) }
    }

    /// The smallest blocks, so that a frame of several is short enough to try every position in.
    pub fn small_blocks(self) -> Options {
        self.options().with_block_size(256)
    }

    pub fn compress(self, raw: &[u8]) -> Vec<u8> {
        Compressor::new(self.options()).compress(raw).unwrap()
    }

    /// Uncompressed bytes and their frame: two full blocks and two short ones.
    pub fn sample(self) -> (Vec<u8>, Vec<u8>) {
        let raw = text(600);
        let compressed = frame(self.small_blocks(), raw.chunks(550));
        (raw, compressed)
    }

    /// Whether it is too slow for the cases that take many megabytes.
    pub fn is_slow(self) -> bool {
        self.0 > 2
    }

    /// The most input that two threads' batches hold.
    pub fn most_held(self) -> usize {
        if self.0 == 1 { 4 * MIB } else { 8 * MIB }
    }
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

/// The start of a frame, then `count` empty blocks.
pub fn empty_blocks(count: usize) -> Vec<u8> {
    let mut encoder = Encoder::default();
    (0..count).for_each(|_| encoder.end_message().unwrap());
    encoder.pending().to_vec()
}

/// The data of the whole and sound blocks at the start of `coded`, and the fault after them.
pub fn good_data(mut compressed: &[u8]) -> (Vec<u8>, Option<Error>) {
    let (mut decoder, mut raw) = (Decoder::default(), Vec::new());
    while let Ok(progress) = decoder.decode(compressed, &mut [])
        && progress.read > 0
    {
        compressed = &compressed[progress.read..];
        raw.extend_from_slice(decoder.pending());
        decoder.consume(usize::MAX);
    }
    (raw, decoder.finish().err())
}

/// `coded` with a bit of each byte flipped in turn, and that byte's place. It leaves out the flips
/// that change no data, as when a match moves to another copy of the same bytes.
pub fn damaged(compressed: &[u8]) -> Vec<(usize, Vec<u8>)> {
    let sound = good_data(compressed).0;
    let flip = |at: usize| {
        (at, [&compressed[..at], &[compressed[at] ^ 0x10], &compressed[at + 1..]].concat())
    };
    let mut all: Vec<_> = (0..compressed.len()).map(flip).collect();
    all.retain(|(_, bytes)| match good_data(bytes) {
        (_, Some(Error::Corrupt { .. })) => true,
        (raw, _) => raw != sound,
    });
    assert!(all.len() > compressed.len() * 9 / 10);
    all
}

/// The stream's fault that `error` wraps.
pub fn fault(error: &io::Error) -> &Error {
    error.get_ref().and_then(|inner| inner.downcast_ref()).unwrap_or_else(|| panic!("{error}"))
}
