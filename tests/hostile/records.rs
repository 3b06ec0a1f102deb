//! Bodies of kind 11 whose models, lengths or palettes lie. See `docs/format/records.md`.

use crate::bodies::{TOO_LONG, TOO_SHORT};
use crate::builder::*;
use crate::decoders::{assert_accepted, assert_block_refused, assert_peak_under, assert_refused};

const NO_MODEL: &str = "model that was never sent";
const NO_ENTRY: &str = "past the end of its palette";
const NO_ROOM: &str = "more entries than it has records or room for";

/// A new model of one field of two bytes, with a palette. Then no head.
const PALETTE: [u8; 4] = [1, 0, 0x11, 0];

/// The entries `ab` and `cd`, then the indices 0, 1, 1, 0 under a new table.
const FIRST: &[u8] = b"\x01\x00\x11\x00\x02\x00\x01ac\x01bd\x04\x01\x01\0\0\0\x03\x06";
const FIRST_RAW: &[u8] = b"abcdcdab";

/// The same model, entries and table, and the indices 1, 1, 0, 1.
const SECOND: &[u8] = &[0, 0, 0, 0, SERIAL_REUSE, 0b1011];
const SECOND_RAW: &[u8] = b"cdcdabcd";

fn after_first() -> Frame {
    Frame::in_spans(MIB).block(RECORDS, FIRST, FIRST_RAW)
}

#[track_caller]
fn refused(body: &[u8], len: usize, cause: &str) {
    assert_block_refused((&Frame::in_spans(MIB), b""), (RECORDS, body, len), cause);
}

#[track_caller]
fn refused_after_first(body: &[u8], len: usize, cause: &str) {
    assert_block_refused((&after_first(), FIRST_RAW), (RECORDS, body, len), cause);
}

/// A new model of `count` fields of eight untransformed bytes, and planes that are all zeros.
fn wide(count: u8) -> Vec<u8> {
    let fields = usize::from(count);
    [vec![1, count - 1], vec![7; fields], vec![0], [REPEAT, 0].repeat(8 * fields)].concat()
}

#[test]
fn a_model_serves_only_its_own_span_and_frame() {
    let intact = |len: usize| [FIRST_RAW, &vec![0; len - 8]].concat();
    let compressed = after_first().zeros_to(MIB - 8).block(RECORDS, SECOND, SECOND_RAW).end();
    assert_accepted(&compressed, &[&intact(MIB - 8), SECOND_RAW].concat());

    refused(SECOND, 8, NO_MODEL);
    assert_block_refused(
        (&after_first().zeros_to(MIB), &intact(MIB)),
        (RECORDS, SECOND, 8),
        NO_MODEL,
    );
    let alone = Frame::in_spans(MIB).block(RECORDS, SECOND, SECOND_RAW).end();
    assert_refused(&[after_first().end(), alone].concat(), FIRST_RAW, NO_MODEL);
}

#[test]
fn a_planes_table_must_have_been_sent_for_it_under_this_model() {
    let never_sent = "table that was never sent";
    let renewed = [&FIRST[..12], &[SERIAL_REUSE, 0b0110]].concat();
    refused_after_first(&renewed, 8, never_sent);
    let next_plane = [&[1, 0, 0x01, 0], &FIRST[12..], &[SERIAL_REUSE, 0b0110]].concat();
    refused(&next_plane, 8, never_sent);
    assert_block_refused((&after_first(), FIRST_RAW), (SERIAL_REUSE, &[0b0110], 4), never_sent);
    for kind in [0, PLANES, MATCHES, RECORDS, MESSAGE_KIND, 0xFF] {
        refused(&[1, 0, 0, 0, kind, 0], 4, "kind");
    }
}

#[test]
fn a_record_must_fit_the_format_and_its_block() {
    assert_accepted(&Frame::in_spans(MIB).block(RECORDS, &wide(32), &[0; 512]).end(), &[0; 512]);
    refused(&wide(33), 1056, "longer than 256");
    refused(&[&[1, 255][..], &[7; 256]].concat(), MIB, "longer than 256");
    refused(&wide(32)[..40], 255, "leaves no room");
    refused(&[1, 0, 0x01, 2, 0, 0, REPEAT, 0, REPEAT, 0], 8, "as long as a record");
    refused(&wide(32), 513, TOO_SHORT);
    refused(&[&wide(32)[..], &[0]].concat(), 512, TOO_LONG);
    // One record more than a stripe calls for a second set of planes.
    refused(&wide(1), 8 * 32_769, TOO_SHORT);
    (1..FIRST.len()).for_each(|len| refused(&FIRST[..len], 8, TOO_SHORT));
}

