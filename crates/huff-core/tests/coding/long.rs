//! Windows above 1 MiB: far copies through every coder, and under seeking and salvage.

use std::cell::Cell;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;

use fastrand::Rng;
use huff_core::internal::Outliner;
use huff_core::internal::batch::{DecodeSplitter, EncodeSplitter};
use huff_core::io::{bufread, salvage, seek};
use huff_core::*;

use crate::jobs::in_batches;
use crate::levels::pieces;
use crate::{data, flushed};

const MIB: usize = 1 << 20;
const SPAN: usize = 4 * MIB;
const BLOCK: usize = 256 << 10;

fn long(window: usize) -> Options {
    Options::default().with_level(2).with_window(window).with_index(true)
}

fn limits() -> DecodeOptions {
    DecodeOptions::unlimited()
}

fn noise(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    rng.fill(&mut bytes);
    bytes
}

#[track_caller]
fn round_trip(raw: &[u8], options: Options) -> Vec<u8> {
    let compressed = Compressor::new(options).compress(raw).unwrap();
    assert!(Decompressor::new(limits()).decompress(&compressed).unwrap() == raw, "{options:?}");
    compressed
}

/// `len` zeros but for each of `parts`, at its offset.
fn laid_out(len: usize, parts: &[(usize, &[u8])]) -> Vec<u8> {
    let mut raw = vec![0; len];
    parts.iter().for_each(|&(at, part)| raw[at..][..part.len()].copy_from_slice(part));
    raw
}

/// New files, copies of earlier ones with a few changes, and runs of zeros.
fn archive(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut raw = data::repetitive(rng, 50_000);
    while raw.len() < len {
        let (start, size) = (raw.len(), 1 + data::below(rng, 300_000));
        match rng.u8(..5) {
            0 => raw.extend(data::repetitive(rng, size / 4)),
            1 => raw.resize(start + size, 0),
            _ => {
                let from = data::below(rng, start);
                raw.extend_from_within(from..start.min(from + size));
                for _ in 0..rng.u8(..) / 8 {
                    let at = start + data::below(rng, raw.len() - start);
                    raw[at] = rng.u8(..);
                }
            }
        }
    }
    raw.truncate(len);
    raw
}

fn kinds(compressed: &[u8]) -> Vec<&'static str> {
    let mut kinds = Vec::new();
    Outliner::new(limits()).feed(compressed, |block| kinds.push(block.kind)).unwrap();
    kinds
}

/// The data that salvage writes, and the ranges of it that it reports as lost.
fn salvaged(damaged: &[u8]) -> (Vec<u8>, Vec<Range<u64>>) {
    let (mut found, mut lost) = (Vec::new(), Vec::new());
    salvage(damaged, &mut found, limits(), |loss| lost.push(loss.plain)).unwrap();
    (found, lost)
}

#[test]
fn a_second_copy_costs_under_a_hundredth_of_itself_if_the_window_reaches_it() {
    let file = noise(&mut Rng::with_seed(1), MIB);
    let raw = laid_out(11 * MIB, &[(1234, &file), (9 * MIB + 77, &file)]);
    assert!(round_trip(&raw, long(9 * MIB)).len() < MIB + MIB / 100);
    assert!(round_trip(&raw, long(2 * MIB)).len() > 2 * MIB);
}

#[test]
fn a_period_is_paid_for_once() {
    for period in [1024, 300_000, 5 * MIB] {
        let mut raw = noise(&mut Rng::with_seed(2), period).repeat(13 * MIB / period + 1);
        raw.truncate(13 * MIB);
        assert!(round_trip(&raw, long(16 * MIB)).len() < period + raw.len() / 1000, "{period}");
    }
}

#[test]
fn scattered_changes_to_a_far_copy_cost_a_few_bytes_each() {
    let file = noise(&mut Rng::with_seed(3), MIB);
    let mut changed = file.clone();
    changed.iter_mut().step_by(200).for_each(|byte| *byte ^= 1);
    let raw = laid_out(6 * MIB, &[(0, &file), (5 * MIB, &changed)]);
    assert!(round_trip(&raw, long(8 * MIB)).len() < MIB + 4 * MIB / 200);
}

