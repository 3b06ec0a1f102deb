//! Short frames, and how frames name their dictionaries.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use fastrand::Rng;
use huff_core::internal::batch::{DecodeSplitter, EncodeSplitter};
use huff_core::io::{bufread, salvage, salvage_with_dictionaries, seek, write};
use huff_core::*;

use crate::jobs::in_batches;
use crate::{data, flushed, round_trip};

fn short(level: u32) -> Options {
    Options::default().with_level(level).with_short_frames(true)
}

fn is_short(frame: &[u8]) -> bool {
    frame[1] != b'H'
}

fn line(number: u32) -> Vec<u8> {
    format!("the order was shipped to warehouse {number:06} by the night train").into_bytes()
}

fn dictionary(number: u32) -> Dictionary {
    Dictionary::from_bytes(&line(number)).unwrap()
}

fn compressor(dictionary: &Dictionary) -> Compressor {
    Compressor::default().with_dictionary(dictionary)
}

/// Frames of every sort, joined, and their data.
fn mixed_stream(rng: &mut Rng, count: usize) -> (Vec<Vec<u8>>, Vec<u8>) {
    let options = [short(1), short(2), short(2), short(2), Options::default().with_level(2)];
    let mut compressors = options.map(Compressor::new);
    let (mut frames, mut raw) = (Vec::new(), Vec::new());
    for _ in 0..count {
        let len = data::below(rng, 2000) >> rng.u8(..12);
        let message = data::text(rng, len);
        frames.push(compressors[data::below(rng, 5)].compress(&message).unwrap());
        raw.extend(message);
    }
    (frames, raw)
}

#[test]
fn framing_takes_9_to_12_bytes_and_4_more_with_an_id() {
    let rng = &mut Rng::with_seed(1);
    let classes = [(0, 9), (63, 9), (64, 10), (1023, 10), (1024, 11), (16_384, 12), (262_143, 12)];
    for (len, framing) in classes {
        let mut noise = vec![0; len];
        rng.fill(&mut noise);
        assert_eq!(round_trip(&noise, short(2)).len(), len + framing);
        assert_eq!(round_trip(&noise, short(1).with_block_size(1 << 20)).len(), len + framing);
        assert_eq!(compressor(&dictionary(1)).compress(&noise).unwrap().len(), len + framing + 4);
    }
}

#[test]
fn a_frame_that_is_flushed_or_fills_a_block_is_as_it_would_be_without_the_option() {
    let raw = data::text(&mut Rng::with_seed(2), 4096);
    for level in [1, 2] {
        let options = short(level).with_block_size(4096);
        let usual = options.with_short_frames(false);
        assert!(is_short(&round_trip(&raw[1..], options)));
        assert_eq!(round_trip(&raw, options), round_trip(&raw, usual));
        assert_eq!(flushed([&raw[..99]], options), flushed([&raw[..99]], usual));
    }
    assert!(short(1).with_method(Method::Words).validate().is_err());
}

#[test]
fn every_encoder_writes_the_same_frame() {
    let (rng, dictionary) = (&mut Rng::with_seed(3), dictionary(1));
    for len in [0, 1, 100, 5000, 262_143, 262_144, 1_200_000] {
        let raw = data::repetitive(rng, len);
        let expected = compressor(&dictionary).compress(&raw).unwrap();
        assert_eq!(is_short(&expected), len < 262_144);
        let mut writer = write::HuffEncoder::new(Vec::new()).with_dictionary(&dictionary);
        raw.chunks(777).for_each(|piece| writer.write_all(piece).unwrap());
        assert!(writer.finish().unwrap() == expected, "{len}");
        let mut splitter = EncodeSplitter::from(Options::default());
        splitter.set_dictionary(&dictionary);
        assert!(in_batches(splitter, [&raw[..]], 9000) == (expected.clone(), Ok(())), "{len}");
        let mut splitter = DecodeSplitter::from(DecodeOptions::default());
        splitter.add_dictionary(&dictionary);
        assert!(in_batches(splitter, [&expected[..]], 9000) == (raw, Ok(())), "{len}");
    }
}

#[test]
fn a_decoder_that_is_fed_byte_by_byte_stops_at_each_frames_end() {
    let (frames, raw) = mixed_stream(&mut Rng::with_seed(4), 100);
    let stream = frames.concat();
    let (mut source, mut restored) =
        (std::io::BufReader::with_capacity(1, &stream[..]), Vec::new());
    for frame in &frames {
        let mut decoder = bufread::HuffDecoder::new(&mut source);
        decoder.multiple_members(false);
        decoder.read_to_end(&mut restored).unwrap();
        assert_eq!(decoder.total_in(), frame.len() as u64);
    }
    assert_eq!(restored, raw);
    assert_eq!(decompressed_len(&stream), Ok(raw.len() as u64));
    assert_eq!(in_batches(DecodeSplitter::from(DecodeOptions::default()), [&stream[..]], 7).0, raw);
}

