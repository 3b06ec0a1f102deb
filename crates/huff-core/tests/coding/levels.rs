//! Spans, windows and history: what levels 2 to 9 ask of the frame.

use std::io::Write;

use fastrand::Rng;
use huff_core::*;

use crate::{data, flushed, round_trip};

pub const SPAN: usize = 1 << 20;

/// `bytes` in pieces of up to `longest` bytes, as many of them short as long.
pub fn pieces<'a>(rng: &mut Rng, mut bytes: &'a [u8], longest: usize) -> Vec<&'a [u8]> {
    let next = || {
        let len = 1 + (data::below(rng, longest.min(1 << 30)) >> rng.u8(..8));
        bytes.split_off(..len.min(bytes.len())).filter(|piece| !piece.is_empty())
    };
    std::iter::from_fn(next).collect()
}

/// Decodes through the decoder's own history, which the one-shot decoder does not use.
fn streamed(coded: &[u8], step: usize) -> Vec<u8> {
    let mut decoder = io::write::HuffDecoder::new(Vec::new());
    coded.chunks(step).for_each(|piece| decoder.write_all(piece).unwrap());
    decoder.finish().unwrap()
}

#[test]
fn only_level_one_writes_version_one() {
    for level in 1..=9 {
        let coded = round_trip(b"data", Options::default().with_level(level));
        assert_eq!(coded[4], if level == 1 { 1 } else { 2 });
    }
    assert_eq!(round_trip(b"data", Options::default().with_level(1)), compress(b"data"));
}

#[test]
fn any_data_comes_back_at_any_level_window_and_flush_points() {
    let rng = &mut Rng::with_seed(1);
    for level in (2..=9).cycle().take(96) {
        let len = data::below(rng, 150_000) >> rng.u8(..6);
        let plain = if rng.u8(..4) == 0 { data::any(rng, len) } else { data::repetitive(rng, len) };
        let options = Options::default()
            .with_level(level)
            .with_block_size(256 + (data::below(rng, 140_000) >> rng.u8(..10)))
            .with_window(1024 + (data::below(rng, 200_000) >> rng.u8(..12)));
        let longest = 100_000 >> rng.u8(..8);
        let coded = flushed(pieces(rng, &plain, longest), options).concat();
        assert!(decompress(&coded).unwrap() == plain, "{options:?}");
        assert!(streamed(&coded, 1 + data::below(rng, 9000)) == plain, "{options:?}");
    }
}

#[test]
fn data_around_a_spans_end_comes_back_and_streams_to_the_same_bytes() {
    let plain = data::repetitive(&mut Rng::with_seed(2), 2 * SPAN + 1);
    let level = Options::default().with_level(2);
    for (len, options) in [
        (SPAN - 1, level),
        (SPAN, level.with_index(true)),
        (SPAN + 1, level.with_block_size(SPAN - 1)),
        (SPAN + 9000, level.with_block_size(1000).with_window(1024)),
        (2 * SPAN + 1, level.with_block_size(100_000).with_window(300_000).with_index(true)),
    ] {
        let coded = round_trip(&plain[..len], options);
        assert!(flushed([&plain[..len]], options).concat() == coded, "{options:?}");
        assert!(streamed(&coded, 50_000) == plain[..len], "{options:?}");
        assert_eq!(decompressed_len(&coded), Ok(len as u64));
    }
}

#[test]
fn noise_fits_the_largest_compressed_length() {
    let plain = data::uniform(&mut Rng::with_seed(3), SPAN + 300, 256);
    for block_size in [256, 257, SPAN - 1] {
        let options = Options::default().with_level(2).with_index(true).with_block_size(block_size);
        assert!(round_trip(&plain, options).len() <= max_compressed_len(plain.len()));
    }
}

#[test]
fn a_reused_compressor_writes_what_a_new_one_does() {
    let rng = &mut Rng::with_seed(4);
    let plain = data::repetitive(rng, 200_000);
    for level in [2, 3, 6, 9] {
        let options = Options::default().with_level(level);
        let mut compressor = Compressor::new(options);
        for part in [&plain[..], &plain[100..40_000], &plain[..300], &plain[7..9000]] {
            assert!(compressor.compress(part).unwrap() == round_trip(part, options), "{level}");
        }
    }
}

#[test]
fn a_window_over_the_limit_is_refused_at_the_header() {
    let coded = round_trip(b"data", Options::default().with_level(2).with_window(5000));
    let limited = |bytes| Decompressor::new(DecodeOptions::default().with_max_window(bytes));
    assert_eq!(limited(5000).decompress(&coded).unwrap(), b"data");
    assert_eq!(limited(0).decompress(&compress(b"data")).unwrap(), b"data");
    assert_eq!(
        limited(4999).decompress(&coded[..15]).unwrap_err().to_string(),
        "the frame at byte 0 has a window of 5000 bytes, over the limit of 4999"
    );
}

#[test]
fn the_totals_count_what_has_gone_in_and_come_out() {
    let plain = data::repetitive(&mut Rng::with_seed(5), 300_000);
    for level in [1, 2] {
        let mut encoder = Encoder::new(Options::default().with_level(level));
        let (mut coded, mut room, mut read) = (Vec::new(), vec![0; 40_000], 0);
        while read < plain.len() {
            let progress = encoder.encode(&plain[read..], &mut room).unwrap();
            read += progress.read;
            coded.extend_from_slice(&room[..progress.written]);
            assert_eq!(
                [encoder.total_in(), encoder.total_out()],
                [read as u64, coded.len() as u64]
            );
        }
        encoder.finish().unwrap();
        coded.extend_from_slice(encoder.pending());
        encoder.consume(usize::MAX);
        assert_eq!(encoder.total_out(), coded.len() as u64);

        let (mut decoder, mut read, mut written) = (Decoder::default(), 0, 0);
        while read < coded.len() {
            let progress = decoder.decode(&coded[read..], &mut room).unwrap();
            (read, written) = (read + progress.read, written + progress.written);
            assert_eq!([decoder.total_in(), decoder.total_out()], [read as u64, written as u64]);
        }
        assert_eq!(written, plain.len());
    }
}
