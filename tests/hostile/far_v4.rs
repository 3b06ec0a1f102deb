//! Frames of version 4 whose copies reach for what is not theirs, in the window or in a reference.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use huff_core::io::{read, salvage, salvage_with_reference, seek};
use huff_core::{DecodeOptions, Reference};

use crate::builder::*;
use crate::decoders::{self, Metered, STREAMING};
use crate::far::{FarCopy, SPAN, assert_last_block_refused, body_with, with_far_block};
use crate::memory::{CAP, measure};

/// A long frame whose window holds two spans.
fn frame() -> Frame {
    Frame::with_header(4, BLOCKWISE, 0, MIB, 2 * SPAN)
}

fn body(copies: &[FarCopy], copied: &[u8], residual: &[u8]) -> Vec<u8> {
    body_with(8, copies, &crc32c(copied).to_le_bytes(), residual)
}

/// Adds a block of `len` times `byte`, all copied from `address`.
fn with_copy(frame: Frame, address: i64, byte: u8, len: usize) -> Frame {
    with_far_block(frame, &body(&[(0, len as u64, address)], &vec![byte; len], &[]), &[], len)
}

/// A span for each letter. A capital is stored, and a small letter is copied from its capital's span.
fn spans(letters: &str) -> Frame {
    letters.bytes().enumerate().fold(frame(), |frame, (span, letter)| {
        let byte = letter.to_ascii_uppercase();
        let back = (span - letters.find(char::from(byte)).unwrap()) * SPAN;
        let crc = crc32c(&vec![byte; MIB]);
        let body = body_with(8, &[(0, MIB as u64, -(back as i64))], &crc.to_le_bytes(), &[]);
        (0..SPAN / MIB).fold(frame, |frame, _| match back {
            0 => frame.claim(REPEAT, &[byte], MIB, crc),
            _ => with_far_block(frame, &body, &[], MIB),
        })
    })
}

#[test]
fn a_repeat_takes_no_place_in_the_window_and_renews_its_source() {
    for (letters, wanted, is_held) in [
        ("AB", 'A', true),
        ("ABC", 'A', false),
        ("ABbb", 'A', true),
        ("ABaC", 'A', true),
        ("ABaC", 'B', false),
        ("Aa", 'a', false),
    ] {
        let address = -(((letters.len() - letters.find(wanted).unwrap()) * SPAN) as i64);
        let compressed =
            with_copy(spans(letters), address, wanted.to_ascii_uppercase() as u8, 99).end();
        for (name, decode) in [STREAMING[1], decoders::PARALLEL] {
            let result = decode(&compressed, DecodeOptions::unlimited(), &mut io::sink());
            let refused = result.err().map(|error| error.to_string().contains("source is missing"));
            assert_eq!(refused, (!is_held).then_some(true), "{name}: {wanted} after {letters}");
        }
    }
}

#[test]
fn a_source_may_be_a_copy_or_in_the_same_block_but_ends_before_its_own_copy() {
    let start = frame().block(STORED, b"0123456789", b"0123456789");
    let raw = b"0123456789<01234567=<01234567>";
    let sound = body(&[(1, 8, 0), (1, 9, 10)], b"01234567<01234567", b"<=>");
    let compressed = with_far_block(start.clone(), &sound, b"<=>", 20).end();
    for (name, decode) in decoders::all() {
        let mut released = Vec::new();
        decode(&compressed, DecodeOptions::unlimited(), &mut released).expect(name);
        assert_eq!(released, raw, "{name}");
    }
    for (address, cause) in [
        (4, "source is missing"),
        (11, "source is missing"),
        (SPAN as i64 - 4, "source is missing"),
        (SPAN as i64, "past its span"),
        (-8, "before the start of its frame"),
        (-(1 << 54), "before the start of its frame"),
        (1, "far copies fail their checksum"),
    ] {
        let forged = body(&[(1, 8, address)], b"01234567", b"<");
        let compressed = with_far_block(start.clone(), &forged, b"<", 9).end();
        assert_last_block_refused(&compressed, &raw[..10], cause);
    }
}

#[test]
fn jumps_that_add_up_beyond_any_frame_are_refused() {
    let copies: Vec<_> = (1..=100).map(|index| (0, 8, index << 54)).collect();
    let compressed = with_far_block(frame(), &body(&copies, &[], &[]), &[], 800).end();
    assert_last_block_refused(&compressed, &[], "beyond any frame");
}

#[test]
fn the_parts_must_fit_the_residual_and_the_body() {
    let (start, list) = (frame().block(REPEAT, &[7], &[7; 10]), body(&[(0, 8, 0)], &[7; 8], &[]));
    let with_parts =
        |parts: &[u8]| with_far_block(start.clone(), &[&list, parts].concat(), b"aab", 11).end();
    let sound = with_parts(&[128 + REPEAT, 2, 0, 0, 1, 0, 0, b'a', STORED, b'b']);
    let mut released = Vec::new();
    STREAMING[0].1(&sound, DecodeOptions::unlimited(), &mut released).unwrap();
    assert_eq!(released, [&[7; 18][..], b"aab"].concat());
    for (parts, cause) in [
        (&[128 + REPEAT, 0, 0, 0, 1, 0, 0, b'a', STORED, b'b'][..], "empty or too long"),
        (&[128 + REPEAT, 3, 0, 0, 1, 0, 0, b'a'], "empty or too long"),
        (&[128 + REPEAT, 2, 0, 0, 0, 0, 0, STORED, b'b'], "shorter than its contents need"),
        (&[128 + REPEAT, 2, 0, 0, 9, 0, 0, b'a', STORED, b'b'], "shorter than its contents need"),
        (&[128 + REPEAT, 2, 0, 0, 1, 0, 0, b'a'], "shorter than its contents need"),
        (&[128 + REPEAT, 2, 0], "shorter than its contents need"),
        (&[128 + FAR, 2, 0, 0, 1, 0, 0, b'a', STORED, b'b'], "kind does not belong"),
    ] {
        assert_last_block_refused(&with_parts(parts), &[7; 10], cause);
    }
}

