use std::io::{Read, Write};

use fastrand::Rng;
use huff_core::io::{read, write};
use huff_core::*;

use crate::{data, round_trip};

fn off() -> Options {
    Options::default().with_filter(Filter::Off)
}

#[test]
fn lengths_around_every_vector_tile_and_block_edge_come_back() {
    let rng = &mut Rng::with_seed(1);
    let edges = [256, 1024, 1088, 8192, 32_768, 33_792, 65_536];
    for len in (0..=130).chain(edges.into_iter().flat_map(|edge| edge - 2..=edge + 2)) {
        for options in [off(), Options::default().with_block_size(1 << 20)] {
            for symbols in [1, 2, 3, 64, 128, 129, 255, 256] {
                round_trip(&data::uniform(rng, len, symbols), options);
            }
            round_trip(&data::geometric(rng, len), options);
            round_trip(&data::text(rng, len), options);
        }
    }
}

#[test]
fn any_data_comes_back_under_any_block_size() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..300 {
        let len = rng.usize(..100_000) >> rng.u8(..6);
        let block_size = 256 + (rng.usize(..70_000) >> rng.u8(..10));
        let compressed =
            round_trip(&data::any(rng, len), Options::default().with_block_size(block_size));
        assert!(compressed.len() <= max_compressed_len(len));
    }
}

#[test]
fn sixteen_equally_likely_values_take_four_bits_each() {
    let compressed = round_trip(&data::uniform(&mut Rng::with_seed(3), 1 << 20, 16), off());
    assert!((524_288..527_000).contains(&compressed.len()), "{}", compressed.len());
}

#[test]
fn random_data_grows_by_at_most_three_parts_in_ten_thousand_and_64_bytes() {
    let rng = &mut Rng::with_seed(4);
    for len in [0, 1, 1000, 9000, 32_768, 42_000, 3 << 20] {
        let compressed =
            round_trip(&data::uniform(rng, len, 256), Options::default().with_index(true));
        assert!(compressed.len() <= len + len * 3 / 10_000 + 64);
    }
}

#[test]
fn no_period_in_the_data_misleads_the_sample() {
    let rng = &mut Rng::with_seed(5);
    for period in [2, 32, 48, 64, 128, 256, 512, 1024, 4096, 8192] {
        // Each half of a period draws on its own eight values, so the optimum is four bits.
        let byte = |index: usize| rng.u8(..8) + if index % period < period / 2 { 0 } else { 100 };
        let raw: Vec<u8> = (0..1 << 17).map(byte).collect();
        assert!(round_trip(&raw, off()).len() < raw.len() / 2 * 101 / 100, "period {period}");
    }
}

#[test]
fn the_bytes_do_not_depend_on_how_reads_and_writes_are_cut() {
    let rng = &mut Rng::with_seed(6);
    for level in [1, 2, 1, 3].into_iter().cycle().take(16) {
        let options = Options::default().with_level(level);
        let raw = if level == 1 { data::any(rng, 150_000) } else { data::repetitive(rng, 150_000) };
        let expected = round_trip(&raw, options);
        let step = 1 + (rng.usize(..100_000) >> rng.u8(..16));

        let mut encoder = write::HuffEncoder::with_options(Vec::new(), options);
        raw.chunks(step).for_each(|piece| encoder.write_all(piece).unwrap());
        assert!(encoder.finish().unwrap() == expected);
        let mut decoder = write::HuffDecoder::new(Vec::new());
        expected.chunks(step).for_each(|piece| decoder.write_all(piece).unwrap());
        assert!(decoder.finish().unwrap() == raw);

        let read_all = |reader: &mut dyn Read| {
            let (mut all, mut buffer) = (Vec::new(), vec![0; step]);
            while let len @ 1.. = reader.read(&mut buffer).unwrap() {
                all.extend_from_slice(&buffer[..len]);
            }
            all
        };
        assert!(read_all(&mut read::HuffEncoder::with_options(&raw[..], options)) == expected);
        assert!(read_all(&mut read::HuffDecoder::new(&expected[..])) == raw);
    }
}

#[test]
fn a_buffer_one_byte_too_small_is_an_error_that_gives_the_length() {
    let (rng, options) = (&mut Rng::with_seed(7), Options::default());
    assert_lengths_are_given(&data::text(rng, 100_000), options);
    assert_lengths_are_given(&data::text(rng, 80_000).repeat(4), options.with_level(2));
}

fn assert_lengths_are_given(raw: &[u8], options: Options) {
    let expected = round_trip(raw, options);
    let (mut compressor, mut decompressor) = (Compressor::new(options), Decompressor::default());
    let too_small = |result, len, full: usize| matches!(result, Err(Error::BufferTooSmall { given, needed, .. }) if given == len && needed == full as u64);
    for len in [0, 10, expected.len() / 2, expected.len() - 1] {
        assert!(too_small(compressor.compress_into(raw, &mut vec![0; len]), len, expected.len()));
    }
    for len in [0, 32_768, raw.len() - 1] {
        assert!(too_small(
            decompressor.decompress_into(&expected, &mut vec![0; len]),
            len,
            raw.len()
        ));
    }
    let (mut compressed, mut restored) = (vec![0; expected.len()], vec![0; raw.len()]);
    assert_eq!(compressor.compress_into(raw, &mut compressed), Ok(expected.len()));
    assert_eq!(decompressor.decompress_into(&compressed, &mut restored), Ok(raw.len()));
    assert!(compressed == expected && restored == raw);
}

#[test]
fn a_frame_with_several_index_blocks_decodes_in_sequence() {
    let block = vec![0; 1 << 20];
    let mut encoder = Encoder::new(off().with_block_size(block.len()).with_index(true));
    let (mut decoder, mut out) = (Decoder::default(), block.clone());
    let (mut compressed_len, mut raw_len) = (0, 0);
    for round in 0..=514 {
        if round == 514 {
            encoder.finish().unwrap();
        } else {
            assert_eq!(encoder.encode(&block, &mut []).unwrap().read, block.len());
        }
        while !encoder.pending().is_empty() {
            let progress = decoder.decode(encoder.pending(), &mut out).unwrap();
            encoder.consume(progress.read);
            (compressed_len, raw_len) =
                (compressed_len + progress.read, raw_len + progress.written);
        }
    }
    assert_eq!((decoder.finish(), raw_len), (Ok(()), 514 << 20));
    assert_eq!(compressed_len, 40 + 514 * (10 + 16) + 2 * 19);
}

#[test]
fn invalid_options_are_errors_that_name_the_option() {
    let message = |options| Compressor::new(options).compress(b"").unwrap_err().to_string();
    assert_eq!(
        message(off().with_block_size(0)),
        "the block size must be from 256 to 16777216, not 0"
    );
    assert_eq!(message(off().with_window(9)), "a window does not apply to the blockwise method");
    assert_eq!(message(off().with_level(0)), "the level must be from 1 to 9, not 0");
    assert_eq!(message(off().with_level(10)), "the level must be from 1 to 9, not 10");
    let level = off().with_level(2);
    let largest = if usize::BITS < 64 { "1073741824" } else { "2147483648" };
    assert_eq!(
        message(level.with_window(1023)),
        format!("the window must be from 1024 to {largest}, not 1023")
    );
    assert!(message(level.with_block_size((1 << 20) + 1)).contains("from 256 to 1048576"));
    assert_eq!(
        message(level.with_method(Method::Words)),
        "a level does not apply to the words method"
    );
}
