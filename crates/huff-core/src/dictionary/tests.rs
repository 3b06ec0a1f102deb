//! Blocks under a dictionary, below the frame layer, so that no check stands before the decoder.

use fastrand::Rng;

use crate::arch::matches::Fault;
use crate::block::{Kind, SLACK};
use crate::error::Damage;
use crate::method::{self, Source};
use crate::{Compressor, Decompressor, Dictionary, Options};

const WINDOW: usize = 4096;

fn line(rng: &mut Rng) -> Vec<u8> {
    let status = ["delivered", "in transit", "returned to its sender", "lost"][rng.usize(..4)];
    let (id, depot) = (rng.u32(..), rng.u8(..12));
    format!("{{\"parcel\":\"{id:08x}\",\"status\":\"{status}\",\"depot\":{depot}}}\n").into()
}

fn trained() -> Dictionary {
    let rng = &mut Rng::with_seed(1);
    Dictionary::train(&(0..300).map(|_| line(rng)).collect::<Vec<_>>(), 4096).unwrap()
}

/// Sends `blocks` as one span, and returns the length of their bodies.
fn round_trip(level: u32, dictionary: Option<&Dictionary>, blocks: &[Vec<u8>]) -> usize {
    let options = Options::default().with_level(level).with_window(WINDOW);
    let mut encoder = method::encoder(&options, dictionary);
    let mut decoder = method::levels_decoder(WINDOW, dictionary);
    encoder.reset();
    decoder.reset();
    let (all, mut position, mut total) = (blocks.concat(), 0, 0);
    for block in blocks {
        let start = position.min(WINDOW);
        let bytes = &all[position - start..position + block.len()];
        let mut body = vec![0; block.len() + SLACK];
        let encoded = encoder.encode(Source { bytes, start, position }, false, &mut body);
        let mut restored = [&bytes[..start], &vec![0; block.len()]].concat();
        decoder.decode(encoded.kind, &body[..encoded.len], &mut restored, start).unwrap();
        decoder.commit();
        assert_eq!(restored, bytes);
        (position, total) = (position + block.len(), total + encoded.len);
    }
    total
}

#[test]
fn a_dictionary_shortens_the_first_messages_and_costs_the_later_ones_little() {
    let (dictionary, rng) = (trained(), &mut Rng::with_seed(2));
    let lines: Vec<_> = (0..400).map(|_| line(rng)).collect();
    for level in 2..=9 {
        let both = |blocks| [Some(&dictionary), None].map(|used| round_trip(level, used, blocks));
        let [with, without] = both(&lines[..1]);
        assert!(2 * with < without, "level {level}: {with} and {without}");
        let [with, without] = both(&lines);
        assert!(with < without + without / 16, "level {level}: {with} and {without}");
    }
}

#[test]
fn raw_content_stays_in_reach_after_the_window_has_slid() {
    let rng = &mut Rng::with_seed(3);
    let old: Vec<u8> = (0..200_000).map(|_| rng.u8(..)).collect();
    let mut new = old.clone();
    for _ in 0..50 {
        let at = rng.usize(..new.len() - 10);
        new.splice(at..at + rng.usize(..10), [1, 2, 3]);
    }
    let dictionary = Dictionary::from_bytes(&old).unwrap();
    for (level, block_len) in [(2, 3000), (2, 70_000), (6, 70_000), (9, 20_000)] {
        let blocks: Vec<_> = new.chunks(block_len).map(<[u8]>::to_vec).collect();
        let len = round_trip(level, Some(&dictionary), &blocks);
        assert!(len < 1500, "level {level}: {len}");
    }
}

