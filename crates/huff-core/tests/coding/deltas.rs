//! What version 4's far copies must find, in a reference and in a stream that repeats.

use std::io::{Cursor, Read, Seek, SeekFrom};

use fastrand::Rng;
use huff_core::io::{salvage, seek};
use huff_core::*;

const MIB: usize = 1 << 20;

fn noise(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    rng.fill(&mut bytes);
    bytes
}

/// The length of the delta, which must restore `new`.
#[track_caller]
fn delta_len(old: &[u8], new: &[u8]) -> usize {
    let reference = Reference::from_bytes(old.to_vec());
    let delta = Compressor::default().with_reference(&reference).compress(new).unwrap();
    assert!(Decompressor::default().with_reference(&reference).decompress(&delta).unwrap() == new);
    delta.len()
}

#[test]
fn reordered_parts_cost_a_few_bytes_each() {
    let rng = &mut Rng::with_seed(1);
    let old = noise(rng, MIB);
    let mut parts: Vec<_> = old.chunks(2000).collect();
    rng.shuffle(&mut parts);
    assert!(delta_len(&old, &parts.concat()) < 8 * parts.len());
}

#[test]
fn a_copy_resumes_after_changes_that_are_too_close_for_any_anchor() {
    let rng = &mut Rng::with_seed(2);
    let old = noise(rng, 240_000);
    let mut new = old.clone();
    new.iter_mut().step_by(24).for_each(|byte| *byte = !*byte);
    assert!(delta_len(&old, &new) < 3 * new.len() / 24);
}

#[test]
fn any_length_of_either_side_is_restored() {
    let bytes = noise(&mut Rng::with_seed(3), 9000);
    for old in [0, 1, 31, 96, 4096, 4097, 9000] {
        for new in [0, 1, 100, 4096, 9000] {
            assert!(delta_len(&bytes[..old], &bytes[9000 - new..]) < new + 100);
        }
    }
}

#[test]
fn a_reference_that_differs_outside_its_id_fails_at_the_copy_even_if_its_crc32c_is_the_same() {
    let mut old = vec![0; 32 * MIB];
    let at = 100 << 10;
    let new = noise(&mut Rng::with_seed(4), 1000);
    old[at..][..1000].copy_from_slice(&new);
    let right = Reference::from_bytes(old.clone());
    let delta = Compressor::default().with_reference(&right).compress(&new).unwrap();
    // CRC-32C cannot see its own polynomial.
    let polynomial = [0xF1, 0x76, 0xEC, 0x05, 0x01];
    old[at + 500..].iter_mut().zip(polynomial).for_each(|(byte, flip)| *byte ^= flip);
    let wrong = Reference::from_bytes(old);
    assert_eq!(wrong.id(), right.id());
    let result = Decompressor::default().with_reference(&wrong).decompress(&delta);
    assert!(matches!(result, Err(Error::ReferenceMismatch { .. })), "{result:?}");
}

#[test]
fn a_reference_needs_version_4() {
    let reference = Reference::from_bytes(b"old");
    for format in [Format::Huff, Format::Gzip] {
        let compressor = Compressor::new(Options::default().with_format(format));
        let error = compressor.with_reference(&reference).compress(b"new").unwrap_err();
        assert!(matches!(error, Error::OptionNotInFormat { option: "a reference", .. }));
    }
}

fn long(window: usize) -> Options {
    Options::default().with_format(Format::HuffV4).with_window(window).with_index(true)
}

#[test]
fn a_frame_may_follow_one_that_ends_with_far_copies() {
    let data = noise(&mut Rng::with_seed(9), 1000).repeat(3);
    let frame = Compressor::new(long(8 * MIB).with_block_size(1000)).compress(&data).unwrap();
    let (frames, mut restored) = (frame.repeat(2), Vec::new());
    let mut decoder = io::read::HuffDecoder::with_options(&frames[..], DecodeOptions::unlimited());
    decoder.read_to_end(&mut restored).unwrap();
    assert!(frame.len() < 1300 && restored == data.repeat(2));
}

#[test]
fn data_that_repeats_for_many_windows_is_stored_once() {
    let unit = noise(&mut Rng::with_seed(5), 3 * MIB + 77);
    let data = unit.repeat(9);
    let compressed = Compressor::new(long(5 * MIB)).compress(&data).unwrap();
    assert!(compressed.len() < unit.len() + unit.len() / 100, "{}", compressed.len());
    let limits = DecodeOptions::unlimited();
    assert!(Decompressor::new(limits).decompress(&compressed).unwrap() == data);
    let (mut decoder, mut end) =
        (seek::HuffDecoder::with_options(Cursor::new(compressed), limits), Vec::new());
    decoder.seek(SeekFrom::End(-1000)).and_then(|_| decoder.read_to_end(&mut end)).unwrap();
    assert!(end.len() == 1000 && data.ends_with(&end));
}

#[test]
fn each_of_many_generations_builds_on_the_last_and_can_still_be_sought() {
    let rng = &mut Rng::with_seed(6);
    let (mut page, mut data) = (noise(rng, 20_000), Vec::new());
    for _ in 0..200 {
        (0..20).for_each(|_| page[rng.u32(..20_000) as usize] = rng.u8(..));
        data.extend(&page);
    }
    let compressed =
        Compressor::new(long(8 * MIB).with_block_size(20_000)).compress(&data).unwrap();
    assert!(compressed.len() < data.len() / 20, "{}", compressed.len());
    let limits = DecodeOptions::unlimited();
    let mut found = Vec::new();
    seek::HuffDecoder::with_options(Cursor::new(compressed), limits)
        .read_to_end(&mut found)
        .unwrap();
    assert!(found == data);
}

#[test]
fn salvage_loses_only_the_copies_of_the_damaged_bytes() {
    const BLOCK: usize = 128 << 10;
    let unit = noise(&mut Rng::with_seed(7), 4 * MIB);
    let mut data = unit.repeat(2);
    let mut compressed =
        Compressor::new(long(8 * MIB).with_block_size(BLOCK)).compress(&data).unwrap();
    compressed[4 * MIB - 5000] ^= 1;
    data.chunks_mut(4 * MIB).for_each(|span| span[4 * MIB - BLOCK..].fill(0));
    let mut found = Vec::new();
    salvage(&compressed[..], &mut found, DecodeOptions::unlimited(), drop).unwrap();
    assert!(found == data);
}
