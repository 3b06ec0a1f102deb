//! Intact streams of every method and of the levels, with one byte changed or with their end cut
//! off.

use std::io::{ErrorKind, Write};

use fastrand::Rng;
use huff_core::internal::Outliner;
use huff_core::io::write::HuffEncoder;
use huff_core::{DecodeOptions, Decoder, Error, Filter, Format, Method, Options};

use crate::builder::{MATCHES, MESSAGE_KIND, RECORDS, SHORT};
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

/// A stream and its data.
type Sample = (Vec<u8>, Vec<u8>);

fn encode((options, raw, flush_interval): (Options, Vec<u8>, usize)) -> Sample {
    let mut encoder = HuffEncoder::with_options(Vec::new(), options);
    for piece in raw.chunks(flush_interval) {
        encoder.write_all(piece).unwrap();
        encoder.flush().unwrap();
    }
    (encoder.finish().unwrap(), raw)
}

fn of_methods() -> Vec<Sample> {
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
    ];
    Method::ALL.iter().map(method).chain(others).map(encode).collect()
}

fn of_levels() -> Vec<Sample> {
    let level = |level| Options::default().with_level(level);
    let mut rng = Rng::with_seed(5);
    let letters: Vec<u8> = (0..4200).map(|_| rng.u8(b'a'..=b'p')).collect();
    let squares = (0..400_u32).flat_map(|n| (n * n + n % 3).to_le_bytes()).collect();
    let pair = |n: u16| [(n * 3).to_le_bytes(), [[7, 99], [201, 3], [64, 180]][rng.usize(..3)]];
    let pairs = (0..600).flat_map(pair).flatten().collect();
    let samples = [
        (level(2), text(900), 150),
        (level(2), numbers(3000), 3000),
        (level(3).with_block_size(1024).with_window(1024), text(2500), 2500),
        (
            level(4).with_block_size(8000),
            [&letters[..], &letters[..3500], &text(300)].concat(),
            8000,
        ),
        (level(5).with_layout("u32".parse().unwrap()), squares, 1100),
        (level(6), text(1500), 700),
        (level(7), pairs, 1200),
        (level(8), text(300), 20),
        (level(9), text(400).repeat(30), 8000),
    ];
    samples.map(encode).into()
}

/// A table, a log with a flush, a message with its literals apart, and last far copies,
/// whose window is beyond the default limit.
pub fn of_version_4() -> [Sample; 4] {
    let options = Options::default().with_format(Format::HuffV4);
    let rows = |row: fn(usize) -> String| (0..600).flat_map(|n| row(n).into_bytes()).collect();
    let table =
        rows(|n| format!("{},{},{}.50\n", 90_000 + 7 * n, ["paid", "returned"][n % 5 / 4], n / 9));
    let log =
        rows(|n| format!("12:{:02}:{:02} worker {} has job {}\n", n / 60, n % 60, n % 3, 1000 + n));
    let copies = [&text(700)[..], &[0; 1500], &text(700)].concat();
    let long = options.with_window(1 << 23).with_block_size(1024);
    let mut rng = fastrand::Rng::with_seed(4);
    let letters: Vec<u8> = (0..700).map(|_| rng.lowercase() as u8).collect();
    let samples = [
        (options, table, 1 << 20),
        (options.with_level(3), log, 16_000),
        (options, [&letters[..], &letters[100..400]].concat(), 1 << 20),
        (long, copies, 1 << 20),
    ]
    .map(encode);
    // The body follows the headers of the frame and of the block.
    assert_eq!(samples[2].0[20 + 5] & 0x41, 0x41);
    for ((compressed, _), kind) in samples.iter().zip(["columns", "columns", "message", "far"]) {
        let (mut outliner, mut met) = (Outliner::new(DecodeOptions::unlimited()), Vec::new());
        outliner.feed(compressed, |block| met.push(block.kind)).unwrap();
        assert!(met.iter().any(|name| name.starts_with(kind)), "{met:?}");
    }
    samples
}

