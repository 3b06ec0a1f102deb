//! Bodies written out byte by byte, as `docs/format/records.md` lays them down.

use super::decode;
use crate::block::records::{Decoder, describe};

/// Two 16-bit fields: differences in tens, and a number relative to that.
const SUMS: [u8; 23] = [
    1, 1, 0xA1, 10, 0, 0x59, // the model
    1, 0xEE, // the head
    0xE8, 3, 1, 0, 4, 1, 2, 0, // from 1000: by 0, 20 and -10
    1, 2, 0, 3, 2, 0,    // the first field and 1, 0 and -2
    0xFF, // the tail
];

/// A palette of two 16-bit entries, then four indices under a table for the values 0 and 1.
const INDICES: [u8; 20] =
    [1, 0, 0x11, 0, 2, 0, 1, 0x34, 0x78, 1, 0x12, 0x56, 4, 1, 1, 0, 0, 0, 3, 0b0110];

/// Four more indices, under the same model, palette and table.
const MORE_INDICES: [u8; 6] = [0, 0, 0, 0, 6, 0b1011];

fn le(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

#[track_caller]
fn refused(decoder: &mut Decoder, body: &[u8], len: usize, words: &str) {
    let cause = decode(decoder, body, len).unwrap_err().0;
    assert!(cause.contains(words), "{cause}");
}

fn after_indices() -> Decoder {
    let mut decoder = Decoder::default();
    assert_eq!(decode(&mut decoder, &INDICES, 8), Ok(le(&[0x1234, 0x5678, 0x5678, 0x1234])));
    decoder.commit();
    decoder
}

#[test]
fn the_steps_on_integers_follow_the_format() {
    let raw = [&[0xEE][..], &le(&[1000, 1001, 1020, 1020, 1010, 1008]), &[0xFF]].concat();
    assert_eq!(decode(&mut Decoder::default(), &SUMS, 14), Ok(raw));
    assert_eq!(describe(&SUMS).unwrap(), "4-byte records: 2 delta / 10, 2 relative integer");

    // From 7, second differences of 1, 2 and -1 make differences of 1, 3 and 2.
    let second = [1, 0, 0x28, 0, 7, 1, 2, 4, 1];
    assert_eq!(decode(&mut Decoder::default(), &second, 3), Ok(vec![8, 11, 13]));
    // Under the factor 6, the codes for 1 and -1, and one for 64, which is past the multiples.
    let sixes = [1, 0, 0x98, 6, 0, 1, 2, 1, 128];
    assert_eq!(decode(&mut Decoder::default(), &sixes, 3), Ok(vec![6, 250, 131]));
    let float = [1, 0, 0x09, 0, 1, 0x03, 1, 0x80];
    assert_eq!(decode(&mut Decoder::default(), &float, 2), Ok(le(&[0xC001])));
}

#[test]
fn a_model_keeps_its_palette_and_tables_until_a_reset_or_a_new_model() {
    let mut decoder = after_indices();
    assert_eq!(decode(&mut decoder, &MORE_INDICES, 8), Ok(le(&[0x5678, 0x5678, 0x1234, 0x5678])));
    refused(&mut decoder, &[1, 0, 0x11, 0, 1, 0, 2, 9, 2, 9, 6, 0], 8, "table that was never sent");
    refused(&mut decoder, &[1, 0, 0x11, 0, 0, 0, 2, 0], 8, "past the end of its palette");
    decoder.reset();
    refused(&mut decoder, &MORE_INDICES, 8, "model that was never sent");
}

#[test]
fn nothing_lasts_without_a_commit() {
    let mut decoder = Decoder::default();
    decode(&mut decoder, &INDICES, 8).unwrap();
    refused(&mut decoder, &MORE_INDICES, 8, "model that was never sent");
    decoder.commit();
    refused(&mut decoder, &MORE_INDICES, 8, "model that was never sent");

    let mut decoder = after_indices();
    assert_eq!(decode(&mut decoder, &[0, 0, 1, 0, 2, 9, 2, 0, 2, 2], 2), Ok(le(&[9])));
    refused(&mut decoder, &[0, 0, 0, 0, 2, 2], 2, "past the end of its palette");
}

#[test]
fn a_model_that_lies_is_refused() {
    let too_long = [&[1, 32][..], &[7; 33]].concat();
    for (body, words) in [
        (&[2][..], "first byte"),
        (&[1, 0, 0x30], "unknown step"),
        (&[1, 0, 0x0A], "does not suit"),
        (&[1, 0, 0x10], "does not suit"),
        (&[1, 0, 0x80, 2], "does not suit"),
        (&[1, 1, 0x01, 0x51], "does not suit"),
        (&[1, 0, 0x58], "does not follow"),
        (&[1, 1, 0x01, 0x58], "does not follow"),
        (&[1, 0, 0x98, 0], "factor"),
        (&[1, 0, 0x98, 1], "factor"),
        (&too_long, "longer than 256"),
        (&[1, 0, 0x01, 2], "head"),
        (&[1, 0, 0x07, 3], "head"),
        (&[1, 1, 0x07, 0x07, 0], "head"),
    ] {
        refused(&mut Decoder::default(), body, 10, words);
    }
}

#[test]
fn palettes_hold_no_more_than_their_records_and_the_limit() {
    refused(&mut after_indices(), &[0, 0, 5, 0, 2, 0, 2, 0, 2, 0], 8, "more entries");
    // Two entries and 16,382 more fill the room. Indices then take two planes.
    let mut decoder = after_indices();
    let last = decode(&mut decoder, &[0, 0, 0xFE, 0x3F, 2, 7, 2, 0, 2, 0xFF, 2, 0x3F], 1 << 15);
    assert!(last == Ok(le(&[7; 1 << 14])));
    decoder.commit();
    refused(&mut decoder, &[0, 0, 0, 0, 2, 0, 2, 0x40], 2, "past the end of its palette");
    refused(&mut decoder, &[0, 0, 1, 0, 2, 0, 2, 0, 2, 0, 2, 0], 2, "more entries");
}
