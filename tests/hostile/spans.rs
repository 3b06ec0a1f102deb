//! Frames of version 2 whose blocks reach for what is not theirs.

use std::io::Write;

use huff_core::io::write::HuffEncoder;
use huff_core::{Decoder, Decompressor, Options};

use crate::builder::*;
use crate::decoders::{self, assert_accepted, assert_decoders_refuse, assert_refused, salvaged};
use crate::memory::measure;

const BLOCK: usize = 128 << 10;

/// The kind and the body of each block that the encoder makes of `raw` sent twice. The second
/// depends on the first.
fn sent_twice(raw: &[u8], block_size: usize) -> [(u8, Vec<u8>); 2] {
    let options = Options::default().with_level(2).with_block_size(block_size);
    let mut encoder = HuffEncoder::with_options(Vec::new(), options);
    [15, 0].map(|frame_header| {
        encoder.write_all(raw).unwrap();
        encoder.flush().unwrap();
        let block = encoder.get_mut().split_off(frame_header);
        encoder.get_mut().clear();
        (block[0] & 15, block[5..block.len() - 4].to_vec())
    })
}

#[test]
fn a_block_cannot_cross_the_end_of_its_span() {
    let frame = Frame::in_spans(BLOCK).zeros_to(MIB - 10);
    let zeros = vec![0; MIB];
    assert_accepted(&frame.clone().block(REPEAT, &[0], &[0; 10]).end(), &zeros);
    assert_refused(
        &frame.block(REPEAT, &[0], &[0; 11]).end(),
        &zeros,
        "crosses the end of its span",
    );
}

#[test]
fn a_kept_table_outlasts_a_full_block_unless_that_has_a_table() {
    // Under this table, `a` is 0 and `b` is 1.
    let serial = |payload: &[u8]| [&table(&[1, 1])[..], payload].concat();
    let frame = Frame::in_spans(256).block(SERIAL, &serial(&[0b10]), b"ab");
    let intact = [&b"ab"[..], &[b'a'; 256], b"ba"].concat();
    let after = |kind, body: &[u8]| {
        frame.clone().block(kind, body, &[b'a'; 256]).block(SERIAL_REUSE, &[0b01], b"ba").end()
    };
    assert_accepted(&after(REPEAT, b"a"), &intact);
    assert_accepted(&after(SERIAL_REUSE, &[0; 32]), &intact);
    assert_refused(&after(SERIAL, &serial(&[0; 32])), &intact[..258], "never sent");
}

/// Each check is right for the data that a decoder would give if it had kept the earlier block.
#[test]
fn a_block_gets_nothing_from_another_span_frame_or_stream() {
    for (len, block_size) in [(200, BLOCK), (3000, BLOCK), (BLOCK, BLOCK)] {
        let mut raw = vec![0; len];
        fastrand::Rng::with_seed(1).fill(&mut raw);
        let [(first_kind, first), (kind, body)] = sent_twice(&raw, block_size);
        let earlier = |frame: Frame| frame.block(first_kind, &first, &raw);
        let honest = earlier(Frame::in_spans(block_size));
        assert_accepted(&honest.clone().block(kind, &body, &raw).end(), &raw.repeat(2));

        let (honest, alone) = (honest.end(), Frame::in_spans(block_size).block(kind, &body, &raw));
        let alone = alone.end();
        let joined = [&honest[..], &alone].concat();
        assert_decoders_refuse(&joined, &raw, &format!("byte {}", honest.len() + 15));
        assert_eq!(salvaged(&joined, &raw.repeat(2)).unwrap()[0].plain.end, 2 * len as u64);

        let span = earlier(Frame::in_spans(block_size).zeros_to(MIB - len));
        let (cause, intact) =
            (format!("byte {}", span.entry()[1]), [&vec![0; MIB - len][..], &raw]);
        assert_refused(&span.block(kind, &body, &raw).end(), &intact.concat(), &cause);

        let (mut decompressor, mut buffer) = (Decompressor::default(), vec![0; len]);
        decompressor.decompress_into(&honest, &mut buffer).unwrap();
        assert!(decompressor.decompress_into(&alone, &mut buffer).is_err());

        let mut decoder = Decoder::default();
        let outcomes = [&honest, &alone].map(|compressed| {
            decoder.reset();
            assert!(decoder.pending().is_empty());
            // The frame's header, then its block.
            [&compressed[..15], &compressed[15..]].map(|item| decoder.decode(item, &mut []).is_ok())
        });
        assert_eq!(outcomes, [[true, true], [true, false]]);
        assert!(decoder.pending().is_empty());
    }
}

#[test]
fn the_largest_window_takes_no_memory_until_data_fills_it() {
    let compressed = Frame::in_spans(MIB).block(STORED, b"x", b"x").end().repeat(100);
    decoders::assert_peak_under(&compressed, MIB / 4);
}

#[test]
fn a_decoder_holds_no_more_than_the_window_and_a_block() {
    for (window, block_size, most) in [(64 << 10, 4096, 80 << 10), (MIB, BLOCK, MIB)] {
        let frame = Frame::with_header(2, BLOCKWISE, 0, block_size, window);
        let compressed = frame.zeros_to(2 * MIB).end();
        let (_decoder, usage) = measure(|| {
            let (mut decoder, mut rest) = (Decoder::default(), &compressed[..]);
            while !rest.is_empty() {
                rest = &rest[decoder.decode(rest, &mut []).unwrap().read..];
                decoder.consume(usize::MAX);
            }
            decoder
        });
        assert!((window..most + (16 << 10)).contains(&usage.held), "{usage:?}");
    }
}
