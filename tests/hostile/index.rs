//! Indexes and end blocks that lie about where the data is.

use std::io::{self, Read, Seek, SeekFrom};

use huff_core::DecodeOptions;
use huff_core::io::seek::HuffDecoder;

use crate::builder::*;
use crate::decoders::{self, Metered, assert_accepted, salvaged};

const BLOCK: usize = MIB / 4;
const BLOCKS: usize = 14;

/// Block `n` repeats the byte `n`, so data from a wrong offset shows.
fn raw() -> Vec<u8> {
    (0..BLOCKS).map(|block| vec![block as u8; BLOCK]).collect::<Vec<_>>().concat()
}

/// The frame up to its index block, and the true entries.
fn blocks() -> (Frame, [[u64; 2]; 3]) {
    let (mut frame, mut after) = (Frame::indexed(BLOCK), Vec::new());
    for block in raw().chunks(BLOCK) {
        frame = frame.block(REPEAT, &block[..1], block);
        after.push(frame.entry());
    }
    (frame, [after[3], after[7], after[11]])
}

fn false_indexes() -> Vec<Vec<u8>> {
    let (frame, [a, b, c]) = blocks();
    let here = frame.entry()[1];
    let with =
        |previous, entries: &[[u64; 2]], count| frame.clone().index(previous, entries, count);
    let frames = [
        frame.clone(),
        with(0, &[], 0),
        with(0, &[a, b], 2),
        with(0, &[c, b, a], 3),
        with(0, &[a, b, c], 2),
        with(0, &[a, b, c], u16::MAX),
        with(0, &[a, [b[0], a[1]], c], 3),
        with(0, &[a, [b[0], c[1]], c], 3),
        with(0, &[a, [b[0], b[1] + 1], c], 3),
        with(0, &[a, [b[0] - 1, b[1]], c], 3),
        with(0, &[a, [b[0], 0], [c[0], here]], 3),
        with(0, &[[0, c[1]]; 3], 3),
        with(0, &[[a[0], u64::MAX], [u64::MAX; 2], c], 3),
        with(here, &[c], 1),
        with(15, &[c], 1),
        with(u64::MAX, &[c], 1),
        with(0, &[a, b, c], 3).index(here, &[a, b, c], 3),
    ];
    frames.map(Frame::end).into()
}

/// Seeks all over `compressed`. Each read must fail or be true, and cost a few passes at most.
#[track_caller]
fn assert_seeks_never_mislead(compressed: &[u8], raw: &[u8]) -> usize {
    let mut true_reads = 0;
    for target in (0..raw.len()).step_by(BLOCK - 1) {
        let (mut decoder, mut byte) = (HuffDecoder::new(Metered::new(compressed)), [0]);
        decoder.seek(SeekFrom::Start(target as u64)).unwrap();
        if let Ok(len) = decoder.read(&mut byte) {
            assert_eq!((len, byte[0]), (1, raw[target]), "at {target}");
            true_reads += 1;
        }
        assert!(decoder.get_ref().bytes_read <= 8 * compressed.len());
    }
    true_reads
}

#[test]
fn a_true_index_serves_every_seek() {
    let (frame, entries) = blocks();
    let compressed = frame.index(0, &entries, 3).end();
    assert_accepted(&compressed, &raw());
    assert_eq!(assert_seeks_never_mislead(&compressed, &raw()), BLOCKS + 1);
}

#[test]
fn a_false_index_is_refused_in_sequence_and_misleads_no_seek_or_salvage() {
    let raw = raw();
    for compressed in false_indexes() {
        for (name, decode) in decoders::all().filter(|&(name, _)| name != "io::seek") {
            let error = decode(&compressed, DecodeOptions::default(), &mut io::sink()).unwrap_err();
            assert!(error.to_string().contains("index"), "{name}: {error}");
        }
        assert_seeks_never_mislead(&compressed, &raw);
        assert!(salvaged(&compressed, &raw).is_some());
    }
}

#[test]
fn a_false_end_block_cannot_shift_the_frames_after_it() {
    let (frame, entries) = blocks();
    let frame = frame.index(0, &entries, 3);
    let (raw, honest) = (raw().repeat(2), frame.clone().end());
    let [raw_len, compressed_len] = [frame.entry()[0], honest.len() as u64];
    for (raw_len, compressed_len) in [
        (0, compressed_len),
        (raw_len - BLOCK as u64, compressed_len),
        (raw_len + BLOCK as u64, compressed_len),
        (u64::MAX, compressed_len),
        (raw_len, 0),
        (raw_len, 2 * compressed_len),
        (raw_len, u64::MAX),
    ] {
        let forged = frame.clone().end_claiming(raw_len, compressed_len);
        for compressed in [[&forged[..], &honest].concat(), [&honest[..], &forged].concat()] {
            assert!(huff_core::decompress(&compressed).is_err());
            assert_seeks_never_mislead(&compressed, &raw);
        }
    }
}