#[test]
fn every_coder_writes_and_reads_the_same_bytes_wherever_the_input_is_cut() {
    let rng = &mut Rng::with_seed(4);
    let raw = archive(rng, 2 * SPAN + 300_000);
    for (options, longest) in [
        (long(128 * MIB), usize::MAX),
        (long(MIB + 1).with_block_size(70_000), 3 * MIB),
        (long(5 * MIB).with_level(4).with_block_size(MIB), 40_000),
    ] {
        let parts = pieces(rng, &raw, longest);
        let expected = flushed(parts.clone(), options).concat();
        assert!(kinds(&expected).contains(&"far"));
        assert!(parts.len() > 1 || round_trip(&raw, options) == expected);
        let compressed = in_batches(EncodeSplitter::from(options), parts, 100_000);
        assert!(compressed == (expected.clone(), Ok(())), "{options:?}");
        for longest in [usize::MAX, 30_000] {
            let restored =
                in_batches(DecodeSplitter::from(limits()), pieces(rng, &expected, longest), 9000);
            assert!(restored == (raw.clone(), Ok(())), "{options:?}");
        }
        let mut restored = Vec::new();
        bufread::HuffDecoder::with_options(&expected[..], limits())
            .read_to_end(&mut restored)
            .unwrap();
        assert!(restored == raw, "{options:?}");
    }
}

#[test]
fn small_blocks_with_far_copies_round_trip_at_every_level() {
    let rng = &mut Rng::with_seed(5);
    for level in 2..=9 {
        let raw = archive(rng, 150_000);
        let options = long(2 * MIB).with_level(level).with_block_size(256 << (level % 5));
        let compressed = flushed(pieces(rng, &raw, 9000), options).concat();
        assert!(Decompressor::new(limits()).decompress(&compressed).unwrap() == raw, "{level}");
    }
}

#[test]
fn a_frame_owes_nothing_to_the_one_before_it() {
    let rng = &mut Rng::with_seed(6);
    let [first, second] = [(); 2].map(|()| noise(rng, BLOCK).repeat(3));
    let mut compressor = Compressor::new(long(2 * MIB));
    let frames = [&first, &second, &first].map(|raw| compressor.compress(raw).unwrap());
    assert!(frames[0] == frames[2]);
    let (stream, raw) = (frames.concat(), [&first[..], &second, &first].concat());
    assert!(Decompressor::new(limits()).decompress(&stream).unwrap() == raw);
    assert!(
        in_batches(DecodeSplitter::from(limits()), [&stream[..]], MIB) == (raw.clone(), Ok(()))
    );
    assert!(salvaged(&stream) == (raw.clone(), vec![]));
    let mut decoder = seek::HuffDecoder::with_options(Cursor::new(stream), limits());
    for block in [5, 2, 8, 4, 1] {
        let mut part = [0; 100];
        decoder.seek(SeekFrom::Start((block * BLOCK) as u64)).unwrap();
        decoder.read_exact(&mut part).unwrap();
        assert_eq!(part, raw[block * BLOCK..][..100]);
    }
}

#[test]
fn the_default_decoder_refuses_a_long_window_and_says_what_would_do() {
    let compressed = round_trip(b"small", long(3 * MIB));
    assert_eq!(compressed[4], 3);
    let error = decompress(&compressed).unwrap_err();
    assert!(matches!(error, Error::WindowLimit { size, limit: MIB, .. } if size == 3 * MIB));
    assert!(error.to_string().ends_with("needs a limit of 3145728"), "{error}");
    assert_eq!(decompressed_len(&compressed), Ok(5));
    assert_eq!(round_trip(b"small", long(MIB))[4], 2);
    let largest = if usize::BITS < 64 { 1 << 30 } else { 1 << 31 };
    round_trip(b"small", long(largest));
    assert!(long(largest + 1).validate().is_err());
}

/// A source that counts the bytes that are read from it.
struct Metered<'a>(Cursor<&'a [u8]>, &'a Cell<usize>);

