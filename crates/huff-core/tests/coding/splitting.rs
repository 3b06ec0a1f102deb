//! A block whose statistics change goes out as several of the frame's blocks.

use fastrand::Rng;
use huff_core::{Decoder, Encoder, Options};

use crate::data::below;
use crate::round_trip;

/// About `len` bytes of words that mostly differ, in sixteen letters from `first` on.
fn words(rng: &mut Rng, first: u8, len: usize) -> Vec<u8> {
    let mut word = || (0..12).map(|_| first + 7 * rng.u8(..16)).collect::<Vec<u8>>();
    let known: Vec<Vec<u8>> = (0..len / 24).map(|_| word()).collect();
    (0..len / 12).flat_map(|_| known[below(rng, known.len())].clone()).collect()
}

#[test]
fn two_kinds_of_data_in_a_block_take_about_what_they_take_apart() {
    let rng = &mut Rng::with_seed(1);
    let halves = [words(rng, 16, 120_000), words(rng, 140, 120_000)];
    for level in 3..=9 {
        let len = |raw: &[u8]| round_trip(raw, Options::default().with_level(level)).len();
        let (together, apart) = (len(&halves.concat()), len(&halves[0]) + len(&halves[1]));
        // One table for both would add a bit to each literal's four, which is over a tenth.
        assert!(together < apart * 105 / 100, "level {level}: {together} against {apart}");
    }
}

#[test]
fn only_the_last_part_of_a_split_block_ends_its_message() {
    let rng = &mut Rng::with_seed(2);
    let message = [16, 140, 17].map(|first| words(rng, first, 70_000)).concat();
    let mut encoder = Encoder::new(Options::default().with_level(4));
    assert_eq!(encoder.encode(&message, &mut []).unwrap().read, message.len());
    encoder.end_message().unwrap();

    // A byte at a time, so that the decoder releases each block by itself.
    let (mut decoder, mut room) = (Decoder::default(), vec![0; message.len()]);
    let (mut written, mut ends) = (0, Vec::new());
    for byte in encoder.pending().chunks(1) {
        let progress = decoder.decode(byte, &mut room[written..]).unwrap();
        written += progress.written;
        ends.extend((progress.written > 0).then(|| decoder.at_message_end()));
    }
    assert!(room == message);
    assert!(
        matches!(ends[..], [false, .., true]) && ends.iter().filter(|&&end| end).count() == 1,
        "{ends:?}"
    );
}