#[test]
fn a_seek_follows_sixty_four_copies_and_no_more() {
    let first = frame().block(REPEAT, &[7], &[7; 100]);
    let compressed = (0..65).fold(first, |frame, link| with_copy(frame, 100 * link, 7, 100)).end();
    let mut decoder =
        seek::HuffDecoder::with_options(Cursor::new(compressed), DecodeOptions::unlimited());
    let mut read_link = |link: u64| {
        let mut data = [0; 100];
        decoder.seek(SeekFrom::Start(100 * link))?;
        decoder.read_exact(&mut data).map(|()| data)
    };
    assert_eq!(read_link(64).unwrap(), [7; 100]);
    assert!(read_link(65).unwrap_err().to_string().contains("too long to seek in"));
}

#[test]
fn the_deepest_chains_cost_a_seek_and_salvage_no_more_than_their_data() {
    const LINKS: i64 = 20_000;
    let first = frame().block(REPEAT, &[7], &[7; 100]);
    let intact = (0..LINKS).fold(first, |frame, link| with_copy(frame, 100 * link, 7, 100)).end();
    let (len, limits) = (100 * (LINKS as usize + 1), DecodeOptions::unlimited());
    let mut source = Metered::new(&intact);
    let (result, usage) = measure(|| {
        let mut decoder = seek::HuffDecoder::with_options(&mut source, limits);
        decoder.seek(SeekFrom::End(-1)).and_then(|_| decoder.read(&mut [0]))
    });
    assert!(result.unwrap_err().to_string().contains("too long to seek in"));
    assert!(usage.peak < 4 * SPAN && source.bytes_read < 4 * intact.len(), "{usage:?}");

    let mut damaged = intact.clone();
    damaged[intact.len() / 2] ^= 1;
    for (stream, sound_len) in [(intact, len), (damaged, len / 2 - 200)] {
        let mut data = Vec::with_capacity(len);
        let (result, usage) = measure(|| salvage(&stream[..], &mut data, limits, drop));
        assert!(result.is_ok() && usage.peak < 4 * SPAN, "{result:?}, {usage:?}");
        assert!(data.len() <= len && data[..sound_len].iter().all(|&byte| byte == 7));
    }
}

#[test]
fn copies_that_print_more_than_memory_holds_stream_through_their_window() {
    let letters = format!("A{}", "a".repeat(CAP / SPAN));
    let (compressed, limits) = (spans(&letters).end(), DecodeOptions::unlimited());
    let (result, usage) = measure(|| STREAMING[1].1(&compressed, limits, &mut io::sink()));
    assert!(result.is_ok() && usage.peak < 5 * SPAN, "{result:?}, {usage:?}");
    let limited = STREAMING[1].1(&compressed, limits.with_max_output(1000), &mut io::sink());
    assert!(limited.unwrap_err().to_string().contains("output over the limit"));
}

#[test]
fn a_copy_must_lie_within_the_reference_and_pass_its_check() {
    let reference = Reference::from_bytes([7; 100]);
    let limits = DecodeOptions::default();
    // A reference's id is the CRC-64 of up to 16 MiB, so this is the check of all its bytes too.
    let check = reference.id().to_le_bytes();
    for (copy, cause) in [
        ((0, 100, -100), None),
        ((0, 100, -101), Some("before the start of its frame")),
        ((0, 100, -99), Some("source is missing")),
        ((0, 99, -100), Some("fail their checksum")),
    ] {
        let frame = Frame::delta(MIB, SPAN, [100, reference.id()]);
        let delta =
            with_far_block(frame, &body_with(8, &[copy], &check, &[]), &[], copy.1 as usize).end();
        let decoders: [&mut dyn Read; 2] = [
            &mut read::HuffDecoder::new(&delta[..]).with_reference(&reference),
            &mut seek::HuffDecoder::new(Cursor::new(&delta)).with_reference(&reference),
        ];
        for decoder in decoders {
            let mut data = Vec::new();
            let error = decoder.read_to_end(&mut data).err().map(|error| error.to_string());
            assert_eq!(
                error.map(|error| cause.is_some_and(|it| error.contains(it))),
                cause.map(|_| true)
            );
            assert_eq!(data, vec![7; if cause.is_none() { 100 } else { 0 }]);
        }
        let mut losses = 0;
        salvage_with_reference(&delta[..], io::sink(), limits, &[], Some(&reference), |_| {
            losses += 1
        })
        .unwrap();
        assert_eq!(losses, usize::from(cause.is_some()));
    }
}

#[test]
fn a_header_that_names_a_huge_reference_allocates_next_to_nothing() {
    let delta =
        |window, name| Frame::delta(MIB, window, name).block(STORED, b"small", b"small").end();
    let ((), usage) = measure(|| {
        decoders::assert_refused(
            &delta(SPAN, [u64::MAX, 1]),
            &[],
            "needs a reference of 18446744073709551615",
        );
    });
    assert!(usage.peak < MIB, "{usage:?}");
    decoders::assert_decoders_refuse(&delta(SPAN, [1, 0]), &[], "id is 0");
    decoders::assert_decoders_refuse(&delta(SPAN - 1, [1, 1]), &[], "unsupported window");
    decoders::assert_decoders_refuse(
        &Frame::with_header(3, BLOCKWISE, 2, MIB, SPAN).end(),
        &[],
        "unsupported flags",
    );
}
