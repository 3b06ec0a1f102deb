//! Trained dictionaries: training, their files, and every kind of frame under them.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::sync::LazyLock;

use fastrand::Rng;
use huff_core::io::{seek, write};
use huff_core::*;

use crate::data;

fn line(rng: &mut Rng) -> Vec<u8> {
    let verb = ["GET", "PUT", "DELETE"][data::below(rng, 3)];
    let agent =
        ["curl/8.5.0", "Mozilla/5.0 (X11; Linux x86_64)", "kube-probe"][data::below(rng, 3)];
    let (item, status, millis) = (rng.u32(..100_000), 200 + rng.u32(..4) * 101, rng.u8(..));
    format!("{verb} /api/v2/items/{item} status={status} agent=\"{agent}\" took={millis}ms\n")
        .into()
}

fn lines(rng: &mut Rng, count: usize) -> Vec<Vec<u8>> {
    (0..count).map(|_| line(rng)).collect()
}

/// `len` bytes like the samples.
fn log(rng: &mut Rng, len: usize) -> Vec<u8> {
    std::iter::repeat_with(|| line(rng)).flatten().take(len).collect()
}

static TRAINED: LazyLock<Dictionary> =
    LazyLock::new(|| Dictionary::train(&lines(&mut Rng::with_seed(1), 500), 4096).unwrap());

/// Compresses `raw`, checks that it comes back, and returns the frame.
#[track_caller]
fn round_trip(raw: &[u8], options: Options, dictionary: &Dictionary) -> Vec<u8> {
    let frame = Compressor::new(options).with_dictionary(dictionary).compress(raw).unwrap();
    let restored = Decompressor::new(limits()).with_dictionary(dictionary).decompress(&frame);
    assert!(restored.unwrap() == raw, "{} bytes, {options:?}", raw.len());
    frame
}

fn limits() -> DecodeOptions {
    DecodeOptions::default().with_max_window(4 << 20)
}

fn at(level: u32) -> Options {
    Options::default().with_level(level)
}

#[test]
fn messages_of_any_length_and_kind_come_back_at_every_level() {
    let rng = &mut Rng::with_seed(2);
    for level in 2..=9 {
        for len in (0..40).chain([63, 64, 65, 300, 2048, 16_382, 16_383, 16_384]) {
            let mixed = [log(rng, len / 2), data::repetitive(rng, len - len / 2)].concat();
            for raw in [log(rng, len), mixed, data::any(rng, len), vec![b'e'; len]] {
                assert!(round_trip(&raw, at(level), &TRAINED).len() <= len + 16);
            }
        }
    }
}

#[test]
fn trained_codes_beat_the_same_bytes_as_raw_content_and_higher_levels_do_no_worse() {
    let file = TRAINED.as_bytes();
    let raw_content = Dictionary::from_bytes(&file[8..file.len() - 8]).unwrap();
    let messages = lines(&mut Rng::with_seed(3), 200);
    let total = |level, dictionary| -> usize {
        messages.iter().map(|raw| round_trip(raw, at(level), dictionary).len()).sum()
    };
    let (trained, untrained) = (total(2, &TRAINED), total(2, &raw_content));
    assert!(trained < untrained * 4 / 5, "{trained} and {untrained}");
    assert!(trained < messages.concat().len() / 3, "{trained}");
    assert!(total(6, &TRAINED) <= trained);
}

#[test]
fn a_frame_does_not_depend_on_those_that_were_compressed_before() {
    let rng = &mut Rng::with_seed(4);
    // They outlast the clock of the greedy finder's table.
    let messages: Vec<_> = (0..1500).map(|_| log(rng, 200)).collect();
    for (level, dictionary) in [(2, None), (2, Some(&*TRAINED)), (5, Some(&*TRAINED))] {
        let mut compressor = Compressor::new(at(level).with_short_frames(true));
        if let Some(dictionary) = dictionary {
            compressor = compressor.with_dictionary(dictionary);
        }
        let mut frame = |raw: &Vec<u8>| compressor.compress(raw).unwrap();
        let forwards: Vec<_> = messages.iter().map(&mut frame).collect();
        assert!(messages.iter().rev().map(frame).eq(forwards.into_iter().rev()), "level {level}");
    }
}

#[test]
fn each_flush_delivers_its_data_across_blocks_and_a_sliding_window() {
    let rng = &mut Rng::with_seed(5);
    for level in 2..=9 {
        let options = at(level).with_block_size(4096).with_window(2048);
        let mut writer =
            write::HuffEncoder::with_options(Vec::new(), options).with_dictionary(&TRAINED);
        let mut decoder = Decoder::default().with_dictionary(&TRAINED);
        for _ in 0..60 {
            let len = 1 + (data::below(rng, 10_000) >> rng.u8(..10));
            let piece = if rng.u8(..4) > 0 { log(rng, len) } else { data::repetitive(rng, len) };
            writer.write_all(&piece).unwrap();
            writer.flush().unwrap();
            let (sent, mut received) = (std::mem::take(writer.get_mut()), Vec::new());
            let mut rest = &sent[..];
            while !rest.is_empty() {
                rest = &rest[decoder.decode(rest, &mut []).unwrap().read..];
                received.extend_from_slice(decoder.pending());
                decoder.consume(usize::MAX);
            }
            assert!(received == piece, "level {level}");
        }
    }
}

