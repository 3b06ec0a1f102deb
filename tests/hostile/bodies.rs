//! Bodies that break one rule each, inside intact framing.

use crate::builder::*;
use crate::decoders::{assert_accepted, assert_decoders_refuse, assert_refused, salvaged};

pub const TOO_SHORT: &str = "shorter than its contents need";
pub const TOO_LONG: &str = "longer than its contents need";
pub const PADDING: &str = "padding bits are not zero";

/// `abcab` under the lengths 1, 2 and 2, in each layout. The pivot payload is the root's bitmap,
/// then a bit for each `b` or `c`.
const ABCAB: &[u8] = b"abcab";
const AS_SERIAL: &[u8] = &[0b0101_1010];
const AS_PIVOT: &[u8] = &[0b10110, 0b010];

fn lone(method: u8, kind: u8, body: &[u8], raw: &[u8]) -> Vec<u8> {
    Frame::new(method, 4096).block(kind, body, raw).end()
}

fn with_table(payload: &[u8]) -> Vec<u8> {
    [&table(&[1, 2, 2]), payload].concat()
}

#[test]
fn a_table_must_be_a_complete_code_of_at_most_15_bits() {
    for (kind, payload) in [(SERIAL, AS_SERIAL), (PIVOT, AS_PIVOT)] {
        assert_accepted(&lone(BLOCKWISE, kind, &with_table(payload), ABCAB), ABCAB);
        for (table, cause) in [
            (table(&[1, 1, 2]), "oversubscribed"),
            (table(&[1, 2, 2, 15]), "oversubscribed"),
            (vec![0x81], "oversubscribed"),
            (table(&[1, 2, 3]), "incomplete"),
            (table(&[1]), "incomplete"),
            (vec![0x01, 0, 0, 0, 0], "incomplete"),
            (vec![0x8F], "incomplete"),
            (table(&[1, 2, 2, 16]), "longer than 15 bits"),
            (vec![0x88], "every byte eight bits"),
            (vec![0x80], "first byte is invalid"),
            (vec![0xD1], "first byte is invalid"),
            (vec![0xC1], TOO_SHORT),
            (vec![0x01, 0xFF, 0xFF, 0xFF, 0xFF], TOO_SHORT),
        ] {
            let body = [&table, payload].concat();
            assert_refused(&lone(BLOCKWISE, kind, &body, ABCAB), b"", cause);
            let in_a_plane = [&[0, kind], &body[..]].concat();
            assert_refused(&lone(BLOCKWISE, PLANES, &in_a_plane, ABCAB), b"", cause);
        }
    }
}

#[test]
fn a_bitmap_must_agree_with_the_bytes_after_it() {
    for (payload, cause) in [
        (&[0b10110][..], TOO_SHORT),
        (&[0b00000, 0b010], TOO_LONG),
        (&[0b10110, 0b010, 0], TOO_LONG),
        (&[0b11_0110, 0b010], PADDING),
        (&[0b10110, 0b1010], PADDING),
        (&[0b00010, 0b010], PADDING),
        (&[0b11111, 0b010], "fails its checksum"),
    ] {
        assert_refused(&lone(BLOCKWISE, PIVOT, &with_table(payload), ABCAB), b"", cause);
    }
}

#[test]
fn a_bitmap_of_any_length_cannot_send_more_bytes_right_than_the_body_holds() {
    for len in (8..=264).step_by(8).chain([32_768, 32_776]) {
        let (ones, raw) = (vec![0xFF; len / 8], vec![b'c'; len]);
        let frame = |payload: &[u8]| {
            Frame::new(BLOCKWISE, 65_536).block(PIVOT, &with_table(payload), &raw).end()
        };
        let payload = ones.repeat(2);
        assert_accepted(&frame(&payload), &raw);
        assert_refused(&frame(&payload[1..]), b"", TOO_SHORT);
        assert_refused(&frame(&ones), b"", TOO_SHORT);
    }
}

#[test]
fn a_serial_payload_must_end_with_its_last_codeword() {
    let frame = |payload, raw| lone(BLOCKWISE, SERIAL, &with_table(payload), raw);
    assert_refused(&frame(AS_SERIAL, b"abcaba"), b"", TOO_SHORT);
    assert_refused(&frame(&[0b0101_1010, 0], ABCAB), b"", TOO_LONG);
    assert_refused(&frame(AS_SERIAL, b"abca"), b"", PADDING);
}

