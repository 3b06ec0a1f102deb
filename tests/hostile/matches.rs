//! Sequences that break one rule each, in both kinds of block that hold them.

use std::io;

use huff_core::DecodeOptions;

use crate::bodies::{PADDING, TOO_LONG, TOO_SHORT};
use crate::builder::*;
use crate::decoders::{self, assert_accepted, assert_block_refused, assert_refused};
use crate::memory::measure;
use crate::sequences::Offset::{New, Repeat};
use crate::sequences::*;

const BEFORE_SPAN: &str = "before the start of its span";
const PAST_WINDOW: &str = "past the frame's window";
const PAST_BLOCK: &str = "longer than the block";
const ALL_TABLES: u8 = 31;

/// Under these, `a` takes one bit and every other symbol nine.
fn tables() -> [Table; 5] {
    std::array::from_fn(|_| Table::new(&[(1, b'a'), (1, b'b')], b'b'))
}

fn one(literals: &[u8], len: usize, offset: Offset) -> Script {
    Script::default().then(literals, len, offset)
}

fn both_kinds(script: &Script) -> [(u8, Vec<u8>); 2] {
    [(MATCHES, script.in_sections()), (MESSAGE_KIND, script.as_message(&tables(), ALL_TABLES))]
}

/// A frame so far, and its data.
struct Start(Frame, Vec<u8>);

impl Start {
    fn empty() -> Self {
        Self::zeros(Frame::in_spans(MIB), 0)
    }

    fn zeros(frame: Frame, len: usize) -> Self {
        Self(frame.zeros_to(len), vec![0; len])
    }

    #[track_caller]
    fn accepts(&self, script: &Script, raw: &[u8]) {
        for (kind, body) in both_kinds(script) {
            let compressed = self.0.clone().block(kind, &body, raw).end();
            assert_accepted(&compressed, &[&self.1, raw].concat());
        }
    }

    #[track_caller]
    fn refuses(&self, script: &Script, len: usize, cause: &str) {
        for (kind, body) in both_kinds(script) {
            self.refuses_body(kind, &body, len, cause);
        }
    }

    #[track_caller]
    fn refuses_body(&self, kind: u8, body: &[u8], len: usize, cause: &str) {
        assert_block_refused((&self.0, &self.1), (kind, body, len), cause);
    }
}

#[test]
fn a_match_cannot_start_before_its_frame() {
    let start = Start::empty();
    start.accepts(&one(b"abc", 6, New(3)), b"abcabcabc");
    for offset in [New(4), Repeat(2), New(MIB)] {
        start.refuses(&one(b"abc", 6, offset), 9, BEFORE_SPAN);
    }
    start.refuses(&one(b"", 9, Repeat(0)), 9, BEFORE_SPAN);

    let second = Frame::in_spans(MIB).block(MATCHES, &one(b"", 9, New(9)).in_sections(), &[0; 9]);
    let first = Frame::in_spans(MIB).zeros_to(9).end();
    let cause = format!("byte {}: a match reaches back {BEFORE_SPAN}", first.len() + 15);
    assert_refused(&[first, second.end()].concat(), &[0; 9], &cause);
}

#[test]
fn a_match_cannot_start_in_the_span_before() {
    let start = Start::zeros(Frame::in_spans(MIB), MIB + 100);
    start.accepts(&one(b"", 50, New(100)), &[0; 50]);
    start.refuses(&one(b"", 50, New(101)), 50, BEFORE_SPAN);
}

/// The vector kernels take sequences in groups and batches, and leave the last few to scalar code.
#[test]
fn one_false_offset_is_found_at_any_position_among_true_ones() {
    for position in [0, 1, 15, 16, 255, 256, 290, 299] {
        let script = |lie: usize| {
            let offset =
                |index: usize| New(if index == position { 20 * index + 1 + lie } else { 1 });
            (0..300).fold(Script::default(), |script, index| script.then(b"a", 19, offset(index)))
        };
        Start::empty().accepts(&script(0), &[b'a'; 6000]);
        Start::empty().refuses(&script(1), 6000, BEFORE_SPAN);
    }
}

#[test]
fn a_match_cannot_pass_the_window_although_its_bytes_are_at_hand() {
    let frame = Frame::with_header(2, BLOCKWISE, 0, 8192, 1024);
    for (past, in_block) in [(1025, 0), (5000, 0), (0, 1025), (500, 525)] {
        let start = Start::zeros(frame.clone(), past);
        let script = |offset| one(&[0], in_block + 3, New(1)).then(b"", 40, New(offset));
        start.accepts(&script(1024), &vec![0; in_block + 44]);
        start.refuses(&script(1025), in_block + 44, PAST_WINDOW);
    }
}