/// Every decoder meets these at every offset, so the levels give only their short streams.
fn samples() -> impl Iterator<Item = Sample> {
    of_methods()
        .into_iter()
        .chain(of_version_4().into_iter().take(3))
        .chain(of_levels().into_iter().filter(|(compressed, _)| compressed.len() < 600))
}

/// The kinds of the blocks in one frame, none of which has a long header.
fn kinds(compressed: &[u8]) -> impl Iterator<Item = u8> {
    let mut rest = &compressed[15..];
    std::iter::from_fn(move || {
        let word = u32::from_le_bytes(*rest.first_chunk()?);
        let body_len = if word & SHORT == 0 { word >> 7 } else { (word >> 19) + 1 };
        rest = rest.get(9 + body_len as usize..)?;
        Some(word as u8 & 15)
    })
}

/// Checks each block as it is released, since an error at the end would hide false data before it.
pub fn check_blocks(
    decoder: &mut Decoder,
    mut compressed: &[u8],
    mut raw: &[u8],
) -> Result<(), Error> {
    decoder.reset();
    while !compressed.is_empty() {
        compressed = &compressed[decoder.decode(compressed, &mut [])?.read..];
        raw = raw.strip_prefix(decoder.pending()).expect("only true data is released");
        decoder.consume(usize::MAX);
    }
    decoder.finish()?;
    assert!(raw.is_empty(), "data is missing, and there is no error");
    Ok(())
}

#[test]
fn a_hundred_thousand_changed_bytes_across_the_methods_give_an_error_or_the_right_data() {
    change_bytes(&of_methods());
}

#[test]
fn a_hundred_thousand_changed_bytes_across_the_levels_give_an_error_or_the_right_data() {
    let samples = of_levels();
    let met: Vec<u8> = samples.iter().flat_map(|(compressed, _)| kinds(compressed)).collect();
    assert!([MATCHES, RECORDS, MESSAGE_KIND].iter().all(|kind| met.contains(kind)), "{met:?}");
    change_bytes(&samples);
}

fn change_bytes(samples: &[Sample]) {
    let (mut rng, mut decoder) = (Rng::with_seed(3), Decoder::default());
    for (compressed, raw) in samples {
        let mut damaged = compressed.clone();
        for change in 0..CHANGES.div_ceil(samples.len()) {
            let offset = change % compressed.len();
            let round = change / compressed.len();
            damaged[offset] ^= if round < 8 { 1 << round } else { rng.u8(1..) };
            let _refused = check_blocks(&mut decoder, &damaged, raw);
            damaged[offset] = compressed[offset];
        }
        assert_eq!(check_blocks(&mut decoder, compressed, raw), Ok(()));
    }
}

#[test]
fn no_decoder_gives_wrong_data_for_a_change_at_any_offset() {
    let mut rng = Rng::with_seed(4);
    for (compressed, raw) in samples() {
        for offset in 0..compressed.len() {
            let mut damaged = compressed.clone();
            damaged[offset] ^= rng.u8(1..);
            for (name, decode) in decoders::all() {
                let mut released = Vec::new();
                let failed = decode(&damaged, DecodeOptions::default(), &mut released).is_err();
                let right = if failed { raw.starts_with(&released) } else { released == raw };
                assert!(right, "{name}, with byte {offset} changed");
            }
            salvaged(&damaged, &raw);
        }
    }
}

#[test]
fn every_cut_inside_a_frame_is_an_error() {
    let first_frame = huff_core::compress(b"");
    for (compressed, raw) in samples() {
        let compressed = [&first_frame[..], &compressed].concat();
        for len in (0..compressed.len()).filter(|&len| len != first_frame.len()) {
            for (name, decode) in decoders::all() {
                let mut released = Vec::new();
                let result = decode(&compressed[..len], DecodeOptions::default(), &mut released);
                let kind = result.map_err(|error| error.kind());
                assert_eq!(kind, Err(ErrorKind::UnexpectedEof), "{name}, cut to {len}");
                assert!(raw.starts_with(&released), "{name}, cut to {len}");
            }
            assert_ne!(salvaged(&compressed[..len], &raw), Some(Vec::new()), "cut to {len}");
        }
    }
}