impl Read for Metered<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.0.read(buf).inspect(|len| self.1.set(self.1.get() + len))
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn a_seek_reads_its_own_span_and_those_that_it_copies_from() {
    let rng = &mut Rng::with_seed(7);
    let files = [(); 4].map(|()| noise(rng, MIB));
    let mut parts: Vec<(usize, &[u8])> = (0..4).map(|n| (n * SPAN, &files[n][..])).collect();
    parts.extend([(4 * SPAN, &files[1][..]), (5 * SPAN, &files[1][..])]);
    let raw = laid_out(5 * SPAN + MIB, &parts);
    let (compressed, read) = (round_trip(&raw, long(64 * MIB)), Cell::new(0));
    let source = Metered(Cursor::new(&compressed), &read);
    let mut decoder = seek::HuffDecoder::with_options(source, limits());
    let mut part = [0; 1000];
    for (offset, most) in
        [(5 * SPAN + 300_000, 2 * MIB + MIB / 2), (4 * SPAN + 600_000, MIB + MIB / 8)]
    {
        decoder.seek(SeekFrom::Start(offset as u64)).unwrap();
        decoder.read_exact(&mut part).unwrap();
        assert_eq!(part, raw[offset..][..1000]);
        assert!(read.replace(0) < most);
    }
}

#[test]
fn seeks_anywhere_give_the_data_with_or_without_an_index() {
    let rng = &mut Rng::with_seed(8);
    let raw = archive(rng, 3 * SPAN + 100_000);
    for options in [long(128 * MIB), long(2 * MIB).with_index(false)] {
        let stream = [compress(b"ahead"), round_trip(&raw, options)].concat();
        let mut decoder = seek::HuffDecoder::with_options(Cursor::new(stream), limits());
        let mut part = vec![0; 300_000];
        for _ in 0..8 {
            let offset = data::below(rng, raw.len() - part.len());
            decoder.seek(SeekFrom::Start(5 + offset as u64)).unwrap();
            decoder.read_exact(&mut part).unwrap();
            assert!(part == raw[offset..][..part.len()], "{offset}");
        }
    }
}

#[test]
fn damage_takes_the_blocks_that_copy_from_it_and_goes_no_further() {
    let rng = &mut Rng::with_seed(9);
    let [first, second] = [(); 2].map(|()| noise(rng, BLOCK / 2));
    // The block that copies `first` is the only source of `second`.
    let parts = [(0, &first[..]), (SPAN, &first), (SPAN + BLOCK / 2, &second), (2 * SPAN, &second)];
    let raw = laid_out(2 * SPAN + BLOCK / 2, &parts);
    let mut damaged = round_trip(&raw, long(16 * MIB));
    damaged[1000] ^= 1;

    let (found, lost) = salvaged(&damaged);
    let mut expected = raw.clone();
    lost.iter().for_each(|range| expected[range.start as usize..range.end as usize].fill(0));
    assert!(found == expected);
    assert!(lost.contains(&(SPAN as u64..(SPAN + BLOCK) as u64)), "{lost:?}");
    assert!(found[2 * SPAN..] == second);

    let mut decoder = seek::HuffDecoder::with_options(Cursor::new(&damaged), limits());
    decoder.seek(SeekFrom::Start((SPAN + BLOCK - 1) as u64)).unwrap();
    assert_eq!(decoder.read(&mut [0]).unwrap_err().kind(), io::ErrorKind::InvalidData);
    let mut rest = Vec::new();
    decoder.seek(SeekFrom::Start(2 * SPAN as u64)).unwrap();
    decoder.read_to_end(&mut rest).unwrap();
    assert!(rest == second);
}

#[test]
fn every_flipped_bit_and_every_cut_gives_an_error_or_the_right_data() {
    let rng = &mut Rng::with_seed(10);
    let mut raw = data::text(rng, 2048).repeat(3);
    raw[5000] ^= 1;
    let compressed = round_trip(&raw, long(2 * MIB).with_block_size(2048));
    assert_eq!(kinds(&compressed)[1..], ["far"; 2]);
    let mut decompressor = Decompressor::new(limits());
    // The first block's body is like any in version 2.
    for at in (0..40).chain(compressed.len() - 150..compressed.len()) {
        assert!(decompressor.decompress(&compressed[..at]).is_err());
        for bit in 0..8 {
            let mut damaged = compressed.clone();
            damaged[at] ^= 1 << bit;
            assert!(decompressor.decompress(&damaged).ok().is_none_or(|found| found == raw));
        }
    }
}
