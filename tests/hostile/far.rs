//! Long frames whose far copies reach for what is not theirs, or that ask for much in few bytes.

use std::io::{self, Read, Seek, SeekFrom};

use futures_util::FutureExt;
use huff_core::DecodeOptions;
use huff_core::io::{salvage, seek};
use huff_stream::tokio::HuffStream;
use tokio::io::AsyncReadExt;

use crate::builder::*;
use crate::decoders::{self, Metered, STREAMING};
use crate::memory::measure;

pub const SPAN: usize = 4 * MIB;
/// The largest window that this target can hold.
const HUGE: usize = if usize::BITS > 32 { 1 << 31 } else { 1 << 30 };

/// A copy's gap, length and address.
pub type FarCopy = (u64, u64, i64);

/// The body of a far block, as `docs/format/far-copies.md` lays it out, with every section stored.
fn far_body(copies: &[FarCopy], copied_crc: u32, residual: &[u8]) -> Vec<u8> {
    body_with(16, copies, &copied_crc.to_le_bytes(), residual)
}

/// The same in a version whose shortest copy has `min_len`.
pub fn body_with(min_len: u64, copies: &[FarCopy], check: &[u8], residual: &[u8]) -> Vec<u8> {
    let mut end = 0;
    let numbers = copies.iter().map(|&(gap, len, address)| {
        let step = address - (end + gap as i64);
        end = address + len as i64;
        [gap, len - min_len, if step < 0 { -2 * step - 1 } else { 2 * step } as u64]
    });
    let numbers: Vec<[u64; 3]> = numbers.collect();
    let width = |number: u64| 64 - number.leading_zeros();
    let mut body = [&copies.len().to_le_bytes()[..3], check].concat();
    for field in 0..3 {
        body.push(STORED);
        body.extend(numbers.iter().map(|copy| width(copy[field]) as u8));
    }
    let extra = |&number: &u64| (1..width(number)).map(move |bit| (number >> (bit - 1) & 1) as u8);
    let bits: Vec<u8> = numbers.iter().flatten().flat_map(extra).collect();
    body.extend(bits.chunks(8).map(|byte| byte.iter().rfold(0, |all, bit| all << 1 | bit)));
    if !residual.is_empty() {
        body.push(STORED);
        body.extend(residual);
    }
    body
}

pub fn with_far_block(frame: Frame, body: &[u8], residual: &[u8], len: usize) -> Frame {
    frame.claim(FAR, body, len, crc32c(&[body, residual].concat()))
}

/// A frame with a window of one span that holds `spans` of zeros, and then 100 sevens.
fn start(spans: usize) -> (Frame, Vec<u8>) {
    let (zeros, mut frame) = (crc32c(&vec![0; MIB]), Frame::long(MIB, SPAN));
    for _ in 0..spans * SPAN / MIB {
        frame = frame.claim(REPEAT, &[0], MIB, zeros);
    }
    (frame.block(REPEAT, &[7], &[7; 100]), [vec![0; spans * SPAN], vec![7; 100]].concat())
}

/// Every decoder must name `cause` and release nothing of the last block, and salvage must report it.
#[track_caller]
pub fn assert_last_block_refused(compressed: &[u8], intact: &[u8], cause: &str) {
    for (name, decode) in decoders::all() {
        let mut released = Vec::new();
        let error = decode(compressed, DecodeOptions::unlimited(), &mut released).expect_err(name);
        assert!(error.to_string().contains(cause), "{name} says {error:?}, not {cause:?}");
        assert!(intact.starts_with(&released), "{name} releases false data");
    }
    let (mut found, mut losses) = (Vec::new(), 0);
    salvage(compressed, &mut found, DecodeOptions::unlimited(), |_| losses += 1).unwrap();
    assert!(losses > 0 && found[intact.len()..].iter().all(|&byte| byte == 0), "{cause}");
}

#[test]
fn copies_from_the_windows_first_byte_and_the_latest_one_are_accepted() {
    let (frame, mut raw) = start(1);
    let copied = [[0; 50], [7; 50]].concat();
    let body = far_body(&[(1, 50, -(SPAN as i64)), (1, 50, 50)], crc32c(&copied), b"<=>");
    let compressed = with_far_block(frame, &body, b"<=>", 103).end();
    raw.extend([b"<", &copied[..50], b"=", &copied[50..], b">"].concat());
    for (name, decode) in decoders::all() {
        let mut released = Vec::new();
        decode(&compressed, DecodeOptions::unlimited(), &mut released).expect(name);
        assert!(released == raw, "{name}");
    }
}

