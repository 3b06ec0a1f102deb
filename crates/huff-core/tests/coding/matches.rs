//! Data that is hard on a match finder, and the tables of messages.

use fastrand::Rng;
use huff_core::*;

use crate::{data, flushed, round_trip};

/// A block's header and check, and the frame's header.
const BLOCK_FRAMING: usize = 9;
const FRAME_HEADER: usize = 15;

fn level(level: u32) -> Options {
    Options::default().with_level(level)
}

/// Every position has many matches, and each prefix comes back without ever becoming a period.
fn fibonacci_word(len: usize) -> Vec<u8> {
    let (mut word, mut shorter) = (b"ab".to_vec(), 1);
    while word.len() < len {
        let longer = word.len();
        word.extend_from_within(..shorter);
        shorter = longer;
    }
    word.truncate(len);
    word
}

fn broken_runs(rng: &mut Rng, len: usize, longest: usize) -> Vec<u8> {
    let byte = |_| if data::below(rng, longest) == 0 { rng.u8(..) } else { b'a' };
    (0..len).map(byte).collect()
}

#[test]
fn the_worst_inputs_come_back_and_are_no_larger_than_at_level_one() {
    let (rng, len) = (&mut Rng::with_seed(1), 200_000);
    for (name, raw) in [
        ("two-letter noise", data::uniform(rng, len, 2)),
        ("a Fibonacci word", fibonacci_word(len)),
        ("runs of 40", broken_runs(rng, len, 40)),
        ("runs of 300", broken_runs(rng, len, 300)),
        ("runs of 5000", broken_runs(rng, len, 5000)),
    ] {
        let first = compress(&raw).len();
        for number in 2..=9 {
            let len = round_trip(&raw, level(number)).len();
            assert!(len <= first + first / 500, "{name}, level {number}: {len} against {first}");
        }
    }
}

/// The length of each message's body, in a stream that must come back.
fn body_lens(messages: &[Vec<u8>], options: Options) -> Vec<usize> {
    let parts = flushed(messages.iter().map(Vec::as_slice), options);
    assert!(decompress(&parts.concat()).unwrap() == messages.concat());
    let mut lens: Vec<_> = parts.iter().map(|part| part.len() - BLOCK_FRAMING).collect();
    lens[0] -= FRAME_HEADER;
    lens.truncate(messages.len());
    lens
}

#[test]
fn a_message_that_was_sent_before_takes_one_sequence() {
    let rng = &mut Rng::with_seed(2);
    let kinds: Vec<_> = (0..8).map(|kind| data::text(rng, 60 + 30 * kind)).collect();
    let again = (0..100).map(|_| kinds[data::below(rng, 8)].clone());
    let messages: Vec<_> = kinds.iter().cloned().chain(again).collect();
    for number in 2..=9 {
        let mut lens = body_lens(&messages, level(number)).split_off(kinds.len());
        lens.sort_unstable();
        // A token, a length and an offset. The exceptions bring tables.
        assert!(lens[90] <= 8, "level {number}: {lens:?}");
    }
}

/// Noise over sixteen values from `first`, which takes four bits a byte under the right table.
fn nibbles(rng: &mut Rng, first: u8) -> Vec<u8> {
    (0..100).map(|_| first + rng.u8(..16)).collect()
}

#[test]
fn the_tables_follow_a_stream_that_drifts() {
    let rng = &mut Rng::with_seed(3);
    let firsts = [0x80, b'a', 0, 0xE0].into_iter().flat_map(|first| [first; 300]);
    let messages: Vec<_> = firsts.map(|first| nibbles(rng, first)).collect();
    for number in [2, 6, 9] {
        for phase in body_lens(&messages, level(number)).chunks(300) {
            let settled = phase[200..].iter().sum::<usize>() / 100;
            assert!(phase[0] > 62 && settled <= 58, "level {number}: {phase:?}");
        }
    }
}

/// Lines of a common start, new noise, and `repeated` bytes from the noise of an earlier line.
fn lines_with_repeats(rng: &mut Rng, count: usize, repeated: usize) -> Vec<u8> {
    let noises: Vec<_> = (0..count).map(|index| data::uniform(rng, 30 + index % 7, 256)).collect();
    let line = |(index, noise): (usize, &Vec<u8>)| {
        let repeat = &noises[index.saturating_sub(20)][data::below(rng, 10)..][..repeated];
        [b"the start of a line", &noise[..], repeat].concat()
    };
    noises.iter().enumerate().flat_map(line).collect()
}

/// How many bytes each line of `count` takes for a repeat of `len` bytes.
fn cost_of_a_repeat(number: u32, count: usize, len: usize) -> f64 {
    let [with, without] = [len, 0].map(|len| {
        round_trip(&lines_with_repeats(&mut Rng::with_seed(4), count, len), level(number)).len()
    });
    (with as f64 - without as f64) / count as f64
}

#[test]
fn levels_that_leave_positions_out_find_a_repeat_of_sixteen_bytes_in_any_phase() {
    for number in [2, 3] {
        let cost = cost_of_a_repeat(number, 3000, 16);
        assert!(cost < 2.5, "level {number}: {cost}");
    }
}

#[test]
fn in_a_small_input_they_find_repeats_of_six_bytes() {
    for number in [2, 3] {
        let cost = cost_of_a_repeat(number, 500, 6);
        assert!(cost < 2.5, "level {number}: {cost}");
    }
}