#[test]
fn a_match_runs_from_the_dictionary_into_the_block_and_starts_no_earlier() {
    // The body of the example in docs/format/matches.md, cut to one sequence without literals: a
    // match of 5 + 3 bytes at offset 3.
    let body = [1, 0, 0, 0, 0, 0, 1, 0xD4, 1, 2];
    let decode = |content: &[u8]| {
        let dictionary = Dictionary::from_bytes(content).unwrap();
        let (mut decoder, mut raw) = (method::levels_decoder(WINDOW, Some(&dictionary)), [0; 8]);
        decoder.decode(Kind::Matches, &body, &mut raw, 0).map(|()| raw).ok()
    };
    assert_eq!(decode(b"xabc"), Some(*b"abcabcab"));
    assert_eq!(decode(b"bc"), None);
}

/// The example of `docs/format/dictionaries.md`.
fn example_file() -> Vec<u8> {
    let numbers = [&[0x66; 24][..], &[0x77; 16]].concat();
    [
        &b"\xB7hufdic\xE1\x01\x01\0\0\x02\0\0\x04\0\0"[..],
        &[1, 1, 0, 0, 0, 3, 1].repeat(5),
        &[1, 0, 20, 0, 0, 6],
        &[0x88; 128],
        &numbers.repeat(3),
        &[0x88; 40],
        &[0x99; 48],
        b"\x01the quick brown fox \xEA\x57\xAD\x72\xB7hufdic\xE1",
    ]
    .concat()
}

/// Decodes a preset body for `len` bytes.
fn decode_preset(dictionary: &Dictionary, body: &[u8], len: usize) -> Result<Vec<u8>, Damage> {
    let (mut decoder, mut raw) = (method::levels_decoder(WINDOW, Some(dictionary)), vec![0; len]);
    decoder.decode(Kind::Modelled, body, &mut raw, 0).map(|()| raw)
}

/// A body from the bits of its front and back strings.
fn preset_body(front: &str, back: &str) -> Vec<u8> {
    let pack = |bits: &str| -> Vec<u8> {
        let byte = |bits: &[u8]| bits.iter().rfold(0, |byte, bit| byte << 1 | (bit - b'0'));
        bits.replace(' ', "").as_bytes().chunks(8).map(byte).collect()
    };
    pack(front).into_iter().chain(pack(back).into_iter().rev()).collect()
}

#[test]
fn the_example_of_the_specification_decodes() {
    let dictionary = Dictionary::from_bytes(&example_file()).unwrap();
    assert_eq!((dictionary.id(), dictionary.salt()), (0x7861_32AA, 0xA015_9770));
    let frame = b"\xF5\xB4\x79\x2D\xAA\x32\x61\x78\x43\
                  \xB0\x05\xA1\xE6\x40\x0C\x10\x80\x08\x00\x86\x53\x02\xF3\x3A";
    let decoded = Decompressor::default().with_dictionary(&dictionary).decompress(frame);
    assert_eq!(decoded.unwrap(), b"the quick fox hahahaha!");
}

#[test]
fn a_preset_body_that_breaks_a_rule_is_refused_for_it() {
    let dictionary = Dictionary::from_bytes(&example_file()).unwrap();
    let decode = |front, back, len| decode_preset(&dictionary, &preset_body(front, back), len);
    assert_eq!(decode("000000 0", "000000 001011", 20).unwrap(), b"the quick brown fox ");
    assert_eq!(decode("000001 01111000", "", 1).unwrap(), b"x");
    let past_end = Damage("a match runs past the end of the dictionary");
    for (front, back, len, damage) in [
        ("000000 0", "000000 001100", 21, past_end),
        ("000000 0", "000000 001011", 19, Fault::Length.into()),
        ("000010 01111000", "01111000", 1, Fault::Length.into()),
        ("000000 0", "000001 001011", 20, Fault::Literals.into()),
        // The distance 21, and the offset 2 after one literal.
        ("000000 11000100", "000000 000000", 3, Fault::Offset.into()),
        ("000001 01111000 10000001", "000001 000000", 4, Fault::Offset.into()),
        ("000000 0 1", "000000 001011", 20, Damage::PADDING),
        ("000000 0", "000000 001011 0001", 20, Damage::PADDING),
        ("000000 0 0 00000000", "000000 001011", 20, Damage::LEFT_OVER),
        ("000001", "", 1, Damage::CUT_SHORT),
    ] {
        assert_eq!(decode(front, back, len), Err(damage), "{front} | {back}");
    }
    assert!(decode("000000 0", "000000 001011", 16_384).is_err());
    let raw_content = Dictionary::from_bytes(b"the quick brown fox ").unwrap();
    assert!(decode_preset(&raw_content, &preset_body("000001 01111000", ""), 1).is_err());
}

