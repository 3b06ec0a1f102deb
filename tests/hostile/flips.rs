//! Small streams of versions 3 and 4, with each bit flipped in turn and cut at each byte.

use std::fs;
use std::io::{Cursor, Read};
use std::path::Path;

use huff_core::internal::batch::DecodeSplitter;
use huff_core::io::seek;
use huff_core::{Compressor, DecodeOptions, Decoder, Decompressor, Dictionary, Reference};

use crate::changes::{check_blocks, of_version_4, text};
use crate::jobs::in_batches;

const MAX_LEN: usize = 1300;
/// Frames up to this length get every other value of each byte too.
const MAX_TINY_LEN: usize = 64;

struct Decoders {
    dictionaries: [Dictionary; 2],
    reference: Reference,
    streaming: Decoder,
    one_shot: Decompressor,
}

impl Decoders {
    fn new() -> Self {
        let files: [&[u8]; 2] =
            [include_bytes!("../golden/golden.dict"), include_bytes!("../golden/raw.dict")];
        let dictionaries = files.map(|file| Dictionary::from_bytes(file).unwrap());
        let (limits, each) = (DecodeOptions::unlimited(), dictionaries.iter());
        let reference = Reference::from_bytes(text(3000));
        Self {
            streaming: each
                .clone()
                .fold(Decoder::new(limits), Decoder::with_dictionary)
                .with_reference(&reference),
            one_shot: each
                .fold(Decompressor::new(limits), Decompressor::with_dictionary)
                .with_reference(&reference),
            dictionaries,
            reference,
        }
    }

    /// How many of the four decoders accept `compressed`. None may give anything but `raw`.
    fn accepting(&mut self, compressed: &[u8], raw: &[u8]) -> usize {
        let streamed = check_blocks(&mut self.streaming, compressed, raw);
        let whole = self.one_shot.decompress(compressed).map(|data| assert!(data == raw));
        let seeking =
            seek::HuffDecoder::with_options(Cursor::new(compressed), DecodeOptions::unlimited())
                .with_reference(&self.reference);
        let mut seeking =
            self.dictionaries.iter().fold(seeking, seek::HuffDecoder::with_dictionary);
        let mut released = Vec::new();
        let sought = seeking.read_to_end(&mut released).map(|len| assert_eq!(len, raw.len()));
        assert!(raw.starts_with(&released));
        let mut splitter = DecodeSplitter::from(DecodeOptions::unlimited());
        self.dictionaries.iter().for_each(|dictionary| splitter.add_dictionary(dictionary));
        splitter.set_reference(&self.reference);
        let (released, joined) = in_batches(splitter, [compressed], usize::MAX);
        assert!(raw.starts_with(&released) && (joined.is_err() || released == raw));
        [streamed.is_ok(), whole.is_ok(), sought.is_ok(), joined.is_ok()]
            .into_iter()
            .filter(|&ok| ok)
            .count()
    }
}

/// Each stream of one frame, and its data. For the golden ones, `tests/golden.rs` shows that this is the
/// right data.
fn samples(decoders: &mut Decoders) -> Vec<(Vec<u8>, Vec<u8>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden/streams");
    let streams = fs::read_dir(folder).unwrap().map(|file| fs::read(file.unwrap().path()).unwrap());
    let mut samples: Vec<_> = streams
        .filter(|stream| stream.len() <= MAX_LEN && (stream[1] != b'H' || stream[4] == 3))
        .filter(|stream| seek::frames(Cursor::new(stream)).count() == 1)
        .map(|stream| (stream.clone(), decoders.one_shot.decompress(&stream).unwrap()))
        .collect();
    let short_frames = samples.iter().filter(|(stream, _)| stream[1] != b'H').count();
    assert!(short_frames >= 6 && samples.len() >= short_frames + 6, "{}", samples.len());
    let new = [&text(3000)[1000..], b"and then", &text(900)].concat();
    let delta = Compressor::default().with_reference(&decoders.reference).compress(&new).unwrap();
    samples.extend(of_version_4().into_iter().chain([(delta, new)]));
    samples
}

#[test]
fn a_flipped_bit_gives_an_error_or_the_right_data() {
    let mut decoders = Decoders::new();
    for (mut stream, raw) in samples(&mut decoders) {
        assert_eq!(decoders.accepting(&stream, &raw), 4);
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
