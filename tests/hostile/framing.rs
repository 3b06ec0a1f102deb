//! Headers and end blocks that pass their checks and break a rule.

use crate::builder::*;
use crate::decoders::{assert_accepted, assert_refused};

#[test]
fn an_unknown_field_of_the_frame_header_is_refused_by_name() {
    for (version, method, flags, size, window, cause) in [
        (5, BLOCKWISE, 0, 256, 0, "unsupported version 5"),
        (4, BLOCKWISE, 0x80, 256, MIB, "unsupported flags 128"),
        (4, BLOCKWISE, 0, 256, 1023, "unsupported window 1023"),
        (4, STATIC, 0, 256, MIB, "unsupported method 1"),
        (3, BLOCKWISE, 0, 256, 1023, "unsupported window 1023"),
        (3, BLOCKWISE, 0, 256, (1 << 31) + 1, "unsupported window 2147483649"),
        (3, STATIC, 0, 256, MIB, "unsupported method 1"),
        (1, 8, 0, 256, 0, "unsupported method 8"),
        (1, BLOCKWISE, 2, 256, 0, "unsupported flags 2"),
        (1, ADAPTIVE, 1, 256, 0, "unsupported flags 1"),
        (1, BLOCKWISE, 0, 255, 0, "block size is under 256"),
        (1, BLOCKWISE, 0, 256, 1, "unsupported window 1"),
        (1, WINDOW, 0, 256, 0, "unsupported window 0"),
        (1, WINDOW, 0, 256, MIB + 1, "unsupported window 1048577"),
        (2, STATIC, 0, 256, MIB, "unsupported method 1"),
        (2, BLOCKWISE, 2, 256, MIB, "unsupported flags 2"),
        (2, BLOCKWISE, 0, MIB + 1, MIB, "block size is over 1 MiB"),
        (2, BLOCKWISE, 0, 256, 1023, "unsupported window 1023"),
        (2, BLOCKWISE, 0, 256, MIB + 1, "unsupported window 1048577"),
    ] {
        let frame = Frame::with_header(version, method, flags, size, window);
        assert_refused(&frame.end(), b"", cause);
    }
}

#[test]
fn a_reserved_block_kind_is_refused_by_number() {
    let first = [0, 10, 11, 12].map(|kind| (Frame::new(BLOCKWISE, 256), kind));
    for (frame, kind) in first.into_iter().chain([0, 9].map(|kind| (Frame::in_spans(256), kind))) {
        let frame = frame.block(kind, b"a", b"a").end();
        assert_refused(&frame, b"", &format!("unsupported block kind {kind}"));
    }
}

/// The streams stop after the header, so a decoder that waited for the body would report a cut.
#[test]
fn an_impossible_length_is_refused_before_any_body_is_awaited() {
    let [stored, empty, index, end] = [STORED, EMPTY, INDEX, END].map(u32::from);
    let short = |raw: u32, body: u32| stored | SHORT | (raw - 1) << 6 | (body - 1) << 19;
    let largest_body = u32::MAX << 7;
    for (block_size, word, raw_len) in [
        (256, short(256, 256), None),
        (256, short(8192, 1), None),
        (256, short(10, 203), None),
        (16_384, short(8001, 8002), None),
        (256, stored | FULL, None),
        (256, stored | FULL | 257 << 7, None),
        (16 * MIB, stored | FULL | largest_body, None),
        (16_384, stored | 1 << 7, Some(0)),
        (16_384, stored | 1 << 7, Some(8192)),
        (16_384, stored | 1 << 7, Some(16_384)),
        (16_384, stored | 1 << 7, Some(0xFF_FFFF)),
        (256, empty | 1 << 7, None),
        (256, empty | FULL, None),
        (256, empty | SHORT, None),
        (256, index | largest_body, None),
        (256, index | MESSAGE | 26 << 7, None),
        (256, end | 17 << 7, None),
        (256, end | MESSAGE | 16 << 7, None),
    ] {
        let mut frame = Frame::new(BLOCKWISE, block_size).field(word, 4);
        if let Some(len) = raw_len {
            frame = frame.field(len, 3);
        }
        assert_refused(&frame.bytes, b"", "impossible lengths");
    }
}

#[test]
fn a_dropped_repeated_or_moved_block_fails_whether_or_not_it_is_empty() {
    let mut frame = Frame::new(BLOCKWISE, 256);
    let mut starts = vec![frame.bytes.len()];
    for raw in [&b"same"[..], b"same", b"", b"", b"same"] {
        frame = frame.block(if raw.is_empty() { EMPTY } else { STORED }, raw, raw);
        starts.push(frame.bytes.len());
    }
    let whole = frame.end();
    let arranged = |order: &[usize]| {
        let blocks = order.iter().flat_map(|&block| &whole[starts[block]..starts[block + 1]]);
        let frame = whole[..starts[0]].iter().chain(blocks).chain(&whole[starts[5]..]);
        frame.copied().collect::<Vec<_>>()
    };
    assert_accepted(&arranged(&[0, 1, 2, 3, 4]), b"samesamesame");
    for order in [&[1, 2, 3, 4][..], &[0, 0, 2, 3, 4], &[1, 0, 2, 3, 4], &[0, 1, 2, 4]] {
        assert_refused(&arranged(order), b"samesame", "out of place");
    }
    assert_refused(&arranged(&[0, 1, 2, 3]), b"samesame", "the frame's end");
}

#[test]
fn an_end_block_must_give_the_true_uncompressed_length() {
    let frame = || Frame::new(BLOCKWISE, 256).block(STORED, b"data", b"data");
    assert_accepted(&frame().end_claiming(4, 53), b"data");
    for raw_len in [0, 3, 5, 1 << 40, u64::MAX] {
        assert_refused(&frame().end_claiming(raw_len, 53), b"data", "the frame's end");
    }
}

#[test]
fn nothing_but_a_frame_may_follow_a_frame() {
    let frame = Frame::new(BLOCKWISE, 256).block(STORED, b"data", b"data").end();
    assert_refused(&[&frame[..], &[0; 40]].concat(), b"data", "not huff data at byte 53");
}

#[test]
fn another_format_is_refused_at_its_first_byte_and_named_if_its_magic_is_at_hand() {
    for (compressed, name) in [(&b"BZh\0\0\0"[..], "bzip2"), (b"\xFD7zXZ\0\0\xDF\x7F", "xz")] {
        assert_refused(compressed, b"", "not huff data at byte 0");
        assert_refused(&compressed[..1], b"", "not huff data at byte 0");
        assert!(huff_core::decompress(compressed).unwrap_err().to_string().ends_with(name));
    }
}
