use std::io::{ErrorKind, Read};

use fastrand::Rng;
use huff_core::*;

use crate::{data, flushed};

/// Small frames that hold every block kind of the default method between them.
fn small_frames() -> Vec<Vec<u8>> {
    let rng = &mut Rng::with_seed(1);
    let (text, options) = (data::text(rng, 1100), Options::default());
    let mut frames = vec![
        compress(b""),
        compress(b"stored"),
        compress(&[7; 9000]),
        compress(&data::sparse(rng, 2000)),
    ];
    frames.push(flushed([&text[..300], &text[..90], &text, &text], options).concat());
    frames.push(flushed([&text[..600]], options.with_block_size(256)).concat());
    frames.push(
        flushed([&data::walk(rng, 403, 2, 3)[..]], options.with_filter(Filter::Delta2)).concat(),
    );
    let (lines, level) = (data::repetitive(rng, 700), options.with_level(2));
    frames.push(flushed([&lines[..300], &lines[..90], &lines], level).concat());
    frames
}

#[test]
fn every_cut_is_an_unexpected_end_at_that_offset() {
    for frame in small_frames() {
        for len in 0..frame.len() {
            let error = decompress(&frame[..len]).unwrap_err();
            assert!(matches!(error, Error::UnexpectedEof { offset, .. } if offset == len as u64));
            assert_eq!(std::io::Error::from(error).kind(), ErrorKind::UnexpectedEof);
        }
    }
}

#[test]
fn every_changed_byte_is_an_error_and_none_leaves_the_decoder_waiting() {
    let (rng, mut decompressor) = (&mut Rng::with_seed(2), Decompressor::default());
    for mut frame in small_frames() {
        for at in 0..frame.len() {
            for change in (0..8).map(|bit| 1 << bit).chain([0xFF, rng.u8(1..)]) {
                frame[at] ^= change;
                let result = decompressor.decompress(&frame);
                assert!(
                    !matches!(result, Ok(_) | Err(Error::UnexpectedEof { .. })),
                    "byte {at} of {} ^ {change}",
                    frame.len()
                );
                frame[at] ^= change;
            }
        }
    }
}

#[test]
fn a_dropped_repeated_or_swapped_block_is_named_with_its_offset() {
    let raw = data::text(&mut Rng::with_seed(3), 4 * 32_768);
    let parts = flushed(raw.chunks(32_768), Options::default());
    for order in [&[0, 2, 3, 4][..], &[0, 2, 1, 3, 4], &[0, 1, 1, 2, 3, 4]] {
        let compressed: Vec<u8> = order.iter().flat_map(|&index| parts[index].clone()).collect();
        let good =
            order.iter().zip(0..).take_while(|&(&index, position)| index == position).count();
        let offset: usize = parts[..good].iter().map(Vec::len).sum();

        let (mut decoder, mut released) = (io::read::HuffDecoder::new(&compressed[..]), Vec::new());
        let message = decoder.read_to_end(&mut released).unwrap_err().to_string();
        assert!(
            message.contains(&format!("byte {offset}: the block is out of place")),
            "{message}"
        );
        assert!(released == raw[..good * 32_768]);
        assert_eq!(decoder.read(&mut [0; 10]).unwrap_err().to_string(), message);
    }
    assert!(decompress(&[&parts[0][..], &parts[1], &parts[2], &parts[4]].concat()).is_err());
}

#[test]
fn a_dropped_empty_message_fails_at_the_next_block() {
    let mut encoder = Encoder::default();
    let parts = [&b"one"[..], b"", b"two"].map(|message| {
        encoder.encode(message, &mut []).unwrap();
        encoder.end_message().unwrap();
        let part = encoder.pending().to_vec();
        encoder.consume(part.len());
        part
    });
    let error = decompress(&[&parts[0][..], &parts[2]].concat()).unwrap_err();
    assert!(matches!(error, Error::Corrupt { offset, .. } if offset == parts[0].len() as u64));
}

#[test]
fn a_block_that_fails_its_checksum_leaves_nothing_in_the_buffer() {
    let mut compressed = compress(b"unverified");
    compressed[22] ^= 1;
    let mut raw = [0; 10];
    assert!(Decompressor::default().decompress_into(&compressed, &mut raw).is_err());
    assert_eq!(raw, [0; 10]);
}

#[test]
fn other_formats_are_named() {
    let magics: [(&[u8], &str); 6] = [
        (b"\x1F\x8B\x08", "gzip"),
        (b"\x28\xB5\x2F\xFD", "zstd"),
        (b"\xFD7zXZ\0", "xz"),
        (b"BZh9", "bzip2"),
        (b"\x04\x22\x4D\x18", "lz4"),
        (b"PK\x03\x04", "zip"),
    ];
    for (magic, name) in magics {
        let expected = format!("not huff data at byte 0: this looks like {name}");
        assert_eq!(decompress(magic).unwrap_err().to_string(), expected);
    }
    let trailing = [compress(b""), b"x".to_vec()].concat();
    assert_eq!(decompress(&trailing).unwrap_err().to_string(), "not huff data at byte 40");
}

#[test]
fn limits_refuse_a_stream_at_the_header_that_breaks_them() {
    let compressed = compress(&data::text(&mut Rng::with_seed(4), 5000));
    let message = |options, len| {
        Decompressor::new(options).decompress(&compressed[..len]).unwrap_err().to_string()
    };
    assert!(
        message(DecodeOptions::default().with_max_block_size(32_767), 15)
            .ends_with("limit of 32767")
    );
    assert!(
        message(DecodeOptions::default().with_max_output(4999), 20)
            .ends_with("limit of 4999 bytes")
    );
    assert!(
        Decompressor::new(DecodeOptions::default().with_max_output(5000))
            .decompress(&compressed)
            .is_ok()
    );
}

#[test]
fn zeros_are_accepted_on_request_only_after_the_last_frame() {
    let options = DecodeOptions::default().with_trailing_zeros(true);
    let (frame, zeros) = (compress(b"data"), vec![0; 70_000]);
    let padded = [&frame[..], &zeros].concat();
    let (mut decoder, mut rest) = (Decoder::new(options), &padded[..]);
    while !rest.is_empty() {
        rest = &rest[decoder.decode(rest, &mut [0; 4]).unwrap().read..];
    }
    assert_eq!((decoder.finish(), decoder.trailing_zeros()), (Ok(()), 70_000));

    let mut decompressor = Decompressor::new(options);
    assert_eq!(decompressor.decompress(&padded).unwrap(), b"data");
    for (compressed, at) in [(zeros, 0), ([&padded[..], &frame].concat(), frame.len() as u64)] {
        let error = decompressor.decompress(&compressed).unwrap_err();
        assert!(matches!(error, Error::NotHuff { offset, .. } if offset == at), "{error}");
    }
}