#[test]
fn a_source_must_lie_in_the_frame_in_the_window_and_before_the_block() {
    let span = SPAN as i64;
    for (spans, address, cause) in [
        (0, -50, "before the start of its frame"),
        (2, -span - 50, "past the frame's window"),
        (0, span, "past its span"),
        (0, 51, "source is missing"),
        (0, 100, "source is missing"),
        (1, -49, "source is missing"),
        (1, -50, "far copies fail their checksum"),
    ] {
        let (frame, intact) = start(spans);
        let body = far_body(&[(60, 50, address)], crc32c(&[7; 50]), &[7; 60]);
        let compressed = with_far_block(frame, &body, &[7; 60], 110);
        assert_last_block_refused(&compressed.end(), &intact, cause);
    }
}

#[test]
fn a_list_must_fit_its_block() {
    let (frame, intact) = start(0);
    let mut too_wide = far_body(&[(0, 100, 0)], 0, &[]);
    too_wide[8] = 34;
    for (body, cause) in [
        (far_body(&[], 0, &[]), "list of far copies is empty"),
        (far_body(&[(0, 101, 0)], 0, &[]), "longer than the block"),
        (far_body(&[(1 << 32, 16, 1 << 32)], 0, &[]), "longer than the block"),
        (far_body(&[(0, 16, 0); 7], 0, &[]), "longer than the block"),
        (too_wide, "too many bits"),
        (far_body(&[(0, 100, 0)], 0, b"?"), "longer than its contents need"),
        (far_body(&[(0, 99, 0)], 0, &[]), "shorter than its contents need"),
        ([far_body(&[(0, 99, 0)], 0, &[]), vec![FAR, 0]].concat(), "kind does not belong"),
    ] {
        let compressed = with_far_block(frame.clone(), &body, &[], 100).end();
        assert_last_block_refused(&compressed, &intact, cause);
    }
}

#[test]
fn only_a_long_frame_has_far_blocks() {
    let body = far_body(&[(0, 100, 0)], crc32c(&[7; 100]), &[]);
    for frame in [Frame::in_spans(256), Frame::long(256, MIB)] {
        let frame = with_far_block(frame.block(REPEAT, &[7], &[7; 100]), &body, &[], 100);
        decoders::assert_refused(&frame.end(), &[7; 100], "unsupported block kind 0");
    }
}

#[test]
fn a_small_frame_that_claims_a_huge_window_allocates_next_to_nothing() {
    let compressed = Frame::long(MIB, HUGE).block(STORED, b"small", b"small").end();
    for (name, decode) in decoders::all() {
        let (result, usage) =
            measure(|| decode(&compressed, DecodeOptions::unlimited(), &mut io::sink()));
        assert!(result.is_ok() && usage.peak < MIB, "{name}: {result:?}, {usage:?}");
    }
}

#[test]
fn a_huge_window_is_refused_by_default_with_the_value_that_would_do() {
    let compressed = Frame::long(MIB, HUGE).block(STORED, b"small", b"small").end();
    let ((), usage) =
        measure(|| decoders::assert_decoders_refuse(&compressed, &[], &HUGE.to_string()));
    assert!(usage.peak < MIB, "{usage:?}");
}

#[test]
fn ten_thousand_connections_that_claim_the_largest_window_hold_only_what_they_sent() {
    const CONNECTIONS: usize = 10_000;
    let opening = Frame::long(MIB, HUGE).block(STORED, b"small", b"small").bytes;
    let connect = |_| {
        let socket = tokio::io::join(&opening[..], tokio::io::sink());
        let mut stream =
            HuffStream::with_options(socket, Default::default(), DecodeOptions::unlimited());
        assert_eq!(stream.read(&mut [0; 9]).now_or_never().unwrap().unwrap(), 5);
        stream
    };
    let (_open, usage) = measure(|| Vec::from_iter((0..CONNECTIONS).map(connect)));
    assert!(usage.peak < CONNECTIONS * (16 << 10), "{usage:?}");
}

