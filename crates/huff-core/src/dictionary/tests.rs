//! Blocks under a dictionary, below the frame layer, so that no check stands before the decoder.

use fastrand::Rng;

use crate::block::{Kind, SLACK};
use crate::method::{self, Source};
use crate::{Dictionary, Options};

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
    // The body of the example in docs/format-matches.md, cut to one sequence without literals: a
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
