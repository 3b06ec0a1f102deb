//! What a block leaves for later ones.

use fastrand::Rng;

use super::{Decoder, Encoder};
use crate::Options;
use crate::block::{Kind, SLACK};
use crate::lz::{Slice, SpanParser};
use crate::method::{Decode, Encode, Source};

/// The kind and the body of each of `blocks`, as the flushes of one span.
fn encode<'a>(blocks: impl Iterator<Item = &'a Vec<u8>>) -> Vec<(Kind, Vec<u8>)> {
    let (mut encoder, mut span) =
        (Encoder::new(&Options::default().with_level(2), None), Vec::new());
    let encode = |block: &Vec<u8>| {
        let (start, mut body) = (span.len(), vec![0; block.len() + SLACK]);
        span.extend_from_slice(block);
        let encoded =
            encoder.encode(Source { bytes: &span, start, position: start }, false, &mut body);
        body.truncate(encoded.len);
        (encoded.kind, body)
    };
    blocks.map(encode).collect()
}

#[test]
fn a_block_that_is_not_committed_leaves_the_recent_offsets_and_the_tables_as_they_were() {
    let rng = &mut Rng::with_seed(2);
    let mut noise = |first, len| (0..len).map(|_| first + rng.u8(..16)).collect::<Vec<u8>>();
    let (line, few, many) = (noise(b'a', 100), noise(0xC0, 293), noise(0xC0, 5000));
    // Each is the one before with a few changes, so it leans on the last offset and on the tables.
    let edit = |_| line.iter().map(|&byte| byte ^ u8::from(rng.u8(..12) == 0)).collect();
    let messages: Vec<Vec<u8>> = (0..50).map(edit).collect();
    let sound = encode(messages.iter());

    for (other, kind) in [(few.repeat(2), Kind::Message), (many.repeat(2), Kind::Matches)] {
        let (its_kind, false_body) = encode(messages[..40].iter().chain([&other])).remove(40);
        let brings_tables = false_body[0] & 1 == 1;
        assert!(its_kind == kind && (brings_tables || kind == Kind::Matches));
        let survives = |commits: bool| {
            let (mut decoder, mut span) = (Decoder::new(1 << 20, None), Vec::new());
            messages.iter().zip(&sound).enumerate().all(|(index, (raw, (its_kind, body)))| {
                let start = span.len();
                if index == 40 {
                    span.resize(start + other.len(), 0);
                    decoder.decode(kind, &false_body, &mut span, start).unwrap();
                    if commits {
                        decoder.commit();
                    }
                }
                span.resize(start + raw.len(), 0);
                let decoded = decoder.decode(*its_kind, body, &mut span, start);
                decoder.commit();
                decoded.is_ok() && span[start..] == raw[..]
            })
        };
        assert_eq!([survives(false), survives(true)], [true, false], "{kind:?}");
    }
}

#[test]
fn the_level_can_change_between_any_two_blocks() {
    let rng = &mut Rng::with_seed(3);
    let words: Vec<Vec<u8>> = (0..200).map(|_| (0..9).map(|_| rng.u8(..)).collect()).collect();
    let mut encoder = Encoder::new(&Options::default().with_level(2), None);
    let (mut decoder, mut span, mut restored) =
        (Decoder::new(1 << 20, None), Vec::new(), Vec::new());
    for _ in 0..60 {
        let (start, count) = (span.len(), rng.usize(1..1500) >> rng.u8(..5));
        (0..=count).for_each(|_| span.extend(&words[rng.usize(..words.len())]));
        encoder.set_level(rng.u32(1..=9));
        let mut body = vec![0; span.len() - start + SLACK];
        let encoded =
            encoder.encode(Source { bytes: &span, start, position: start }, false, &mut body);
        restored.resize(span.len(), 0);
        decoder.decode(encoded.kind, &body[..encoded.len], &mut restored, start).unwrap();
        decoder.commit();
    }
    assert!(restored == span);
}

