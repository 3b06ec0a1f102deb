//! The adapters for `std::io`.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, ErrorKind, IoSlice, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use huff_core::io::{bufread, read, write};
use huff_core::{Compressor, Error, Level, Options, compress, decompress};

use crate::data::text;

/// Fails each call that `script` has an error for. As a source it gives "part" otherwise, and ends
/// with the script.
struct Scripted {
    script: VecDeque<Option<ErrorKind>>,
    written: Vec<u8>,
}

fn scripted<const N: usize>(script: [Option<ErrorKind>; N]) -> Scripted {
    Scripted { script: script.into(), written: Vec::new() }
}

impl Read for Scripted {
    fn read(&mut self, mut buf: &mut [u8]) -> io::Result<usize> {
        match self.script.pop_front() {
            Some(Some(kind)) => Err(kind.into()),
            Some(None) => buf.write(b"part"),
            None => Ok(0),
        }
    }
}

impl Write for Scripted {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.script.pop_front().flatten().map_or_else(|| self.written.write(buf), |e| Err(e.into()))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn levels() -> [Options; 2] {
    [1, 2].map(|level| Options::default().with_level(level).with_block_size(256))
}

#[test]
fn a_buffered_decoder_of_one_frame_leaves_what_follows_in_its_source() -> io::Result<()> {
    let raw = b"one line\n".repeat(100);
    for (options, capacity) in levels().into_iter().flat_map(|o| [(o, 1), (o, 100), (o, 9999)]) {
        let mut encoder = bufread::HuffEncoder::with_options(&raw[..], options);
        let mut compressed = Vec::new();
        while let len @ 1.. = compressed.write(encoder.fill_buf()?)? {
            encoder.consume(len);
        }
        assert_eq!(compressed, Compressor::new(options).compress(&raw)?);
        let lens = (raw.len() as u64, compressed.len() as u64);
        assert_eq!((encoder.total_in(), encoder.total_out()), lens);

        let stream = [&compressed[..], &compressed, b"rest"].concat();
        let mut source = BufReader::with_capacity(capacity, &stream[..]);
        for _ in 0..2 {
            let mut decoder = bufread::HuffDecoder::new(&mut source);
            decoder.multiple_members(false);
            assert_eq!((&mut decoder).lines().collect::<io::Result<Vec<_>>>()?, ["one line"; 100]);
            assert_eq!((decoder.total_out(), decoder.total_in()), lens);
        }
        assert_eq!(io::read_to_string(source)?, "rest");
    }
    Ok(())
}

#[test]
fn an_end_straight_after_an_error_leaves_the_frame_open() {
    let (reset, interrupted) = (Some(ErrorKind::ConnectionReset), Some(ErrorKind::Interrupted));
    for (source, expected) in [
        (scripted([None, reset]), None),
        (scripted([None, reset, None]), Some(&b"partpart"[..])),
        (scripted([None, interrupted]), Some(b"part")),
    ] {
        let (mut encoder, mut compressed) = (read::HuffEncoder::new(source), Vec::new());
        let ended = (0..3).any(|_| encoder.read_to_end(&mut compressed).is_ok());
        assert_eq!(
            (ended, decompress(&compressed).ok().as_deref()),
            (expected.is_some(), expected)
        );
    }
}

#[test]
fn a_writer_passes_a_block_on_in_the_call_that_completes_it() -> io::Result<()> {
    let raw = text(&mut Rng::with_seed(1), 256);
    for options in levels() {
        let mut encoder = write::HuffEncoder::with_options(Vec::new(), options);
        encoder.write_all(&raw)?;
        let mut decoder = write::HuffDecoder::new(Vec::new());
        decoder.write_all(encoder.get_ref())?;
        assert_eq!(decoder.get_ref(), &raw);
        assert_eq!(
            (encoder.total_in(), encoder.total_out()),
            (256, encoder.get_ref().len() as u64)
        );
        assert_eq!((decoder.total_in(), decoder.total_out()), (encoder.total_out(), 256));
    }
    Ok(())
}

#[test]
fn a_sink_that_fails_in_that_call_is_reported_by_the_next() -> io::Result<()> {
    let compressed = compress(b"plain");
    let mut decoder = write::HuffDecoder::new(scripted([Some(ErrorKind::StorageFull)]));
    let mut rest = &compressed[..];
    let error = loop {
        match decoder.write(rest) {
            Ok(len @ 1..) => rest = &rest[len..],
            other => break other.unwrap_err(),
        }
    };
    assert_eq!(error.kind(), ErrorKind::StorageFull);
    decoder.write_all(rest)?;
    assert_eq!(decoder.finish()?.written, b"plain");
    Ok(())
}

#[test]
fn a_vectored_write_takes_from_all_its_slices() -> io::Result<()> {
    let mut encoder = write::HuffEncoder::new(Vec::new());
    assert_eq!(encoder.write_vectored(&[&b"pl"[..], b"", b"ain"].map(IoSlice::new))?, 5);
    let compressed = encoder.finish()?;
    let mut decoder = write::HuffDecoder::new(Vec::new());
    let slices: Vec<_> = compressed.chunks(1).map(IoSlice::new).collect();
    assert_eq!(decoder.write_vectored(&slices)?, compressed.len());
    assert_eq!(decoder.finish()?, b"plain");
    Ok(())
}

#[test]
fn a_write_after_the_end_of_a_frame_begins_another_until_the_encoder_has_finished() -> io::Result<()>
{
    let mut encoder = write::HuffEncoder::new(Vec::new());
    for part in [b"one", b"two"] {
        encoder.write_all(part)?;
        encoder.end_frame().and_then(|()| encoder.end_frame())?;
        assert!(encoder.get_ref().ends_with(&compress(part)));
    }
    encoder.try_finish().and_then(|()| encoder.end_frame())?;
    assert_eq!(encoder.write(b"late").unwrap_err().kind(), ErrorKind::BrokenPipe);
    assert_eq!(encoder.total_in(), 6);
    assert_eq!(encoder.finish()?, [compress(b"one"), compress(b"two")].concat());
    Ok(())
}

#[test]
fn an_encoder_that_finishes_on_drop_does_not_after_a_panic_or_a_failed_sink() {
    let is_cut =
        |compressed: &[u8]| matches!(decompress(compressed), Err(Error::UnexpectedEof { .. }));
    let mut compressed = Vec::new();
    let unwound = catch_unwind(AssertUnwindSafe(|| {
        let mut encoder = write::HuffEncoder::new(&mut compressed).auto_finish();
        encoder.write_all(b"part").unwrap();
        panic!("the rest never comes");
    }));
    assert!(unwound.is_err() && is_cut(&compressed));

    let mut sink = scripted([Some(ErrorKind::StorageFull)]);
    let mut encoder = write::HuffEncoder::new(&mut sink).auto_finish();
    assert!(encoder.write_all(&[7; 100_000]).is_err());
    drop(encoder);
    assert!(is_cut(&sink.written));
}

#[test]
fn with_quality_writes_what_the_options_for_that_level_write() {
    let data = text(&mut Rng::with_seed(1), 5000).repeat(2);
    for (quality, level) in [(Level::Default, 1), (Level::Precise(3), 3), (Level::Best, 9)] {
        let options = Options::default().with_level(level);
        let expected = Compressor::new(options).compress(&data).unwrap();
        let (mut from_read, mut from_bufread) = (Vec::new(), Vec::new());
        read::HuffEncoder::with_quality(&data[..], quality).read_to_end(&mut from_read).unwrap();
        let mut encoder = bufread::HuffEncoder::with_quality(&data[..], quality);
        encoder.read_to_end(&mut from_bufread).unwrap();
        let mut encoder = write::HuffEncoder::with_quality(Vec::new(), quality);
        encoder.write_all(&data).unwrap();
        for found in [from_read, from_bufread, encoder.finish().unwrap()] {
            assert!(found == expected, "{quality:?}");
        }
    }
}