/// `len` bytes whose statistics change halfway, so that the encoder wants to split them.
fn two_halves(rng: &mut Rng, len: usize) -> Vec<u8> {
    let words: Vec<_> = (0..30).map(|_| data::uniform(rng, 5, 256)).collect();
    let binary =
        std::iter::repeat_with(|| [&words[data::below(rng, 30)][..], &[rng.u8(..)]].concat());
    let binary: Vec<u8> = binary.flatten().take(len / 2).collect();
    [binary, log(rng, len - len / 2)].concat()
}

#[test]
fn matches_in_the_dictionary_hold_in_a_block_of_mixed_data_after_the_window_has_slid() {
    let rng = &mut Rng::with_seed(10);
    let content = data::uniform(rng, 20_000, 256);
    let dictionary = Dictionary::from_bytes(&content).unwrap();
    let raw = [two_halves(rng, 100_000), content].concat().repeat(2);
    for (level, window) in [(2, 1 << 10), (3, 32 << 10), (5, 64 << 10), (7, 16 << 10)] {
        round_trip(&raw, at(level).with_window(window).with_short_frames(false), &dictionary);
    }
}

#[test]
fn an_inherited_offset_beyond_the_window_holds_in_a_block_of_mixed_data() {
    const BLOCK_LEN: usize = 64 << 10;
    const WINDOW: usize = 1 << 10;
    const OFFSET: usize = 40_000;
    let rng = &mut Rng::with_seed(11);
    let content = data::uniform(rng, OFFSET, 256);
    let dictionary = Dictionary::from_bytes(&content).unwrap();
    // A flushed block leaves that offset as the latest. The next one has no earlier match than the
    // repeat at the same offset, where it points into the block itself.
    let first = [data::uniform(rng, WINDOW, 256), content[WINDOW..][..500].to_vec()].concat();
    let mut second = data::uniform(rng, OFFSET, 256);
    second.extend_from_within(..4000);
    second.extend(two_halves(rng, BLOCK_LEN - second.len()));
    for level in [2, 4, 7] {
        let options = at(level).with_window(WINDOW).with_block_size(BLOCK_LEN);
        let mut writer =
            write::HuffEncoder::with_options(Vec::new(), options).with_dictionary(&dictionary);
        writer.write_all(&first).unwrap();
        writer.flush().unwrap();
        writer.write_all(&second).unwrap();
        let frame = writer.finish().unwrap();
        let restored = Decompressor::default().with_dictionary(&dictionary).decompress(&frame);
        assert!(restored.unwrap() == [&first[..], &second].concat(), "level {level}");
    }
}

/// Release 0.2.0 wrote this frame at level 7, with a window of 1 KiB and blocks of 32 KiB, and could not
/// read it. Its data is six times some text and then the dictionary.
#[test]
fn a_frame_whose_blocks_a_release_split_wrongly_is_read_and_its_damage_is_still_found() {
    let content: Vec<u8> =
        (0..600u32).map(|at| ((at * at * 31 / 7 + at / 5) % 251) as u8).collect();
    let dictionary = Dictionary::from_bytes(&content).unwrap();
    let mut decompressor = Decompressor::default().with_dictionary(&dictionary);
    let frame = include_bytes!("displaced.huff");
    let raw = decompressor.decompress(frame).unwrap();
    assert_eq!(raw.windows(content.len()).filter(|&it| it == content).count(), 6);
    assert_eq!((raw.len(), raw.iter().map(|&byte| u32::from(byte)).sum()), (65_536, 7_926_413u32));

    let mut streamed = write::HuffDecoder::new(Vec::new()).with_dictionary(&dictionary);
    frame.chunks(100).for_each(|piece| streamed.write_all(piece).unwrap());
    assert!(streamed.finish().unwrap() == raw);
    for at in (0..frame.len()).step_by(61) {
        let mut damaged = frame.to_vec();
        damaged[at] ^= 4;
        assert!(decompressor.decompress(&damaged).ok().is_none_or(|found| found == raw));
    }
}

