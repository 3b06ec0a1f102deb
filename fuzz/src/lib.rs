//! What the fuzz targets share. `run.sh` builds and runs them.

#[path = "../../tests/hostile/builder.rs"]
pub mod builder;
mod content;
mod damage;
mod dice;
mod earlier;
mod forge;
#[path = "../../tests/golden/generators.rs"]
mod generators;
#[path = "../../crates/huff-core/tests/coding/jobs.rs"]
mod jobs;
mod plan;
mod seal;
#[path = "../../tests/hostile/sequences.rs"]
pub mod sequences;
mod unchecked;

pub use content::grow;
pub use damage::damage;
pub use dice::Dice;
use earlier::with_dictionaries;
pub use earlier::{DICTIONARIES, REFERENCE};
pub use forge::{Forgery, code, may_be_body};
pub use jobs::in_batches;
pub use plan::{Plan, Scale, Writes};
pub use seal::{CRC32C, seal};
pub use unchecked::decode_unchecked;

use std::io::{self, Cursor, Write};

use huff_core::internal::batch::DecodeSplitter;
use huff_core::internal::with_tier;
use huff_core::io::{Loss, salvage_with_reference, seek};
use huff_core::{DecodeOptions, Decoder, Decompressor, Error};

/// Each name is a cap, so on any CPU these reach all of its tiers.
pub const TIERS: [&str; 4] = ["avx512", "avx2", "sse4", "scalar"];

/// Room for two spans of a long frame and more, but not for a bomb that would only slow the search.
pub fn limits() -> DecodeOptions {
    let limits = DecodeOptions::default().with_max_block_size(1 << 20).with_max_output(10 << 20);
    limits.with_max_window(usize::MAX)
}

pub fn decompressor() -> Decompressor {
    with_dictionaries(Decompressor::new(limits()), Decompressor::with_dictionary)
        .with_reference(&REFERENCE)
}

pub fn seeking_decoder(compressed: &[u8]) -> seek::HuffDecoder<Cursor<&[u8]>> {
    let decoder = seek::HuffDecoder::with_options(Cursor::new(compressed), limits());
    with_dictionaries(decoder, seek::HuffDecoder::with_dictionary).with_reference(&REFERENCE)
}

pub fn salvage(compressed: &[u8], output: impl Write, report: impl FnMut(Loss)) -> io::Result<u64> {
    salvage_with_reference(compressed, output, limits(), &*DICTIONARIES, Some(&REFERENCE), report)
}

pub fn decode_splitter() -> DecodeSplitter {
    let mut splitter = DecodeSplitter::from(limits());
    DICTIONARIES.iter().for_each(|dictionary| splitter.add_dictionary(dictionary));
    splitter.set_reference(&REFERENCE);
    splitter
}

/// Runs `action` on every tier, and gives the result that they must all agree on.
pub fn on_every_tier<T: PartialEq>(action: impl Fn() -> T) -> T {
    // Only x86-64 has several vector tiers, and under the cap `avx512` the other CPUs run their
    // one.
    let [vector @ .., scalar] = TIERS.map(|tier| with_tier(tier, &action));
    assert!(vector.iter().all(|result| *result == scalar), "the tiers disagree");
    scalar
}

/// The data that a decoder releases, and how it ends, when it is fed `step` bytes at a time.
pub fn decode_in_steps(compressed: &[u8], step: usize) -> (Vec<u8>, Result<(), Error>) {
    let mut decoder = with_dictionaries(Decoder::new(limits()), Decoder::with_dictionary)
        .with_reference(&REFERENCE);
    let mut raw = Vec::new();
    let result = compressed.chunks(step).try_for_each(|mut piece| {
        while !piece.is_empty() {
            piece = &piece[decoder.decode(piece, &mut [])?.read..];
            raw.extend_from_slice(decoder.pending());
            decoder.consume(usize::MAX);
        }
        Ok(())
    });
    (raw, result.and_then(|()| decoder.finish()))
}

/// Decodes into a buffer of exactly `len` bytes, so that the sanitizer sees a write past it.
pub fn decode_exactly(compressed: &[u8], len: usize) -> Result<Vec<u8>, Error> {
    let mut raw = vec![0; len];
    let len = decompressor().decompress_into(compressed, &mut raw)?;
    raw.truncate(len);
    Ok(raw)
}

/// Checks that the streaming, the parallel and the one-shot decoder make the same of any bytes.
pub fn decode_every_way(compressed: &[u8], control: u8) {
    with_tier(TIERS[usize::from(control) % TIERS.len()], || {
        let step = 1 + usize::from(control).pow(2);
        let (raw, result) = decode_in_steps(compressed, step);
        let pieces = compressed.chunks(7 * step);
        let (batched, outcome) = in_batches(decode_splitter(), pieces, step);
        assert!(batched == raw, "the parallel decoder releases other data");
        assert_same_end(&result, &outcome);
        match result {
            Ok(()) => assert!(decode_exactly(compressed, raw.len()) == Ok(raw)),
            Err(_) => {
                assert_same_end(&result, &decompressor().decompress(compressed).map(drop));
            }
        }
    });
}

#[track_caller]
fn assert_same_end(first: &Result<(), Error>, second: &Result<(), Error>) {
    match (first, second) {
        // The first wrong byte fails, perhaps before another format can be recognised.
        (Err(Error::NotHuff { offset, .. }), Err(Error::NotHuff { offset: other, .. })) => {
            assert_eq!(offset, other);
        }
        _ => assert_eq!(first, second),
    }
}
