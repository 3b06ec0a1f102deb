//! The most that can be asked of a decoder, in the fewest bytes.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::LazyLock;

use huff_core::io::{salvage, seek};
use huff_core::{Compressor, DecodeOptions, Error, Format, Options};
use huff_stream::internal::{Transfer, transfer_slice};

use crate::builder::*;
use crate::decoders::{self, Metered, PARALLEL, STREAMING, assert_accepted, assert_refused};
use crate::memory::{CAP, measure};

const LARGEST: usize = 16 * MIB;

/// Ten bytes for each 16 MiB of zeros.
fn bomb(blocks: usize) -> Vec<u8> {
    static CRC: LazyLock<u32> = LazyLock::new(|| crc32c(&vec![0; LARGEST]));
    let frame = Frame::new(BLOCKWISE, LARGEST);
    (0..blocks).fold(frame, |frame, _| frame.claim(REPEAT, &[0], LARGEST, *CRC)).end()
}

#[test]
fn a_bomb_larger_than_memory_streams_through_one_block_of_it() {
    let compressed = bomb(CAP / LARGEST + 1);
    for (name, decode) in STREAMING {
        let (result, usage) =
            measure(|| decode(&compressed, DecodeOptions::default(), &mut io::sink()));
        assert!(result.is_ok() && usage.peak < LARGEST + MIB, "{name}: {result:?}, {usage:?}");
    }
    let (len, usage) =
        measure(|| salvage(&compressed[..], io::sink(), DecodeOptions::default(), drop));
    assert_eq!(len.unwrap(), (CAP + LARGEST) as u64);
    assert!(usage.peak < LARGEST + MIB, "{usage:?}");
}

#[test]
fn decompress_reports_a_bomb_that_memory_cannot_hold() {
    assert!(matches!(huff_core::decompress(&bomb(1000)), Err(Error::OutOfMemory { .. })));
}

#[test]
fn a_limit_stops_a_bomb_before_memory_is_taken_for_it() {
    let compressed = bomb(1000);
    for (limits, cause) in [
        (DecodeOptions::default().with_max_block_size(LARGEST - 1), "blocks of 16777216 bytes"),
        (DecodeOptions::default().with_max_output(LARGEST as u64 - 1), "output over the limit"),
    ] {
        let salvaging: decoders::Decode =
            |compressed, limits, out| salvage(compressed, out, limits, drop).map(drop);
        for (name, decode) in decoders::all().chain([("salvage", salvaging)]) {
            let (result, usage) = measure(|| decode(&compressed, limits, &mut io::sink()));
            assert!(result.unwrap_err().to_string().contains(cause), "{name}");
            // Salvage counts only data that has passed its check, so it tries the block first.
            let tried = if name == "salvage" && cause.contains("output") { LARGEST } else { 0 };
            assert!(usage.peak < tried + MIB, "{name}: {usage:?}");
        }
    }
}

#[test]
fn a_gzip_bomb_streams_through_little_memory_and_stops_at_a_limit() {
    let mut compressor =
        Compressor::new(Options::default().with_format(Format::Gzip).with_level(1));
    let bomb = compressor.compress(&vec![0; LARGEST]).unwrap().repeat(CAP / LARGEST + 1);
    let inflate = |limits| {
        let transfer = Transfer::decompress(limits).with_source_format(Format::Gzip);
        let (result, usage) = measure(|| transfer_slice(&transfer, &bomb, &mut io::sink()));
        assert!(usage.peak < 4 * MIB, "{usage:?}");
        result
    };
    inflate(DecodeOptions::default()).unwrap();
    let error = inflate(DecodeOptions::default().with_max_output(MIB as u64)).unwrap_err();
    assert!(error.to_string().contains("output over the limit"), "{error}");
}

#[test]
fn a_body_that_never_comes_takes_no_memory() {
    let word = u32::from(STORED) | FULL | (LARGEST as u32) << 7;
    let compressed = Frame::new(WINDOW, LARGEST).field(word, 4).bytes;
    for (name, decode) in decoders::all() {
        let (result, usage) =
            measure(|| decode(&compressed, DecodeOptions::default(), &mut io::sink()));
        assert_eq!(result.unwrap_err().kind(), io::ErrorKind::UnexpectedEof, "{name}");
        assert!(usage.peak < MIB, "{name}: {usage:?}");
    }
}