#[test]
fn every_flipped_bit_and_every_cut_gives_an_error_or_the_right_data() {
    let dictionary = dictionary(1);
    let mut decompressor = Decompressor::default().with_dictionary(&dictionary);
    let text = data::repetitive(&mut Rng::with_seed(5), 1500);
    for raw in [&[][..], b"x", &line(2), &text] {
        for frame in [round_trip(raw, short(2)), compressor(&dictionary).compress(raw).unwrap()] {
            for at in 0..frame.len() {
                let cut = decompressor.decompress(&frame[..at]);
                assert!(matches!(cut, Err(Error::UnexpectedEof { .. })), "{cut:?}");
                for bit in 0..8 {
                    let mut damaged = frame.clone();
                    damaged[at] ^= 1 << bit;
                    assert!(
                        decompressor.decompress(&damaged).ok().is_none_or(|found| found == raw)
                    );
                }
            }
        }
    }
}

#[test]
fn limits_apply_to_short_frames() {
    let frame = round_trip(&[7; 5000], short(2));
    let refusal = |limits| Decompressor::new(limits).decompress(&frame).err();
    let limits = DecodeOptions::default();
    assert!(matches!(refusal(limits.with_max_output(4999)), Some(Error::OutputLimit { .. })));
    assert!(matches!(refusal(limits.with_max_block_size(4999)), Some(Error::BlockLimit { .. })));
    assert_eq!(
        refusal(limits.with_max_output(5000).with_max_block_size(5000).with_max_window(0)),
        None
    );
}

#[test]
fn thousands_of_joined_frames_can_be_listed_and_sought_even_before_zeros() {
    let rng = &mut Rng::with_seed(6);
    let (mut frames, raw) = mixed_stream(rng, 9000);
    // It ends in zeros of its own.
    frames.push(round_trip(b"", short(2)));
    let stream = [frames.concat(), vec![0; 100]].concat();
    let limits = DecodeOptions::default().with_trailing_zeros(true);
    let listed = seek::frames_with_options(Cursor::new(&stream), limits);
    let lens: Vec<u64> = listed.map(|frame| frame.unwrap().compressed_len()).collect();
    assert!(lens.into_iter().eq(frames.iter().rev().map(|frame| frame.len() as u64)));
    let mut decoder = seek::HuffDecoder::with_options(Cursor::new(&stream), limits);
    assert_eq!(decoder.seek(SeekFrom::End(0)).unwrap(), raw.len() as u64);
    for _ in 0..20 {
        let (offset, mut part) = (data::below(rng, raw.len() - 3000), [0; 3000]);
        decoder.seek(SeekFrom::Start(offset as u64)).unwrap();
        decoder.read_exact(&mut part).unwrap();
        assert_eq!(part, raw[offset..][..3000]);
    }
}

#[test]
fn a_header_inside_a_stored_message_does_not_mislead_the_list() {
    let rng = &mut Rng::with_seed(7);
    let mut noise = vec![0; 300];
    rng.fill(&mut noise);
    // Without its check, the inner frame claims to end just where the outer one does.
    let inner = round_trip(&noise, short(2));
    let outer = round_trip(&inner[..inner.len() - 4], short(2));
    assert_eq!(outer.len(), inner.len() + 6);
    let listed = seek::frames(Cursor::new(&outer)).map(|frame| frame.unwrap().offset());
    assert_eq!(listed.collect::<Vec<_>>(), [0]);
}

#[test]
fn salvage_loses_only_the_damaged_frame() {
    let dictionaries = [dictionary(1)];
    let frames = [2, 3, 4].map(|n| compressor(&dictionaries[0]).compress(&line(n)).unwrap());
    let (start, end, len) = (frames[0].len(), frames[0].len() + frames[1].len(), line(3).len());
    for (at, zeros) in [(end - 5, len), (start + 3, 0)] {
        let (mut damaged, mut found, mut lost) = (frames.concat(), Vec::new(), Vec::new());
        damaged[at] ^= 0x55;
        let report = |loss: io::Loss| lost.push((loss.compressed, loss.exact));
        let limits = DecodeOptions::default();
        salvage_with_dictionaries(&damaged[..], &mut found, limits, &dictionaries, report).unwrap();
        assert_eq!(found, [line(2), vec![0; zeros], line(4)].concat());
        assert_eq!(lost, [(start as u64..end as u64, zeros > 0)]);
    }
    let error = salvage(&frames[0][..], Vec::new(), DecodeOptions::default(), drop).unwrap_err();
    assert!(error.to_string().contains(&format!("{:08x}", dictionaries[0].id())));
}