#[test]
fn a_table_cannot_be_reused_unless_it_was_sent_and_is_still_kept() {
    let never_sent = "reuses a table that was never sent";
    let sent = |frame: Frame| frame.block(SERIAL, &with_table(AS_SERIAL), ABCAB);
    let start = || Frame::new(BLOCKWISE, 256);
    for (kind, payload) in [(SERIAL_REUSE, AS_SERIAL), (PIVOT_REUSE, AS_PIVOT)] {
        let reuse = |frame: Frame| frame.block(kind, payload, ABCAB).end();
        assert_accepted(&reuse(sent(start())), b"abcababcab");
        assert_refused(&reuse(start()), b"", never_sent);
        let (all_a, zeros) = ([b'a'; 256], vec![0; MIB]);
        let from_full = start().block(SERIAL, &with_table(&[0; 32]), &all_a);
        assert_refused(&reuse(from_full), &all_a, never_sent);
        let plane = [&[0, SERIAL], &with_table(AS_SERIAL)[..]].concat();
        assert_refused(&reuse(start().block(PLANES, &plane, ABCAB)), ABCAB, never_sent);

        // Salvage may try a forgotten table, and keep the data if that passes its check.
        let forgotten = |compressed: &[u8], between: &[u8], last: &[u8]| {
            assert_decoders_refuse(compressed, &[ABCAB, between].concat(), never_sent);
            assert!(salvaged(compressed, &[ABCAB, between, last].concat()).is_some());
        };
        forgotten(&[sent(start()).end(), reuse(start())].concat(), b"", ABCAB);
        forgotten(&sent(start()).block(kind, &[0; 32], &all_a).end(), b"", &all_a);
        forgotten(&reuse(sent(start()).block(REPEAT, b"a", &all_a)), &all_a, ABCAB);
        let indexed = sent(Frame::indexed(2 * MIB)).block(REPEAT, &[0], &zeros);
        let entry = indexed.entry();
        forgotten(&indexed.block(kind, payload, ABCAB).index(0, &[entry], 1).end(), &zeros, ABCAB);
    }
}

#[test]
fn planes_must_fit_their_block() {
    let frame = |body: &[u8], raw: &[u8]| lone(BLOCKWISE, PLANES, body, raw);
    assert_accepted(&frame(&[0x11, b'<', REPEAT, b'a', REPEAT, b'b', b'>'], b"<abab>"), b"<abab>");
    let invalid = "a filter's first byte is invalid";
    assert_refused(&frame(&[0x0C, REPEAT, b'a'], b"aaaa"), b"", invalid);
    assert_refused(&frame(&[0x10, b'a', REPEAT, b'a'], b"aaaa"), b"", invalid);
    assert_refused(&frame(b"\x03aaaa", b"aaaa"), b"", invalid);
    assert_refused(&frame(b"\x73aaaa", b"aaaa"), b"", invalid);
    assert_refused(&frame(&[0x01, REPEAT, b'a'], b"aaaa"), b"", TOO_SHORT);
    for kind in [0, PIVOT_REUSE, SERIAL_REUSE, PLANES, MODELLED, EMPTY, 0xFF] {
        assert_refused(&frame(&[0, kind, 0, REPEAT, b'a'], b"aaaa"), b"", "kind");
    }
}

