//! gzip, zlib and raw DEFLATE, as zlib's inflater reads them.

use fastrand::Rng;
use flate2::{Decompress, FlushDecompress, Status};
use huff_core::{Compressor, Encoder, Format, Options, max_compressed_len};

use crate::{data, flushed};

const FORMATS: [Format; 3] = [Format::Gzip, Format::Zlib, Format::Deflate];

fn gzip(level: u32) -> Options {
    Options::default().with_format(Format::Gzip).with_level(level)
}

fn inflater(format: Format) -> Decompress {
    match format {
        Format::Gzip => Decompress::new_gzip(15),
        _ => Decompress::new(format == Format::Zlib),
    }
}

/// Checks that all of `compressed` gives exactly `raw`, and returns whether the stream ends there.
#[track_caller]
fn inflates_to(inflater: &mut Decompress, compressed: &[u8], raw: &[u8]) -> bool {
    let (mut found, before) = (Vec::with_capacity(raw.len() + 1), inflater.total_in());
    let status = inflater.decompress_vec(compressed, &mut found, FlushDecompress::None).unwrap();
    assert!(found == raw, "{} bytes came back as {}", raw.len(), found.len());
    assert_eq!(inflater.total_in() - before, compressed.len() as u64);
    status == Status::StreamEnd
}

#[track_caller]
fn round_trip(raw: &[u8], options: Options) -> Vec<u8> {
    let compressed = Compressor::new(options).compress(raw).unwrap();
    assert!(inflates_to(&mut inflater(options.format()), &compressed, raw), "{options:?}");
    compressed
}

fn noise(len: usize) -> Vec<u8> {
    data::uniform(&mut Rng::with_seed(len as u64), len, 256)
}

#[test]
fn every_format_and_level_restores_data_of_every_kind_and_length() {
    let rng = &mut Rng::with_seed(1);
    for round in 0..270 {
        let options = gzip(1 + round % 9).with_format(FORMATS[round as usize / 9 % 3]);
        let options = options.with_block_size([256, 5000, 100_000][data::below(rng, 3)]);
        let len = data::below(rng, 120_000) >> rng.u8(..14);
        round_trip(
            &if rng.bool() { data::any(rng, len) } else { data::repetitive(rng, len) },
            options,
        );
    }
}

#[test]
fn an_empty_input_and_a_single_byte_are_the_shortest_streams() {
    let header = [0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 255];
    for level in 1..=9 {
        assert_eq!(round_trip(b"", gzip(level)), [&header[..], &[3, 0], &[0; 8]].concat());
        // As zlib writes them.
        let zlib = gzip(level).with_format(Format::Zlib);
        assert_eq!(round_trip(b"", zlib), [0x78, 0x9C, 3, 0, 0, 0, 0, 1]);
        assert_eq!(round_trip(b"a", zlib), [0x78, 0x9C, 0x4B, 4, 0, 0, 0x62, 0, 0x62]);
    }
}

#[test]
fn a_flush_ends_with_the_sync_marker_and_releases_all_the_data() {
    let rng = &mut Rng::with_seed(2);
    let raw = data::repetitive(rng, 40_000);
    for (level, format) in (1..=9).zip(FORMATS.into_iter().cycle()) {
        // Some pieces fill their last block exactly.
        let pieces: Vec<_> = raw.chunks([300, 1024, 2048][level as usize / 4]).collect();
        let options = gzip(level).with_format(format).with_block_size(1024);
        let (parts, mut inflater) = (flushed(pieces.clone(), options), inflater(format));
        for (part, piece) in parts.iter().zip(&pieces) {
            assert!(
                part.ends_with(&[0, 0, 0xFF, 0xFF]) && !inflates_to(&mut inflater, part, piece)
            );
        }
        assert!(inflates_to(&mut inflater, &parts[pieces.len()], b""));
    }
}

#[test]
fn the_end_of_an_empty_message_is_a_sync_marker_alone() {
    let mut encoder = Encoder::new(gzip(6).with_format(Format::Deflate));
    encoder.end_message().unwrap();
    assert_eq!(encoder.pending(), [0, 0, 0, 0xFF, 0xFF]);
}

#[test]
fn noise_grows_by_at_most_a_thousandth_and_30_bytes() {
    for len in [1, 100, 4000, 65_535, 65_536, 256 << 10, 600_000] {
        let raw = noise(len);
        for level in [1, 2, 6, 9] {
            assert!(round_trip(&raw, gzip(level)).len() <= len + len / 1000 + 30, "{len}, {level}");
        }
        assert!(round_trip(&raw, gzip(1).with_block_size(256)).len() <= max_compressed_len(len));
    }
}

#[test]
fn a_reused_compressor_writes_what_a_new_one_does() {
    let rng = &mut Rng::with_seed(3);
    for level in 1..=9 {
        let mut reused = Compressor::new(gzip(level));
        for len in [90_000, 300, 20_000, 20_000] {
            let raw = data::repetitive(rng, len);
            assert!(reused.compress(&raw).unwrap() == round_trip(&raw, gzip(level)), "{level}");
        }
    }
}

#[test]
fn a_repeat_is_found_at_the_windows_full_distance_and_no_further() {
    for level in 1..=9 {
        for (window, distance) in [(32_768, 32_768), (32_768, 32_769), (1024, 1024), (1024, 1025)] {
            let raw = noise(distance).repeat(8);
            let len = round_trip(&raw, gzip(level).with_window(window)).len();
            assert_eq!(len < raw.len() / 2, distance <= window, "level {level}, {distance}: {len}");
        }
    }
}

#[test]
fn a_long_run_takes_the_longest_matches() {
    for level in 1..=9 {
        // Two bits are the least that 258 bytes can take.
        assert!(round_trip(&vec![7; 258_000], gzip(level)).len() < 1000 * 2 / 8 + 60, "{level}");
        (250..270).chain(510..525).for_each(|len| drop(round_trip(&vec![7; len], gzip(level))));
    }
}

#[test]
fn matches_reach_across_the_start_of_each_threads_share() {
    let raw = noise(5000).repeat(220);
    for level in [1, 6] {
        let len = |raw| round_trip(raw, gzip(level)).len();
        assert!(len(&raw) - len(&raw[..1 << 20]) < 1000, "level {level}");
    }
}
