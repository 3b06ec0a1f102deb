//! The small golden streams of version 3, with each bit flipped in turn and cut at each byte.

use std::fs;
use std::io::{Cursor, Read};
use std::path::Path;

use huff_core::io::seek;
use huff_core::{DecodeOptions, Decoder, Decompressor, Dictionary};

use crate::changes::check_blocks;

const MAX_LEN: usize = 1300;
/// Frames up to this length get every other value of each byte too.
const MAX_TINY_LEN: usize = 64;

struct Decoders {
    dictionaries: [Dictionary; 2],
    streaming: Decoder,
    one_shot: Decompressor,
}

impl Decoders {
    fn new() -> Self {
        let files: [&[u8]; 2] =
            [include_bytes!("../golden/golden.dict"), include_bytes!("../golden/raw.dict")];
        let dictionaries = files.map(|file| Dictionary::from_bytes(file).unwrap());
        let (limits, each) = (DecodeOptions::unlimited(), dictionaries.iter());
        Self {
            streaming: each.clone().fold(Decoder::new(limits), Decoder::with_dictionary),
            one_shot: each.fold(Decompressor::new(limits), Decompressor::with_dictionary),
            dictionaries,
        }
    }

    /// How many of the three decoders accept `compressed`. None may give anything but `raw`.
    fn accepting(&mut self, compressed: &[u8], raw: &[u8]) -> usize {
        let streamed = check_blocks(&mut self.streaming, compressed, raw);
        let whole = self.one_shot.decompress(compressed).map(|data| assert!(data == raw));
        let seeking =
            seek::HuffDecoder::with_options(Cursor::new(compressed), DecodeOptions::unlimited());
        let mut seeking =
            self.dictionaries.iter().fold(seeking, seek::HuffDecoder::with_dictionary);
        let mut released = Vec::new();
        let sought = seeking.read_to_end(&mut released).map(|len| assert_eq!(len, raw.len()));
        assert!(raw.starts_with(&released));
        [streamed.is_ok(), whole.is_ok(), sought.is_ok()].into_iter().filter(|&ok| ok).count()
    }
}

/// Each stream of one frame, and its data. `tests/golden.rs` shows that this is the right data.
fn samples(decoders: &mut Decoders) -> Vec<(Vec<u8>, Vec<u8>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden/streams");
    let streams = fs::read_dir(folder).unwrap().map(|file| fs::read(file.unwrap().path()).unwrap());
    let samples: Vec<_> = streams
        .filter(|stream| stream.len() <= MAX_LEN && (stream[1] != b'H' || stream[4] == 3))
        .filter(|stream| seek::frames(Cursor::new(stream)).count() == 1)
        .map(|stream| (stream.clone(), decoders.one_shot.decompress(&stream).unwrap()))
        .collect();
    let short_frames = samples.iter().filter(|(stream, _)| stream[1] != b'H').count();
    assert!(short_frames >= 6 && samples.len() >= short_frames + 6, "{}", samples.len());
    samples
}

#[test]
fn a_flipped_bit_gives_an_error_or_the_right_data() {
    let mut decoders = Decoders::new();
    for (mut stream, raw) in samples(&mut decoders) {
        assert_eq!(decoders.accepting(&stream, &raw), 3);
        let is_tiny = stream.len() <= MAX_TINY_LEN;
        for offset in 0..stream.len() {
            for change in (1..=u8::MAX).filter(|change| is_tiny || change.is_power_of_two()) {
                stream[offset] ^= change;
                decoders.accepting(&stream, &raw);
                stream[offset] ^= change;
            }
        }
    }
}

#[test]
fn every_cut_is_an_error() {
    let mut decoders = Decoders::new();
    for (stream, raw) in samples(&mut decoders) {
        for len in 0..stream.len() {
            assert_eq!(decoders.accepting(&stream[..len], &raw), 0, "cut to {len}");
        }
    }
}
