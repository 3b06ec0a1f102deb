//! Any file loads as a dictionary or is refused, with its checksum counting as right. Under one that
//! loads, messages round-trip, and a forged preset body decodes or fails.
//!
//! An input is 256 bytes of choices, and then the file. Now and then it is trained on instead.

#![no_main]

use huff_core::internal::{with_tier, without_checks};
use huff_core::{Compressor, Decompressor, Dictionary, Encoder, Options};
use huff_fuzz::{CRC32C, Dice, TIERS, damage, grow, limits};

const CHOICES_LEN: usize = 256;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((choices, file)) = input.split_at_checked(CHOICES_LEN) else { return };
    let mut dice = Dice(choices);
    // It goes by a hash, since the fuzzer would learn a direct choice of the slow trainer.
    let dictionary = if CRC32C.checksum(input).is_multiple_of(256) {
        let samples: Vec<&[u8]> = file.chunks(1 + dice.magnitude(10)).collect();
        Dictionary::train(&samples, 4096 + dice.magnitude(14))
    } else {
        without_checks(|| Dictionary::from_bytes(&Box::<[u8]>::from(file)))
    };
    if let Ok(dictionary) = dictionary {
        with_tier(dice.pick(&TIERS), || exchange(&dictionary, &mut dice));
    }
});

fn exchange(dictionary: &Dictionary, dice: &mut Dice) {
    let options = Options::default().with_level(dice.pick(&[2, 2, 3, 4, 6, 9]));
    let (is_flushed, corruption) = (dice.byte().is_multiple_of(4), Dice(dice.bytes(8)));
    let raw = message(dictionary.as_bytes(), dice);
    let mut compressed = if is_flushed {
        flushed(Encoder::new(options).with_dictionary(dictionary), &raw)
    } else {
        Compressor::new(options).with_dictionary(dictionary).compress(&raw).unwrap()
    };
    let mut decompressor = Decompressor::new(limits()).with_dictionary(dictionary);
    let mut restored = vec![0; raw.len()];
    assert_eq!(decompressor.decompress_into(&compressed, &mut restored), Ok(raw.len()));
    assert!(restored == raw);
    damage(&mut compressed, corruption);
    _ = without_checks(|| decompressor.decompress_into(&compressed, &mut restored));
}

/// Pieces of `file`, most of them from its end, and other data between them.
fn message(file: &[u8], dice: &mut Dice) -> Vec<u8> {
    let mut raw = Vec::new();
    while !dice.0.is_empty() && raw.len() < 3000 {
        match (dice.byte(), dice.magnitude(9)) {
            (0, _) => break,
            (shape @ 1..96, len) => grow(&mut raw, shape, len, dice),
            (_, len) => {
                let rest = &file[file.len().saturating_sub(dice.magnitude(14))..];
                raw.extend(&rest[..len.min(rest.len())]);
            }
        }
    }
    raw
}

/// `raw` in three flushed blocks.
fn flushed(mut encoder: Encoder, raw: &[u8]) -> Vec<u8> {
    let mut compressed = Vec::new();
    let mut drain = |encoder: &mut Encoder| {
        compressed.extend_from_slice(encoder.pending());
        encoder.consume(usize::MAX);
    };
    for mut piece in raw.chunks(1 + raw.len() / 3) {
        while !piece.is_empty() {
            piece = &piece[encoder.encode(piece, &mut []).unwrap().read..];
            drain(&mut encoder);
        }
        encoder.flush().unwrap();
    }
    encoder.finish().unwrap();
    drain(&mut encoder);
    compressed
}