/// `spans` of zeros, in which each later span is a copy of the first.
fn copies_of_one_span(window: usize, spans: usize) -> Vec<u8> {
    let zeros = crc32c(&vec![0; MIB]);
    let blocks = (0..spans * SPAN / MIB).fold(Frame::long(MIB, window), |frame, block| {
        match block * MIB / SPAN {
            0 => frame.claim(REPEAT, &[0], MIB, zeros),
            span => {
                let body = far_body(&[(0, MIB as u64, -((span * SPAN) as i64))], zeros, &[]);
                with_far_block(frame, &body, &[], MIB)
            }
        }
    });
    blocks.end()
}

#[test]
fn copied_bytes_take_no_room_in_the_window() {
    let compressed = copies_of_one_span(HUGE, 12);
    for (name, decode) in STREAMING {
        let (result, usage) =
            measure(|| decode(&compressed, DecodeOptions::unlimited(), &mut io::sink()));
        assert!(result.is_ok() && usage.peak < 4 * SPAN, "{name}: {result:?}, {usage:?}");
    }
}

#[test]
fn copies_that_expand_to_gigabytes_stop_at_the_output_limit() {
    let compressed = copies_of_one_span(HUGE, HUGE / SPAN);
    assert!(compressed.len() < HUGE / 20_000);
    let limits = DecodeOptions::unlimited().with_max_output(3 * SPAN as u64);
    for (name, decode) in decoders::all() {
        let mut released = Vec::with_capacity(3 * SPAN);
        let (result, usage) = measure(|| decode(&compressed, limits, &mut released));
        assert!(result.unwrap_err().to_string().contains("limit"), "{name}");
        assert!(released.len() <= 3 * SPAN && usage.peak < 12 * SPAN, "{name}: {usage:?}");
    }
}

#[test]
fn a_window_that_memory_cannot_hold_is_an_error() {
    let zeros = crc32c(&vec![0; MIB]);
    let frame =
        (0..300).fold(Frame::long(MIB, HUGE), |frame, _| frame.claim(REPEAT, &[0], MIB, zeros));
    let error = STREAMING[0].1(&frame.end(), DecodeOptions::unlimited(), &mut io::sink());
    assert_eq!(error.unwrap_err().kind(), io::ErrorKind::OutOfMemory);
}

#[test]
fn a_seek_follows_no_chain_of_copies() {
    // The last block copies from a span that is all copies, and so has no residual.
    let mut compressed = copies_of_one_span(HUGE, 3);
    compressed.truncate(compressed.len() - 25);
    let mut frame = Frame::long(MIB, HUGE);
    (frame.bytes, frame.raw_offset) = (compressed, 3 * SPAN as u64);
    let body = far_body(&[(0, 100, -(SPAN as i64))], crc32c(&[0; 100]), &[]);
    let compressed = with_far_block(frame, &body, &[], 100).end();
    let source = Metered::new(&compressed);
    let mut decoder = seek::HuffDecoder::with_options(source, DecodeOptions::unlimited());
    decoder.seek(SeekFrom::End(-1)).unwrap();
    assert!(decoder.read(&mut [0]).unwrap_err().to_string().contains("source is missing"));
}

#[test]
fn salvage_follows_no_chain_of_copies() {
    // Each block copies the one before it, which has no residual to give.
    const LINKS: usize = 5000;
    let (frame, intact) = start(0);
    let frame = (0..LINKS).fold(frame, |frame, link| {
        let body = far_body(&[(0, 100, 100 * link as i64)], crc32c(&[7; 100]), &[]);
        with_far_block(frame, &body, &[], 100)
    });
    let (compressed, mut found, mut lost) = (frame.end(), Vec::new(), 0);
    let count = |loss: huff_core::io::Loss| lost += loss.plain.end - loss.plain.start;
    let (result, usage) =
        measure(|| salvage(&compressed[..], &mut found, DecodeOptions::unlimited(), count));
    assert!(result.is_ok() && usage.peak < 2 * SPAN, "{result:?}, {usage:?}");
    assert!(found == [&intact[..], &[7; 100], &vec![0; 100 * (LINKS - 1)]].concat());
    assert_eq!(lost, 100 * (LINKS as u64 - 1));
}