#[test]
fn runs_must_agree_with_their_bitmap_and_cannot_nest_for_ever() {
    let frame = |body: &[u8], raw: &[u8]| lone(BLOCKWISE, RUNS, body, raw);
    let raw = b"x.......".repeat(8);
    assert_accepted(&frame(&[b'.', REPEAT, 1, REPEAT, b'x'], &raw), &raw);
    assert_accepted(&frame(&[b'.', REPEAT, 1, REPEAT, b'.'], &[b'.'; 64]), &[b'.'; 64]);
    assert_refused(&frame(&[b'.', REPEAT, 1, STORED, b'x'], &raw), b"", TOO_SHORT);
    assert_refused(&frame(&[b'.', REPEAT, 0, REPEAT, b'x'], &[b'.'; 64]), b"", TOO_LONG);
    assert_refused(&frame(&[b'.', REPEAT, 0xFF, REPEAT, b'x'], &[b'x'; 65]), b"", PADDING);
    assert_refused(&frame(&[b'.', REPEAT, 0], &[b'.'; 63]), b"", "fewer than 64 bytes");

    let runs_of_others = [b'.', REPEAT, 0xFF, RUNS, b'x', REPEAT, 0];
    assert_refused(&frame(&runs_of_others, &[b'x'; 64]), b"", "kind");
    let bottomless = Frame::new(BLOCKWISE, MIB).claim(RUNS, &[0, RUNS].repeat(100_000), MIB, 0);
    assert_refused(&bottomless.end(), b"", "fewer than 64 bytes");
}

#[test]
fn a_method_takes_only_its_own_kinds() {
    let foreign = "does not belong to the frame's method";
    assert_refused(&lone(BLOCKWISE, MODELLED, b"a", b"a"), b"", foreign);
    assert_refused(&lone(STATIC, PLANES, &[0, REPEAT, b'a'], b"aaaa"), b"", foreign);
    assert_refused(&lone(STATIC, RUNS, &[b'a', REPEAT, 0], &[b'a'; 64]), b"", foreign);
    for method in [2, 3, 4, 5, 7] {
        assert_accepted(&lone(method, STORED, b"aaaa", b"aaaa"), b"aaaa");
        assert_refused(&lone(method, STORED, b"aaa", b"aaaa"), b"", TOO_SHORT);
        assert_refused(&lone(method, STORED, b"aaaaa", b"aaaa"), b"", TOO_LONG);
        assert_refused(&lone(method, REPEAT, b"a", b"aaaa"), b"", foreign);
    }
}

#[test]
fn a_known_symbol_cannot_be_sent_as_new() {
    for method in [ADAPTIVE, WINDOW] {
        assert_accepted(&lone(method, MODELLED, &bits("01000001 0"), b"AA"), b"AA");
        let twice = lone(method, MODELLED, &bits("01000001 1 01000001"), b"AA");
        assert_refused(&twice, b"", "already in the tree");
    }
}

#[test]
fn two_pass_counts_must_add_up() {
    let frame = |digits: &[String]| lone(TWO_PASS, MODELLED, &bits(&digits.concat()), b"AAAA");
    assert_accepted(&frame(&[gamma(66), gamma(4)]), b"AAAA");
    for digits in [[gamma(66), gamma(5)], [gamma(66), gamma((1 << 28) - 1)], [gamma(257), gamma(4)]]
    {
        assert_refused(&frame(&digits), b"", "do not add up");
    }
}

#[test]
fn a_vocabulary_must_be_well_formed() {
    let frame = |shared: u8, suffixes: &[u8], lengths: [u8; 2], message: u8, raw: &[u8]| {
        let sizes = bits(&[gamma(2), gamma(suffixes.len()), gamma(1)].concat());
        let sections = [&[STORED, shared, STORED], suffixes, &[STORED], &lengths].concat();
        lone(WORDS, MODELLED, &[sizes, sections, vec![message]].concat(), raw)
    };
    let raw = b"ho ho ho";
    assert_accepted(&frame(0, b"ho ", [0, 1], 0, raw), raw);
    assert_refused(&frame(1, b"ho ", [0, 1], 0, raw), b"", "malformed");
    assert_refused(&frame(0, b"ho!", [0, 1], 0, raw), b"", "malformed");
    assert_refused(&frame(0, b"ho ho ", [0, 1], 0, raw), b"", "malformed");
    assert_refused(&frame(0, b"ho ", [0, 2], 0, raw), b"", "not a complete code");
    assert_refused(&frame(0, b"ho ", [1, 25], 0, raw), b"", "not a complete code");
    assert_refused(&frame(0, b"ho ", [0, 1], 0x80, raw), b"", "not in the dictionary's code");
    assert_refused(&frame(0, b"ho ", [1, 1], 0, raw), b"", "do not match the escapes");
    assert_refused(&frame(0, b"ho ", [0, 1], 0, b"ho ho h"), b"", "past the end of the block");
}
