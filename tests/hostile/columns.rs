//! Columns bodies whose counts, lists or strings lie. See `docs/format/columns.md`.

use crate::bodies::{TOO_LONG, TOO_SHORT};
use crate::builder::*;
use crate::decoders::{assert_accepted, assert_block_refused, assert_peak_under};

const TOO_MANY: &str = "counts that the block cannot hold";
const NO_SUCH: &str = "that does not exist";
const WRONG_LEN: &str = "not as long as the block";

/// The page's example.
const TEXT: &[u8] = b"id= 0\xFF\nok\xFFno\xFF";
const CODES: [u8; 12] = [2, 0, 0, 0, 0, 0, 0, 10, 2, 0, 1, 0];
const PLAN: [u64; 21] = [2, 1, 3, 0, 0, 2, 0, 0, 2, 3, 1, 1, 0, 1, 7, 3, 0, 1, 2, 0, 2];
const RAW: &[u8] = b"id=7 ok\nid=12 ok\nid=13 no\n";

fn frame() -> Frame {
    Frame::with_header(4, BLOCKWISE, 0, MIB, MIB)
}

#[track_caller]
fn refused(body: &[u8], len: usize, cause: &str) {
    assert_block_refused((&frame(), b""), (COLUMNS, body, len), cause);
}

/// The example, with `numbers` in place of the plan's number `at`.
fn with_plan(at: usize, numbers: &[u64]) -> Vec<u8> {
    stored_strings(&[TEXT, &CODES, &varints(&[&PLAN[..at], numbers, &PLAN[at + 1..]].concat())])
}

fn with_code(at: usize, code: u8) -> Vec<u8> {
    let mut codes = CODES;
    codes[at] = code;
    stored_strings(&[TEXT, &codes, &varints(&PLAN)])
}

#[test]
fn the_body_must_be_whole_and_fill_its_block() {
    let body = with_code(0, CODES[0]);
    assert_accepted(&frame().block(COLUMNS, &body, RAW).end(), RAW);
    for len in [RAW.len() - 1, RAW.len() + 1] {
        refused(&body, len, WRONG_LEN);
    }
    (1..body.len()).for_each(|len| refused(&body[..len], RAW.len(), TOO_SHORT));
    refused(&[&body[..], &[0]].concat(), RAW.len(), TOO_LONG);
    refused(&stored_strings(&[b"x", TEXT, &CODES, &varints(&PLAN)]), RAW.len(), TOO_LONG);
    refused(&stored_strings(&[TEXT, &CODES]), RAW.len(), "lack a shared string");
}

#[test]
fn no_count_may_exceed_what_the_block_can_hold() {
    // The columns, shapes and rows, the shapes' lengths, the patterns and the entries.
    for at in [0, 1, 2, 4, 11, 18] {
        for count in [RAW.len() as u64 + 1, 1 << 32 | 1, 1 << 55] {
            refused(&with_plan(at, &[count]), RAW.len(), TOO_MANY);
        }
    }
    refused(&varints(&[3, 0, 0, 2 * MIB as u64 + 1]), MIB, TOO_MANY);
    refused(&varints(&[3, u64::MAX, 2, 0]), MIB, TOO_MANY);
    refused(&varints(&[u64::MAX]), MIB, TOO_SHORT);
    refused(&[0xFF; 11], MIB, "over 64 bits");
}

#[test]
fn an_integer_must_name_something() {
    // A shape's column, a row's shape and an index.
    for (at, code) in [(2, 3), (4, 1), (10, 3)] {
        refused(&with_code(at, code), RAW.len(), NO_SUCH);
    }
    refused(&with_plan(20, &[0, 1 << 32]), RAW.len(), NO_SUCH);
    refused(&with_code(2, 1), RAW.len(), "a column has no field");
}

#[test]
fn a_neighbour_must_be_an_earlier_palette() {
    refused(&with_plan(20, &[0x13, 1]), RAW.len(), "neighbour has no palette");
    for back in [0, 2] {
        refused(&with_plan(20, &[0x23, back]), RAW.len(), NO_SUCH);
    }
    for flags in [0x12, 0x33, 0x40] {
        refused(&with_plan(20, &[flags, 1]), RAW.len(), "unknown form");
    }
}

/// One column of `rows` fields with this `plan`, whose `lists` of codes are all zeros.
fn flood(rows: u64, text: &[u8], lists: u64, plan: &[u64]) -> Vec<u8> {
    let plan = varints(&[&[1, 1, rows, 0, 1, 2, 0, 0], plan].concat());
    let lens = varints(&[3, text.len() as u64, 2 + lists * rows, plan.len() as u64]);
    [&lens[..], &[STORED], text, &[REPEAT, 0, STORED], &plan].concat()
}

#[test]
fn a_few_bytes_cannot_claim_much_memory_or_time() {
    let (rows, long) = (MIB as u64 - 100, vec![b'x'; 5000]);
    let pattern = [&long[..], b"0\xFF"].concat();
    // A long constant in every row, and a long prefix for each of many numbers.
    refused(&flood(rows, &long, 1, &[0, 5000]), MIB, WRONG_LEN);
    refused(&flood(rows / 2, &pattern, 2, &[2, 5000, 0, 1, 0, 0, 0]), MIB, WRONG_LEN);
    // An entry for every two bytes.
    let rows = rows / 2;
    let body = flood(rows, b"0\xFF", 2, &[2, 0, 0, 1, 0, 0, 77]);
    assert_peak_under(
        &frame().block(COLUMNS, &body, &vec![b'7'; 2 * rows as usize]).end(),
        24 * MIB,
    );
}