#[test]
fn a_decoder_picks_among_its_dictionaries_and_names_one_that_it_lacks() {
    let [old, new] = [1, 2].map(dictionary);
    let large = line(5).repeat(40_000);
    for raw in [line(5), large] {
        let stream =
            [&old, &new, &old].map(|each| compressor(each).compress(&raw).unwrap()).concat();
        let mut decompressor = Decompressor::default().with_dictionary(&old);
        let error = decompressor.decompress(&stream).unwrap_err();
        assert!(matches!(error, Error::MissingDictionary { id, .. } if id == new.id()));
        assert!(decompressor.with_dictionary(&new).decompress(&stream).unwrap() == raw.repeat(3));
        let ids = seek::frames(Cursor::new(&stream)).map(|frame| frame.unwrap().dictionary_id());
        assert!(ids.eq([&old, &new, &old].map(|each| Some(each.id()))));
        let decoder = seek::HuffDecoder::new(Cursor::new(&stream));
        let (mut decoder, mut end) =
            (decoder.with_dictionary(&new).with_dictionary(&old), Vec::new());
        decoder.seek(SeekFrom::End(-50)).unwrap();
        decoder.read_to_end(&mut end).unwrap();
        assert_eq!(end, raw[raw.len() - 50..]);
    }
}

#[test]
fn two_dictionaries_with_one_id_are_told_apart() {
    let [right, wrong] = [39216, 138128].map(dictionary);
    assert_eq!(right.id(), wrong.id());
    for raw in [vec![], b"no match".to_vec(), line(39216), line(39216).repeat(5000)] {
        let frame = compressor(&right).compress(&raw).unwrap();
        let mut decompressor = Decompressor::default().with_dictionary(&wrong);
        let error = decompressor.decompress(&frame).unwrap_err();
        assert!(matches!(error, Error::DictionaryMismatch { id, .. } if id == right.id()));
        assert!(decompressor.with_dictionary(&right).decompress(&frame).unwrap() == raw);
    }
}

#[test]
fn a_dictionary_implies_level_2_and_is_an_error_at_level_1() {
    let (dictionary, raw) = (dictionary(1), line(2));
    let with = |options| Compressor::new(options).with_dictionary(&dictionary).compress(&raw);
    assert_eq!(with(Options::default()), with(short(2)));
    assert!(!is_short(&with(Options::default().with_short_frames(false)).unwrap()));
    assert!(matches!(with(short(1)), Err(Error::OptionOutOfRange { given: 1, .. })));
}

#[test]
fn a_dictionary_that_is_given_during_a_frame_applies_to_the_next() {
    let dictionary = dictionary(1);
    let mut writer = write::HuffEncoder::new(Vec::new());
    writer.write_all(&line(2)).unwrap();
    let mut writer = writer.with_dictionary(&dictionary);
    writer.end_frame().unwrap();
    writer.write_all(&line(3)).unwrap();
    let expected = [compress(&line(2)), compressor(&dictionary).compress(&line(3)).unwrap()];
    assert_eq!(writer.finish().unwrap(), expected.concat());
}

/// Options under which a small input has far copies, and such an input of `len` bytes.
fn long_and_short(len: usize) -> (Options, Vec<u8>) {
    let options = short(4).with_format(Format::HuffV4).with_window(8 << 20);
    (options, data::uniform(&mut Rng::with_seed(1), len / 3, 256).repeat(3))
}

#[test]
fn threads_judge_a_short_frame_by_its_data_and_not_by_what_far_copies_leave() {
    for len in [3000, 300_000] {
        let (options, raw) = long_and_short(len);
        let (frame, _) = in_batches(EncodeSplitter::from(options), [&raw[..]], usize::MAX);
        assert!(frame == Compressor::new(options).compress(&raw).unwrap());
        assert!(Decompressor::new(DecodeOptions::unlimited()).decompress(&frame).unwrap() == raw);
    }
}

#[test]
fn a_frame_that_ends_during_the_search_for_a_flush_keeps_its_far_copies() {
    let (options, raw) = long_and_short(3000);
    let mut encoder = Encoder::new(options);
    internal::sliced::buffer(&mut encoder, &raw);
    internal::sliced::search_ahead(&mut encoder, std::num::NonZeroUsize::MIN);
    encoder.finish().unwrap();
    let mut decompressor = Decompressor::new(DecodeOptions::unlimited());
    assert!(decompressor.decompress(encoder.pending()).unwrap() == raw);
}