#[test]
fn a_field_must_be_one_that_the_format_allows() {
    refused(&[2, 0, 0, 0, REPEAT, 0], 8, "first byte");
    refused(&[1, 0, 0x38, 0, REPEAT, 0], 8, "unknown step");
    refused(&[1, 0, 0x0A, 0, REPEAT, 0], 8, "does not suit");
    refused(&[1, 0, 0x58, 0, REPEAT, 0], 8, "does not follow");
    refused(&[1, 0, 0x98, 0, 0, REPEAT, 0], 8, "factor");
}

#[test]
fn an_index_must_name_an_entry() {
    refused(&[&PALETTE[..], &[0, 0, REPEAT, 0]].concat(), 8, NO_ENTRY);
    for (count, position) in [(1, 0), (64, 63), (200, 0), (200, 130), (200, 199)] {
        for index in [2, 255] {
            let mut body = [&[0, 0, 0, 0, STORED][..], &vec![1; count]].concat();
            body[5 + position] = index;
            refused_after_first(&body, 2 * count, NO_ENTRY);
        }
    }
    // With 257 entries an index has two bytes.
    let last = |index: u16| {
        let [low, high] = index.to_le_bytes();
        [0, 0, 255, 0, REPEAT, b'x', REPEAT, b'x', REPEAT, low, REPEAT, high]
    };
    let compressed = after_first().block(RECORDS, &last(256), &[b'x'; 600]).end();
    assert_accepted(&compressed, &[FIRST_RAW, &[b'x'; 600]].concat());
    for index in [257, 16_384, u16::MAX] {
        refused_after_first(&last(index), 600, NO_ENTRY);
    }
}

#[test]
fn palettes_cannot_outgrow_their_records_or_their_limit() {
    let field = |entries: u16| [&entries.to_le_bytes()[..], &[REPEAT, 0].repeat(4)].concat();
    refused(&[&PALETTE[..], &field(301)].concat(), 600, NO_ROOM);
    refused(&[&PALETTE[..], &field(u16::MAX)].concat(), MIB, NO_ROOM);

    // The limit holds for all fields and all blocks together.
    let two = |second| [vec![1, 1, 0x11, 0x11, 0], field(8192), field(second)].concat();
    let zeros = vec![0; 40_000];
    refused(&two(8193), zeros.len(), NO_ROOM);
    let full = Frame::in_spans(MIB).block(RECORDS, &two(8192), &zeros);
    assert_accepted(&full.clone().end(), &zeros);
    assert_block_refused((&full, &zeros), (RECORDS, &[vec![0, 0], field(1)].concat(), 4), NO_ROOM);
}

#[test]
fn a_flood_of_models_and_tables_takes_the_memory_of_two() {
    let plane = [&FIRST[12..19], &[0]].concat();
    let body = [&wide(32)[..35], &plane.repeat(256)].concat();
    let add = |frame: Frame, _| frame.block(RECORDS, &body, &[0; 2048]);
    let frame = Frame::with_header(2, BLOCKWISE, 0, 4096, 1024);
    assert_peak_under(&(0..20).fold(frame, add).end(), MIB);
}

#[test]
fn the_widest_columns_take_a_few_times_their_block() {
    // A field of five bytes is worked on in lanes of eight.
    let stripe = [REPEAT, 0].repeat(30);
    let body = [vec![1, 5], vec![0x1C; 6], vec![0], stripe.repeat(2), vec![0; MIB % 30]].concat();
    assert_peak_under(&Frame::in_spans(MIB).block(RECORDS, &body, &vec![0; MIB]).end(), 4 * MIB);
}

#[test]
fn version_one_has_none_of_the_kinds_of_version_two() {
    for kind in [MATCHES, RECORDS, MESSAGE_KIND] {
        let compressed = Frame::new(BLOCKWISE, 256).block(kind, FIRST, FIRST_RAW).end();
        assert_refused(&compressed, b"", "kind");
    }
}