#[test]
fn every_level_finds_a_match_at_the_far_end_of_the_largest_window() {
    const SPAN_LEN: usize = 8 << 20;
    // Too long for the parameters of a small input, so that both blocks are hashed alike.
    const BLOCK_LEN: usize = 72 << 10;
    let (mut span, rng) = (vec![0; SPAN_LEN], &mut Rng::with_seed(4));
    for level in 2..=9 {
        let mut parser = SpanParser::new(level, SPAN_LEN);
        // The second span starts as the first one ended, and must not be matched with it.
        rng.fill(&mut span[..BLOCK_LEN]);
        span.copy_within(..BLOCK_LEN, SPAN_LEN - BLOCK_LEN);
        for _ in 0..2 {
            let matched = [0, SPAN_LEN - BLOCK_LEN].map(|start| {
                let source = Source { bytes: &span[..start + BLOCK_LEN], start, position: start };
                parser.begin(source, Default::default(), false);
                parser.parse(source, None, Slice::WHOLE);
                parser.sequences.matched()
            });
            assert!(matched[0] < 16 && matched[1] > BLOCK_LEN - 16, "level {level}: {matched:?}");
            parser.reset();
        }
    }
}

#[test]
fn level_one_finds_no_matches_and_a_higher_level_finds_them_again() {
    const BLOCK_LEN: usize = 128 << 10;
    let rng = &mut Rng::with_seed(5);
    let text: Vec<u8> = (0..BLOCK_LEN / 32).map(|_| rng.u8(b'a'..b'q')).collect();
    let span = text.repeat(4 * 32);
    let mut encoder = Encoder::new(&Options::default().with_level(2), None);
    let (mut body, mut parts) = (vec![0; BLOCK_LEN + SLACK], Vec::new());
    for (index, level) in [1, 2, 1, 6].into_iter().enumerate() {
        let start = index * BLOCK_LEN;
        let source = Source { bytes: &span[..start + BLOCK_LEN], start, position: start };
        encoder.set_level(level);
        encoder.encode_split(source, true, &mut body, &mut parts);
        let len: usize = parts.iter().map(|part| part.encoded.len).sum();
        // Sixteen letters take four bits each, and a match covers all but the first copy.
        let expected = if level == 1 { BLOCK_LEN / 2..BLOCK_LEN * 51 / 100 } else { 1..text.len() };
        assert!(expected.contains(&len), "level {level} takes {len} bytes");
    }
}

#[test]
fn large_flushed_blocks_are_sections_and_small_ones_are_messages() {
    let rng = &mut Rng::with_seed(3);
    let mut word = |_| std::iter::repeat_with(|| rng.lowercase() as u8).take(11).collect();
    let words: Vec<Vec<u8>> = (0..300).map(&mut word).collect();
    let mut block = |count| (0..count).flat_map(|_| words[rng.usize(..300)].clone()).collect();
    let blocks: Vec<Vec<u8>> = [700, 700, 700, 350].map(&mut block).into();
    let kinds: Vec<Kind> = encode(blocks.iter()).into_iter().map(|(kind, _)| kind).collect();
    assert_eq!(kinds[2..], [Kind::Matches, Kind::Message]);
}

#[test]
fn long_records_in_a_short_block_are_found_after_its_parse() {
    let rng = &mut Rng::with_seed(5);
    let mut fields = [(); 5].map(|()| rng.u32(..));
    let record = |_| {
        fields.iter_mut().for_each(|field| *field = field.wrapping_add(rng.u32(..8)));
        fields.map(u32::to_le_bytes).concat()
    };
    let raw: Vec<u8> = (0..250).flat_map(record).collect();
    let (kind, body) = encode([&raw].into_iter()).remove(0);
    // Each field adds three bits.
    assert!(kind == Kind::Records && body.len() < raw.len() / 5, "{kind:?}, {}", body.len());
}
