//! Sound streams of every method and of the levels, with one byte changed or with their end cut off.

use std::io::{ErrorKind, Write};

use fastrand::Rng;
use huff_core::io::write::HuffEncoder;
use huff_core::{DecodeOptions, Decoder, Error, Filter, Method, Options};

use crate::decoders::{self, salvaged};

const CHANGES: usize = 100_000;

/// Words of uneven frequency, which every method can shrink.
pub fn text(len: usize) -> Vec<u8> {
    let words = ["a ", "tale ", "told ", "at ", "the ", "old ", "hotel, ", "late.\n"];
    let mut rng = Rng::with_seed(1);
    let word = || words[rng.usize(..8).min(rng.usize(..8))];
    std::iter::repeat_with(word).flat_map(str::bytes).take(len).collect()
}

/// Small integers of four bytes, most of them 0.
pub fn numbers(len: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(2);
    let number = || rng.u32(..40).saturating_sub(30).to_le_bytes();
    std::iter::repeat_with(number).flatten().take(len).collect()
}

/// Each sample's stream and data.
fn samples() -> Vec<(Vec<u8>, Vec<u8>)> {
    let default = Options::default();
    let method = |&method| (default.with_method(method).with_block_size(256), text(456), 356);
    let others = [
        (default.with_method(Method::Window).with_window(20), text(300), 200),
        (default.with_filter(Filter::Off), text(1200), 300),
        (default.with_filter(Filter::Off), text(2200), 1100),
        (default.with_filter(Filter::Off).with_block_size(1024), text(1030), 1030),
        (default.with_filter(Filter::Float4), numbers(1001), 1001),
        (default.with_filter(Filter::Delta2), numbers(1001), 1001),
        (default.with_filter(Filter::Runs), numbers(2000), 2000),
        (default, vec![7; 9000], 8500),
        (default.with_level(2), text(900), 150),
        (default.with_level(2), numbers(3000), 3000),
        (default.with_level(3).with_block_size(1024).with_window(1024), text(2500), 2500),
        (default.with_level(9), text(400).repeat(30), 9000),
    ];
    let encode = |(options, plain, flush_interval): (Options, Vec<u8>, usize)| {
        let mut encoder = HuffEncoder::with_options(Vec::new(), options);
        for piece in plain.chunks(flush_interval) {
            encoder.write_all(piece).unwrap();
            encoder.flush().unwrap();
        }
        (encoder.finish().unwrap(), plain)
    };
    Method::ALL.iter().map(method).chain(others).map(encode).collect()
}

/// Checks each block as it is released, since an error at the end would hide false data before it.
fn check_blocks(decoder: &mut Decoder, mut coded: &[u8], mut plain: &[u8]) -> Result<(), Error> {
    decoder.reset();
    while !coded.is_empty() {
        coded = &coded[decoder.decode(coded, &mut [])?.read..];
        plain = plain.strip_prefix(decoder.pending()).expect("only true data is released");
        decoder.consume(usize::MAX);
    }
    decoder.finish()?;
    assert!(plain.is_empty(), "data is missing, and there is no error");
    Ok(())
}

#[test]
fn a_hundred_thousand_changed_bytes_give_an_error_or_the_right_data() {
    let (samples, mut rng, mut decoder) = (samples(), Rng::with_seed(3), Decoder::default());
    for (coded, plain) in &samples {
        let mut damaged = coded.clone();
        for change in 0..CHANGES.div_ceil(samples.len()) {
            let offset = change % coded.len();
            let round = change / coded.len();
            damaged[offset] ^= if round < 8 { 1 << round } else { rng.u8(1..) };
            let _refused = check_blocks(&mut decoder, &damaged, plain);
            damaged[offset] = coded[offset];
        }
        assert_eq!(check_blocks(&mut decoder, coded, plain), Ok(()));
    }
}

#[test]
fn no_decoder_gives_wrong_data_for_a_change_at_any_offset() {
    let mut rng = Rng::with_seed(4);
    for (coded, plain) in samples() {
        for offset in 0..coded.len() {
            let mut damaged = coded.clone();
            damaged[offset] ^= rng.u8(1..);
            for (name, decode) in decoders::all() {
                let mut released = Vec::new();
                let failed = decode(&damaged, DecodeOptions::default(), &mut released).is_err();
                let right = if failed { plain.starts_with(&released) } else { released == plain };
                assert!(right, "{name}, with byte {offset} changed");
            }
            salvaged(&damaged, &plain);
        }
    }
}

#[test]
fn every_cut_inside_a_frame_is_an_error() {
    let first_frame = huff_core::compress(b"");
    for (coded, plain) in samples() {
        let coded = [&first_frame[..], &coded].concat();
        for len in (0..coded.len()).filter(|&len| len != first_frame.len()) {
            for (name, decode) in decoders::all() {
                let mut released = Vec::new();
                let result = decode(&coded[..len], DecodeOptions::default(), &mut released);
                let kind = result.map_err(|error| error.kind());
                assert_eq!(kind, Err(ErrorKind::UnexpectedEof), "{name}, cut to {len}");
                assert!(plain.starts_with(&released), "{name}, cut to {len}");
            }
            assert_ne!(salvaged(&coded[..len], &plain), Some(Vec::new()), "cut to {len}");
        }
    }
}