#[test]
fn the_largest_claim_of_each_kind_takes_a_few_blocks_of_memory() {
    let nested_runs = [&[0, RUNS].repeat(5)[..], &[0, REPEAT, 0xFF], &[REPEAT, 0xFF].repeat(6)];
    let nested_runs = nested_runs.concat();
    let vocabulary = |entries: usize| {
        let sizes = bits(&[gamma(entries + 1), gamma(LARGEST), gamma(LARGEST + 1)].concat());
        [&sizes[..], &[REPEAT, 1, RUNS], &nested_runs, &[REPEAT, 18, RUNS], &nested_runs].concat()
    };
    for (method, kind, body) in [
        (BLOCKWISE, PIVOT, table(&[1, 1])),
        (BLOCKWISE, SERIAL, table(&[1, 1])),
        (BLOCKWISE, RUNS, nested_runs.clone()),
        (BLOCKWISE, PLANES, [&[0x08, RUNS], &nested_runs[..]].concat()),
        (BLOCKWISE, PLANES, [&[0x0B], &[REPEAT, 1].repeat(8)[..]].concat()),
        (ADAPTIVE, MODELLED, vec![0; 8]),
        (WINDOW, MODELLED, vec![0; 8]),
        (TWO_PASS, MODELLED, bits(&[1, LARGEST / 2, 1, LARGEST / 2].map(gamma).concat())),
        (WORDS, MODELLED, vocabulary(262_144)),
        (WORDS, MODELLED, vocabulary(LARGEST / 2)),
    ] {
        let compressed = Frame::new(method, LARGEST).claim(kind, &body, LARGEST, 0).end();
        let (result, usage) = measure(|| huff_core::decompress(&compressed));
        assert!(matches!(result, Err(Error::Corrupt { offset: 15, .. })), "{method}, {kind}");
        assert!(usage.peak < 5 * LARGEST, "{method}, {kind}: {usage:?}");
    }
}

/// Each entry shares all of the one before, so their total grows as the square of their number.
#[test]
fn a_vocabulary_cannot_outgrow_its_block() {
    let sizes = bits(&[gamma(201), gamma(400), gamma(1)].concat());
    let shared: Vec<u8> = (0..200).collect();
    let body = [&sizes[..], &[STORED], &shared, &[STORED], &b"a ".repeat(200), &[REPEAT, 8, 0]];
    let compressed = Frame::new(WORDS, 4096).claim(MODELLED, &body.concat(), 4096, 0).end();
    assert_refused(&compressed, b"", "the dictionary");
}

/// Checks that `compressed`, which holds only `x`, takes the same small memory however long it is,
/// and that a seek reads it only a few times over.
#[track_caller]
fn assert_cheap(compressed: &[u8]) {
    assert_accepted(compressed, b"x");
    for (name, decode) in decoders::all().filter(|&(name, _)| name != PARALLEL.0) {
        let (_, usage) = measure(|| decode(compressed, DecodeOptions::default(), &mut io::sink()));
        assert!(usage.peak < 512 << 10 && usage.allocations < 50, "{name}: {usage:?}");
    }
    // The batches take a few MiB, so only a longer flood shows that they stop growing.
    let flood = compressed.repeat((20 * MIB).div_ceil(compressed.len()));
    let (result, usage) = measure(|| PARALLEL.1(&flood, DecodeOptions::default(), &mut io::sink()));
    assert!(result.is_ok() && usage.peak < 16 * MIB, "{result:?}, {usage:?}");
    let mut decoder = seek::HuffDecoder::new(Metered::new(compressed));
    let (last, usage) = measure(|| {
        decoder.seek(SeekFrom::End(-1)).unwrap();
        let mut last = [0];
        decoder.read_exact(&mut last).map(|()| last)
    });
    assert_eq!(&last.unwrap(), b"x");
    assert!(usage.peak < 512 << 10, "{usage:?}");
    assert!(
        decoder.get_ref().bytes_read < 10 * compressed.len(),
        "{}",
        decoder.get_ref().bytes_read
    );
}

/// There are enough of them to take a check's position past its modulus.
#[test]
fn endless_empty_blocks_cost_only_their_own_bytes() {
    let frame = (0..70_000).fold(Frame::new(BLOCKWISE, LARGEST), |f, _| f.block(EMPTY, &[], &[]));
    assert_cheap(&frame.block(STORED, b"x", b"x").end());
}

#[test]
fn endless_empty_frames_cost_only_their_own_bytes() {
    let of_each_method: Vec<u8> = (0..8).flat_map(|id| Frame::new(id, LARGEST).end()).collect();
    let last = Frame::new(BLOCKWISE, LARGEST).block(STORED, b"x", b"x").end();
    assert_cheap(&[of_each_method.repeat(2000), last].concat());
}

#[test]
fn tiny_frames_do_not_take_the_memory_that_their_headers_claim() {
    let frame = |method| Frame::new(method, LARGEST).block(STORED, b"x", b"x").end();
    let compressed = (0..8).flat_map(frame).collect::<Vec<_>>().repeat(100);
    for (name, decode) in decoders::all() {
        let mut raw = Vec::new();
        let (result, usage) = measure(|| decode(&compressed, DecodeOptions::default(), &mut raw));
        assert!(result.is_ok() && raw == [b'x'; 800], "{name}: {result:?}");
        assert!(usage.peak < MIB, "{name}: {usage:?}");
    }
}

/// Trying every one of these blocks would mean 150 GiB of work.
#[test]
fn salvage_gives_up_on_a_flood_of_false_claims() {
    let claim = |frame: Frame, n| frame.claim(REPEAT, &[0], LARGEST, n);
    let compressed = (0..10_000).fold(Frame::new(BLOCKWISE, LARGEST), claim).bytes;
    let mut losses = Vec::new();
    let limits = DecodeOptions::default();
    let len =
        salvage(&compressed[..], io::sink(), limits, |loss| losses.push(loss.compressed)).unwrap();
    assert_eq!((len, losses.len()), (0, 1));
    assert_eq!(losses[0], 15..compressed.len() as u64);
}