#[test]
fn a_message_that_is_unlike_its_dictionary_grows_by_the_id_at_most() {
    let rng = &mut Rng::with_seed(12);
    let words: Vec<_> =
        "and the of unto shall he his they for which were house, people earth".split(' ').collect();
    let raw_content = Dictionary::from_bytes(&log(rng, 4000)).unwrap();
    for count in (1..200).step_by(3) {
        let prose: Vec<_> = (0..count).map(|_| words[data::below(rng, words.len())]).collect();
        let prose = prose.join(" ").into_bytes();
        for (level, dictionary) in [(2, &*TRAINED), (5, &*TRAINED), (2, &raw_content)] {
            let plain = crate::round_trip(&prose, at(level).with_short_frames(true)).len();
            let len = round_trip(&prose, at(level), dictionary).len();
            assert!(len <= plain + 4, "{count} words at level {level}: {len} and {plain}");
        }
    }
}

#[test]
fn every_span_starts_from_the_dictionary() {
    let raw = log(&mut Rng::with_seed(6), (1 << 20) + 5000);
    for options in [at(2), at(4), at(2).with_window(4 << 20)] {
        let frame = round_trip(&raw, options, &TRAINED);
        let mut decoder =
            seek::HuffDecoder::with_options(Cursor::new(frame), limits()).with_dictionary(&TRAINED);
        let mut end = Vec::new();
        decoder.seek(SeekFrom::End(-4000)).unwrap();
        decoder.read_to_end(&mut end).unwrap();
        assert!(end == raw[raw.len() - 4000..]);
    }
}

#[test]
fn every_flipped_bit_and_every_cut_of_a_frame_gives_an_error_or_the_right_data() {
    let mut decompressor = Decompressor::default().with_dictionary(&TRAINED);
    let raw = log(&mut Rng::with_seed(7), 1000);
    for options in [at(2), at(6), at(2).with_short_frames(false)] {
        let frame = round_trip(&raw, options, &TRAINED);
        for at in 0..frame.len() {
            assert!(decompressor.decompress(&frame[..at]).is_err());
            for bit in 0..8 {
                let mut damaged = frame.clone();
                damaged[at] ^= 1 << bit;
                assert!(decompressor.decompress(&damaged).ok().is_none_or(|found| found == raw));
            }
        }
    }
}

#[test]
fn a_damaged_or_cut_file_is_refused_and_not_taken_as_raw_content() {
    let file = TRAINED.as_bytes();
    let is_refused = |bytes: &[u8]| {
        matches!(Dictionary::from_bytes(bytes), Err(Error::InvalidDictionary { .. }))
    };
    for at in 0..file.len() {
        assert!(is_refused(&file[..at]), "cut to {at}");
        for bit in 0..8 {
            let mut damaged = file.to_vec();
            damaged[at] ^= 1 << bit;
            assert!(is_refused(&damaged), "bit {bit} of byte {at}");
        }
    }
    assert!((1..=file.len() - 8).all(|lost| is_refused(&file[lost..])));
    assert!(is_refused(&[file, b"\n"].concat()));
    assert!(is_refused(String::from_utf8_lossy(file).replace('\u{FFFD}', "?").as_bytes()));
}

#[test]
fn too_few_samples_are_told_how_many_are_needed() {
    let mut samples = [lines(&mut Rng::with_seed(8), 7), vec![Vec::new(); 5]].concat();
    let error = Dictionary::train(&samples, 4096).unwrap_err();
    assert!(matches!(error, Error::TooFewSamples { given: 7, needed: 8, .. }));
    assert!(error.to_string().contains("at least 8 samples"));
    samples.push(b"x".to_vec());
    assert!(Dictionary::train(&samples, 4096).is_ok());
    for size in [0, 4095, (8 << 20) + 1] {
        assert!(matches!(Dictionary::train(&samples, size), Err(Error::OptionOutOfRange { .. })));
    }
}

#[test]
fn the_same_samples_give_the_same_dictionary() {
    let samples = lines(&mut Rng::with_seed(1), 500);
    let again = std::thread::spawn(move || Dictionary::train(&samples, 4096)).join().unwrap();
    assert_eq!(again.unwrap().as_bytes(), TRAINED.as_bytes());
}

#[test]
fn any_samples_give_a_dictionary_within_its_size_that_works() {
    let rng = &mut Rng::with_seed(9);
    let sets = [
        vec![b"x".to_vec(); 8],
        vec![vec![0; 20_000]; 8],
        vec![(0..=255).collect(); 100],
        (0..50).map(|_| data::uniform(rng, 1000, 256)).collect(),
        (0..50).map(|len| data::any(rng, 1 + len * len)).collect(),
        data::repetitive(rng, 60_000).chunks(500).map(<[u8]>::to_vec).collect(),
    ];
    for samples in sets {
        let dictionary = Dictionary::train(&samples, 5000).unwrap();
        assert!(dictionary.as_bytes().len() <= 5000);
        for options in [at(2), at(7), at(2).with_short_frames(false)] {
            for raw in [&samples[0], &samples[7], &log(rng, 500)] {
                round_trip(raw, options, &dictionary);
            }
        }
    }
}