#[test]
fn a_false_preset_body_gives_nothing_of_an_earlier_one() {
    let (dictionary, rng) = (trained(), &mut Rng::with_seed(4));
    let mut encoder = method::encoder(&Options::default().with_level(2), Some(&dictionary));
    let mut encode = |raw: &[u8]| {
        let mut body = vec![0; raw.len() + SLACK];
        let encoded = encoder.encode_whole(raw, &mut body);
        assert_eq!(encoded.kind, Kind::Modelled);
        body[..encoded.len].to_vec()
    };
    let mut text = |count| (0..count).flat_map(|_| line(rng)).collect::<Vec<u8>>();
    let earlier = [text(12), [b"0123".repeat(50), text(9)].concat()];
    let earlier = earlier.map(|raw| (encode(&raw), raw.len()));
    let raw = [text(4), vec![b'7'; 200], text(1)].concat();
    let body = encode(&raw);
    let flipped = (0..8 * body.len()).map(|bit| {
        let mut damaged = body.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        (damaged, raw.len())
    });
    let cut = (1..body.len()).flat_map(|at| [&body[..at], &body[at..]]);
    let noise = (0..3000).map(|_| {
        let body = (0..rng.usize(1..60)).map(|_| rng.u8(..)).collect();
        (body, 1 + (rng.usize(..16_383) >> rng.u8(..12)))
    });
    let mut accepted = 0;
    for (body, len) in flipped.chain(cut.map(|part| (part.to_vec(), raw.len()))).chain(noise) {
        let [first, second] = earlier.each_ref().map(|(earlier, earlier_len)| {
            decode_preset(&dictionary, earlier, *earlier_len).unwrap();
            decode_preset(&dictionary, &body, len).ok()
        });
        assert_eq!(first, second);
        accepted += usize::from(first.is_some());
    }
    assert!(accepted > 0, "a changed literal is for the block's check to find");
}

#[test]
fn a_forged_file_is_refused_or_works() {
    let file = example_file();
    let (end, raw) = (file.len() - 12, b"the quick fox, the quick brown dog: hahahaha!");
    let sealed = |fields: &[u8]| {
        let check = crc_fast::crc32_iscsi(fields).to_le_bytes();
        Dictionary::from_bytes(&[fields, &check, &file[..8]].concat())
    };
    let flipped = (0..8 * end).map(|bit| {
        let mut fields = file[..end].to_vec();
        fields[bit / 8] ^= 1 << (bit % 8);
        fields
    });
    // The content starts at the phrase, so no cut leaves a valid file.
    assert!((0..end).all(|len| sealed(&file[..len]).is_err()));
    let mut accepted = 0;
    for dictionary in flipped.filter_map(|fields| sealed(&fields).ok()) {
        for (level, is_short) in [(2, true), (6, true), (2, false), (9, false)] {
            let options = Options::default().with_level(level).with_short_frames(is_short);
            let frame = Compressor::new(options).with_dictionary(&dictionary).compress(raw);
            let mut decompressor = Decompressor::default().with_dictionary(&dictionary);
            assert_eq!(decompressor.decompress(&frame.unwrap()).unwrap(), raw);
        }
        accepted += 1;
    }
    // Any content is valid, and no change of one code length leaves a code complete.
    assert!((8 * 20..8 * (end - 337)).contains(&accepted), "{accepted}");
}
