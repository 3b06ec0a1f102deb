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
fn streamed(compressed: &[u8], step: usize) -> Vec<u8> {
    let mut decoder = io::write::HuffDecoder::new(Vec::new());
    compressed.chunks(step).for_each(|piece| decoder.write_all(piece).unwrap());
    decoder.finish().unwrap()
}

#[test]
fn only_level_one_writes_version_one() {
    for level in 1..=9 {
        let compressed = round_trip(b"data", Options::default().with_level(level));
        assert_eq!(compressed[4], if level == 1 { 1 } else { 2 });
    }
    assert_eq!(round_trip(b"data", Options::default().with_level(1)), compress(b"data"));
}

#[test]
fn any_data_comes_back_at_any_level_window_and_flush_points() {
    let rng = &mut Rng::with_seed(1);
    for level in (2..=9).cycle().take(96) {
        let len = data::below(rng, 150_000) >> rng.u8(..6);
        let raw = if rng.u8(..4) == 0 { data::any(rng, len) } else { data::repetitive(rng, len) };
        let options = Options::default()
            .with_level(level)
            .with_block_size(256 + (data::below(rng, 140_000) >> rng.u8(..10)))
            .with_window(1024 + (data::below(rng, 200_000) >> rng.u8(..12)));
        let longest = 100_000 >> rng.u8(..8);
        let compressed = flushed(pieces(rng, &raw, longest), options).concat();
        assert!(decompress(&compressed).unwrap() == raw, "{options:?}");
        assert!(streamed(&compressed, 1 + data::below(rng, 9000)) == raw, "{options:?}");
    }
}

#[test]
fn data_around_a_spans_end_comes_back_and_streams_to_the_same_bytes() {
    let raw = data::repetitive(&mut Rng::with_seed(2), 2 * SPAN + 1);
    let level = Options::default().with_level(2);
    for (len, options) in [
        (SPAN - 1, level),
        (SPAN, level.with_index(true)),
        (SPAN + 1, level.with_block_size(SPAN - 1)),
        (SPAN + 9000, level.with_block_size(1000).with_window(1024)),
        (2 * SPAN + 1, level.with_block_size(100_000).with_window(300_000).with_index(true)),
    ] {
        let compressed = round_trip(&raw[..len], options);
        assert!(flushed([&raw[..len]], options).concat() == compressed, "{options:?}");
        assert!(streamed(&compressed, 50_000) == raw[..len], "{options:?}");
        assert_eq!(decompressed_len(&compressed), Ok(len as u64));
    }
}

#[test]
fn noise_fits_the_largest_compressed_length() {
    let raw = data::uniform(&mut Rng::with_seed(3), SPAN + 300, 256);
    for block_size in [256, 257, SPAN - 1] {
        let options = Options::default().with_level(2).with_index(true).with_block_size(block_size);
        assert!(round_trip(&raw, options).len() <= max_compressed_len(raw.len()));
    }
}

#[test]
fn a_reused_compressor_writes_what_a_new_one_does() {
    let rng = &mut Rng::with_seed(4);
    let raw = data::repetitive(rng, 200_000);
    for level in [2, 3, 6, 9] {
        let options = Options::default().with_level(level);
        let mut compressor = Compressor::new(options);
        for part in [&raw[..], &raw[100..40_000], &raw[..300], &raw[7..9000]] {
            assert!(compressor.compress(part).unwrap() == round_trip(part, options), "{level}");
        }
    }
}

#[test]
fn a_window_over_the_limit_is_refused_at_the_header() {
    let compressed = round_trip(b"data", Options::default().with_level(2).with_window(5000));
    let limited = |bytes| Decompressor::new(DecodeOptions::default().with_max_window(bytes));
    assert_eq!(limited(5000).decompress(&compressed).unwrap(), b"data");
    assert_eq!(limited(0).decompress(&compress(b"data")).unwrap(), b"data");
    assert_eq!(
        limited(4999).decompress(&compressed[..15]).unwrap_err().to_string(),
        "the frame at byte 0 has a window of 5000 bytes, over the limit of 4999: \
         decoding it needs a limit of 5000"
    );
}

#[test]
fn no_level_is_far_larger_than_a_lower_one_on_a_list() {
    let date =
        |n: u32| format!("{}-{:02}-{:02},{}\n", 1800 + n / 360, 1 + n / 30 % 12, 1 + n % 30, n % 7);
    let lists: [String; 3] = [
        (0..15_000).map(date).collect(),
        (0..25_000).map(|n| format!("{},{}\n", 3 * n, n % 13)).collect(),
        (0..30_000).map(|n| format!("{}\n", 1_000_000 + 37 * n)).collect(),
    ];
    for list in lists {
        let mut least = usize::MAX / 2;
        for level in 1..=9 {
            let len = round_trip(list.as_bytes(), Options::default().with_level(level)).len();
            assert!(len <= least + least / 10, "level {level}: {len} after {least}");
            least = least.min(len);
        }
    }
}

/// These are pages of an SQLite table of random rows. A sample of them looks like records.
#[test]
fn a_block_that_only_looks_like_records_still_gets_its_matches() {
    let pages = decompress(include_bytes!("pages.huff")).unwrap();
    let options = Options::default().with_level(2);
    let len = round_trip(&pages, options).len();
    let as_matches = round_trip(&pages, options.with_filter(Filter::Off)).len();
    assert!(len <= as_matches + as_matches / 10, "{len} and {as_matches}");
}

#[test]
fn the_totals_count_what_has_gone_in_and_come_out() {
    let raw = data::repetitive(&mut Rng::with_seed(5), 300_000);
    for level in [1, 2] {
        let mut encoder = Encoder::new(Options::default().with_level(level));
        let (mut compressed, mut room, mut read) = (Vec::new(), vec![0; 40_000], 0);
        while read < raw.len() {
            let progress = encoder.encode(&raw[read..], &mut room).unwrap();
            read += progress.read;
            compressed.extend_from_slice(&room[..progress.written]);
            assert_eq!(
                [encoder.total_in(), encoder.total_out()],
                [read as u64, compressed.len() as u64]
            );
        }
        encoder.finish().unwrap();
        compressed.extend_from_slice(encoder.pending());
        encoder.consume(usize::MAX);
        assert_eq!(encoder.total_out(), compressed.len() as u64);

        let (mut decoder, mut read, mut written) = (Decoder::default(), 0, 0);
        while read < compressed.len() {
            let progress = decoder.decode(&compressed[read..], &mut room).unwrap();
            (read, written) = (read + progress.read, written + progress.written);
            assert_eq!([decoder.total_in(), decoder.total_out()], [read as u64, written as u64]);
        }
        assert_eq!(written, raw.len());
    }
}