#[test]
fn repeat_offsets_outlast_other_blocks_but_not_their_span() {
    for (kind, body) in both_kinds(&one(&[0; 9], 9, New(9))) {
        let frame = Frame::in_spans(MIB).block(kind, &body, &[0; 18]);
        for (len, copy) in [(100, b"123"), (MIB, b"999")] {
            let raw = [b"123456789", &copy[..]].concat();
            Start::zeros(frame.clone(), len).accepts(&one(b"123456789", 3, Repeat(0)), &raw);
        }
    }
}

#[test]
fn sequences_must_fill_their_block_exactly() {
    let (start, script) = (Start::empty(), one(b"abc", 200, New(3)));
    start.accepts(&script, &b"abc".repeat(68)[..203]);
    for len in [2, 4, 202] {
        start.refuses(&script, len, PAST_BLOCK);
    }
    start.refuses(&Script { last: b"xy".into(), ..script.clone() }, 204, PAST_BLOCK);
    start.refuses(&one(b"a", 2 * MIB, New(1)), 9000, PAST_BLOCK);
    // These lengths come to 2^32, which a narrow sum would take for nothing.
    let wrapping = (0..4096).fold(script.clone(), |script, _| script.then(b"", MIB, Repeat(0)));
    start.refuses(&wrapping, 100_000, PAST_BLOCK);

    start.refuses_body(MATCHES, &script.in_sections(), 204, "shorter than the block");
    start.refuses_body(MESSAGE_KIND, &script.as_message(&tables(), ALL_TABLES), 300, TOO_SHORT);
}

#[test]
fn a_number_must_have_a_valid_code() {
    for (alphabet, first_invalid) in [(RUN_CODES, 216), (LENGTH_CODES, 216), (OFFSET_CODES, 88)] {
        for code in [first_invalid, 255] {
            let mut script = one(b"abc", 30, New(3));
            let symbol = script.symbols.iter_mut().find(|symbol| symbol.alphabet == alphabet);
            symbol.unwrap().value = code;
            Start::empty().refuses(&script, 33, "invalid code");
        }
    }
}

#[test]
fn a_body_must_end_with_its_last_symbol() {
    let (start, script) = (Start::empty(), one(b"abcdef", 6, New(6)));
    start.accepts(&script, b"abcdefabcdef");
    for (kind, body) in both_kinds(&script) {
        start.refuses_body(kind, &[&body[..], &[0]].concat(), 12, TOO_LONG);
        for len in 1..body.len() {
            // The zeros that a message reads past its end may break another rule first.
            start.refuses_body(
                kind,
                &body[..len],
                12,
                if kind == MATCHES { TOO_SHORT } else { "" },
            );
        }
    }
    let mut padded = script;
    padded.symbols.last_mut().unwrap().extra = (0b11, 2);
    start.refuses(&padded, 12, PADDING);
}

#[test]
fn the_sections_of_a_block_must_agree() {
    let start = Start::empty();
    let without = |alphabet| {
        let mut script = one(b"abcde", 60, New(2));
        let first = script.symbols.iter().position(|symbol| symbol.alphabet == alphabet);
        script.symbols.remove(first.unwrap());
        script.in_sections()
    };
    start.refuses_body(MATCHES, &without(LITERALS), 65, "more literals than it has");
    for alphabet in [RUN_CODES, LENGTH_CODES, OFFSET_CODES] {
        start.refuses_body(MATCHES, &without(alphabet), 65, "");
    }
    // Each sequence takes two literals, and the block has one in all.
    let starved = [0, 1, 0, 1, 0, 0, REPEAT, 2, REPEAT, b'a'];
    start.refuses_body(MATCHES, &starved, 256 * 5, "more literals than it has");
    for counts in [[0xFF; 6], [0xFF, 0xFF, 0xFF, 0, 0, 0], [0, 0, 0, 0xFF, 0xFF, 0xFF]] {
        start.refuses_body(
            MATCHES,
            &[&counts[..], &[REPEAT, 0].repeat(2)].concat(),
            MIB,
            PAST_BLOCK,
        );
    }
    for kind in [0, PIVOT_REUSE, SERIAL_REUSE, PLANES, MATCHES, RECORDS, MESSAGE_KIND, 0xFF] {
        start.refuses_body(MATCHES, &[0, 0, 0, 4, 0, 0, kind, 0], 4, "kind");
    }
}

#[test]
fn a_messages_tables_must_be_complete_and_of_known_alphabets() {
    let start = Start::empty();
    for first in [0x41, 0x81] {
        start.refuses_body(MESSAGE_KIND, &[first, 0], 4, "unknown alphabet");
    }
    for (lengths, cause) in [(&[1, 1, 2][..], "oversubscribed"), (&[1, 2], "incomplete")] {
        for alphabet in 0..5 {
            let body = [&[2 << alphabet | 1], &table(lengths)[..], b"a\0"].concat();
            start.refuses_body(MESSAGE_KIND, &body, 4, cause);
        }
    }
}

#[test]
fn literals_may_be_apart_from_version_4_on_and_must_all_be_taken() {
    let start = Start::zeros(Frame::with_header(4, BLOCKWISE, 0, MIB, MIB), 0);
    let (long, script) = ([b'-'; 40], one(b"abc", 60, New(3)));
    let script = script.then(&long, 9, New(1)).then(b"!", 3, Repeat(0));
    let literals = [b"abc", &long[..], b"!"].concat();
    let raw = [&b"abc".repeat(21)[..], &[b'-'; 49], b"!!!!"].concat();
    let body = |literals: &[u8]| script.with_literals_apart(&tables(), literals);
    assert_accepted(&start.0.clone().block(MESSAGE_KIND, &body(&literals), &raw).end(), &raw);
    Start::empty().refuses_body(MESSAGE_KIND, &body(&literals), raw.len(), "unknown alphabet");
    for (literals, cause) in [
        (&literals[1..], "more literals than"),
        (&[&literals[..], b"?"].concat(), "more literals than its sequences take"),
    ] {
        start.refuses_body(MESSAGE_KIND, &body(literals), raw.len(), cause);
    }
    start.refuses_body(MESSAGE_KIND, &[0x41, 0xFF, 0xFF, REPEAT, 0, 0], 100, PAST_BLOCK);

    let example = [0x41, 4, 0, STORED, b'n', b'o', b' ', b'!', 0x1A, 0x8C, 0xE6, 0];
    let raw = b"no no no no!";
    assert_accepted(&start.0.block(MESSAGE_KIND, &example, raw).end(), raw);
}

#[test]
fn a_messages_tables_serve_only_later_messages_of_their_span() {
    let (script, raw) = (one(b"abc", 6, New(3)), b"abcabcabc");
    let [sent, kept] = [ALL_TABLES, 0].map(|sent| script.as_message(&tables(), sent));
    let frame = Frame::in_spans(MIB).block(MESSAGE_KIND, &sent, raw);
    let after = |len| {
        let compressed = frame.clone().zeros_to(len).block(MESSAGE_KIND, &kept, raw).end();
        (compressed, [&raw[..], &vec![0; len - 9]].concat())
    };
    let (compressed, intact) = after(MIB - 9);
    assert_accepted(&compressed, &[&intact[..], raw].concat());
    let (compressed, intact) = after(MIB);
    assert_refused(
        &compressed,
        &intact,
        &format!("byte {}", frame.clone().zeros_to(MIB).entry()[1]),
    );

    let payload = tables()[LITERALS].serial(b"abab");
    assert_block_refused((&frame, raw), (SERIAL_REUSE, &payload, 4), "never sent");
    let (first, alone) = (frame.end(), Frame::in_spans(MIB).block(MESSAGE_KIND, &kept, raw));
    let cause = format!("byte {}", first.len() + 15);
    assert_refused(&[first, alone.end()].concat(), raw, &cause);
}

#[test]
fn a_flood_of_tables_takes_the_memory_of_one_set() {
    let body = Script { last: b"a".into(), ..Script::default() }.as_message(&tables(), ALL_TABLES);
    let add = |frame: Frame, _| frame.block(MESSAGE_KIND, &body, b"a");
    let compressed = (0..1000).fold(Frame::in_spans(MIB), add).end();
    assert_accepted(&compressed, &[b'a'; 1000]);
    decoders::assert_peak_under(&compressed, 192 << 10);
}

#[test]
fn the_densest_blocks_take_a_few_times_their_length() {
    let count = (MIB - 4) / 3;
    let counts = [&count.to_le_bytes()[..3], &[0; 3]].concat();
    // A span of the shortest matches, each with an offset of its own, in ten bytes.
    let shortest = [&counts[..], &[REPEAT, 0xC0, REPEAT, 0]].concat();
    let frame = Frame::in_spans(MIB).zeros_to(4).block(MATCHES, &shortest, &vec![0; 3 * count]);
    let longest = both_kinds(&one(&[0], MIB - 1, Repeat(0)))
        .map(|(kind, body)| Frame::in_spans(MIB).block(kind, &body, &vec![0; MIB]));
    for frame in [frame].into_iter().chain(longest) {
        let compressed = frame.end();
        assert_accepted(&compressed, &vec![0; MIB]);
        decoders::assert_peak_under(&compressed.repeat(3), 5 * MIB);

        let limits = DecodeOptions::default().with_max_output(MIB as u64 - 1);
        for (name, decode) in decoders::all() {
            let (result, usage) = measure(|| decode(&compressed, limits, &mut io::sink()));
            assert!(result.unwrap_err().to_string().contains("over the limit"), "{name}");
            assert!(usage.peak < MIB / 2, "{name}: {usage:?}");
        }
    }
}
