//! Dictionaries, short frames and long windows. Every adapter writes what the one-shot compressor
//! does, and reads it.

use std::io::{self, Cursor};

use ::compression_codecs::core::util::{PartialBuffer, WriteBuffer};
use ::compression_codecs::{DecodeV2, EncodeV2};
use bytes::BytesMut;
use huff_core::Compressor;
use huff_stream::codec::HuffCodec;
use huff_stream::tokio::{HuffStream, bufread, parallel, seek, write};
use huff_stream::{DecodeOptions, Dictionary, Error, Options, compression_codecs, futures, stream};
use tokio_util::codec::{Decoder, Encoder};
use tokio_util::compat::{FuturesAsyncReadCompatExt, FuturesAsyncWriteCompatExt};
use tokio_util::io::StreamReader;

use crate::adapters::{in_runtime, reading, writing};
use crate::data::{KIB, MIB, fault, text};
use crate::driver::{Reading, Writing};
use crate::wire::Wire;

/// What each adapter made of the same input.
type Outputs = Vec<(&'static str, io::Result<Vec<u8>>)>;

/// Gives a coder each of the dictionaries.
macro_rules! given {
    ($dictionaries:expr, $coder:expr) => {
        $dictionaries.iter().fold($coder, |coder, each| coder.with_dictionary(each))
    };
}

fn pulled(mut reader: Reading) -> io::Result<Vec<u8>> {
    let (output, error) = reader.read_all(64 * KIB);
    error.map_or(Ok(output), Err)
}

fn pushed(input: &[u8], new: impl FnOnce(Wire) -> Writing) -> io::Result<Vec<u8>> {
    let wire = Wire::sink();
    new(wire.clone()).finish(input)?;
    Ok(std::mem::take(&mut wire.state().written))
}

/// Calls `step` until it returns true.
fn stepped(mut step: impl FnMut(&mut WriteBuffer<'_>) -> io::Result<bool>) -> io::Result<Vec<u8>> {
    let (mut all, mut buffer) = (Vec::new(), vec![0; 64 * KIB]);
    loop {
        let mut output = WriteBuffer::new_initialized(&mut buffer);
        let is_done = step(&mut output)?;
        all.extend_from_slice(output.written());
        if is_done {
            return Ok(all);
        }
    }
}

/// The adapters that exist in both directions under the same names.
macro_rules! symmetric {
    ($coder:ident, $call:ident, $input:expr, $options:expr, $dictionaries:expr) => {{
        macro_rules! new {
            ($module:path, $inner:expr) => {{
                use $module as module;
                given!($dictionaries, module::$coder::with_options($inner, $options))
            }};
        }
        let (source, mut rest) = (|| Wire::source($input), PartialBuffer::new($input));
        let mut coder = given!($dictionaries, compression_codecs::$coder::with_options($options));
        let step = |output: &mut WriteBuffer<'_>| match rest.unwritten() {
            [] => coder.finish(output),
            _ => coder.$call(&mut rest, output).map(|_| false),
        };
        vec![
            ("bufread", pulled(reading(new!(bufread, source())))),
            ("futures::bufread", pulled(reading(new!(futures::bufread, source()).compat()))),
            ("stream", pulled(reading(StreamReader::new(new!(stream, source()))))),
            ("parallel::read", pulled(reading(new!(parallel::read, source())))),
            ("write", pushed($input, |w| writing(new!(write, w)))),
            ("futures::write", pushed($input, |w| writing(new!(futures::write, w).compat_write()))),
            ("parallel::write", pushed($input, |w| writing(new!(parallel::write, w)))),
            ("compression_codecs", stepped(step)),
        ]
    }};
}

#[cfg(feature = "fs")]
fn transferred(input: &[u8], transfer: huff_stream::tokio::fs::Transfer) -> io::Result<Vec<u8>> {
    let folder = tempfile::tempdir()?;
    let [from, to] = ["from", "to"].map(|name| folder.path().join(name));
    std::fs::write(&from, input)?;
    let mut run = Box::pin(transfer.run(&from, &to, |_| {}));
    crate::driver::wait(|cx| run.as_mut().poll(cx))?;
    std::fs::read(&to)
}

fn encoded(data: &[u8], options: Options, dictionaries: &[&Dictionary]) -> Outputs {
    let mut outputs = symmetric!(HuffEncoder, encode, data, options, dictionaries);
    let duplex = |wire| HuffStream::with_options(wire, options, DecodeOptions::default());
    outputs.push(("HuffStream", pushed(data, |wire| writing(given!(dictionaries, duplex(wire))))));
    #[cfg(feature = "fs")]
    outputs.push(("fs", {
        transferred(data, given!(dictionaries, huff_stream::tokio::fs::Transfer::compress(options)))
    }));
    outputs
}

fn decoded(frame: &[u8], limits: DecodeOptions, dictionaries: &[&Dictionary]) -> Outputs {
    let mut outputs = symmetric!(HuffDecoder, decode, frame, limits, dictionaries);
    let duplex = HuffStream::with_options(Wire::source(frame), Options::default(), limits);
    outputs.push(("HuffStream", pulled(reading(given!(dictionaries, duplex)))));
    let seeker = seek::HuffDecoder::with_options(Cursor::new(frame.to_vec()), limits);
    outputs.push(("seek", pulled(reading(given!(dictionaries, seeker)))));
    #[cfg(feature = "fs")]
    outputs.push(("fs", {
        let transfer = huff_stream::tokio::fs::Transfer::decompress(limits);
        transferred(frame, given!(dictionaries, transfer))
    }));
    outputs
}

/// Checks every adapter against the one-shot compressor, and returns the frame.
fn round_trip(data: &[u8], options: Options, dictionaries: &[&Dictionary]) -> Vec<u8> {
    let frame = given!(dictionaries, Compressor::new(options)).compress(data).unwrap();
    for (name, output) in in_runtime(|| encoded(data, options, dictionaries)) {
        assert!(output.unwrap() == frame, "{name} encodes {} bytes", data.len());
    }
    let limits = DecodeOptions::default().with_max_window(16 * MIB);
    for (name, output) in in_runtime(|| decoded(&frame, limits, dictionaries)) {
        assert!(output.unwrap() == data, "{name} decodes {} bytes", data.len());
    }
    frame
}

fn all_refuse(frame: &[u8], dictionaries: &[&Dictionary], is_expected: impl Fn(&Error) -> bool) {
    for (name, output) in in_runtime(|| decoded(frame, DecodeOptions::default(), dictionaries)) {
        let error = output.expect_err(name);
        assert!(is_expected(fault(&error)), "{name}: {error}");
    }
}

/// The sizes are set, since their defaults depend on the adapter.
fn sized() -> Options {
    Options::default().with_window(32 * KIB).with_block_size(128 * KIB)
}

fn dictionaries() -> [Dictionary; 2] {
    [text(5000), text(6000)].map(|content| Dictionary::from_bytes(&content).unwrap())
}

#[test]
fn every_adapter_writes_with_its_last_dictionary_and_reads_with_any() {
    let [old, new] = &dictionaries();
    let message = &new.as_bytes()[1000..1300];
    assert!(round_trip(message, sized(), &[old, new]).len() < 50);
    round_trip(b"", sized(), &[new]);
    for (data, options) in [
        (message.to_vec(), sized().with_level(9)),
        ([message, &text(MIB + 200 * KIB)].concat(), sized()),
        ([message, &text(10 * KIB)].concat(), sized().with_level(6)),
    ] {
        let frame = round_trip(&data, options, &[old, new]);
        all_refuse(
            &frame,
            &[old],
            |e| matches!(e, Error::MissingDictionary { id, .. } if *id == new.id()),
        );
        for (name, output) in in_runtime(|| decoded(&frame, DecodeOptions::default(), &[new, old]))
        {
            assert!(output.unwrap() == data, "{name}");
        }
    }
}

#[test]
fn every_adapter_writes_and_reads_short_frames() {
    for options in [Options::default(), sized().with_level(2)] {
        for data in [&b""[..], b"ping"] {
            assert!(
                round_trip(data, options.with_short_frames(true), &[]).len() <= data.len() + 12
            );
        }
    }
}

#[test]
fn every_adapter_finds_a_far_repeat_and_reads_it_only_if_the_window_is_allowed() {
    let mut noise = vec![0; 200 * KIB];
    fastrand::Rng::with_seed(1).fill(&mut noise);
    let data = [&noise[..], &vec![0; 4 * MIB], &noise].concat();
    let frame = round_trip(&data, sized().with_level(2).with_window(16 * MIB), &[]);
    assert!(frame.len() < noise.len() * 11 / 10);
    all_refuse(&frame, &[], |error| matches!(error, Error::WindowLimit { .. }));
}

#[test]
fn a_dictionary_gives_a_connection_the_small_window_of_level_2() {
    let ([dictionary, _], data) = (dictionaries(), text(200 * KIB));
    let options = Options::default().with_window(64 * KIB).with_block_size(128 * KIB);
    let expected = Compressor::new(options).with_dictionary(&dictionary).compress(&data).unwrap();
    let sent = pushed(&data, |wire| writing(HuffStream::new(wire).with_dictionary(&dictionary)));
    assert!(sent.unwrap() == expected);
}

#[test]
fn the_codec_sends_with_its_last_dictionary_and_a_small_window() {
    let [old, new] = &dictionaries();
    let messages = [&new.as_bytes()[1000..1300], b"", &new.as_bytes()[3000..3300]];
    let (mut sender, mut wire) =
        (given!([old, new], HuffCodec::new()).for_slices(), BytesMut::new());
    messages.iter().for_each(|message| sender.encode(message, &mut wire).unwrap());
    assert!(wire.len() < 120);

    let error = HuffCodec::new().with_dictionary(old).decode(&mut wire.clone()).unwrap_err();
    assert!(matches!(fault(&error), Error::MissingDictionary { .. }));
    let limits = DecodeOptions::default().with_max_window(64 * KIB);
    let mut receiver = given!([new, old], HuffCodec::with_options(Options::default(), limits));
    for message in messages {
        assert_eq!(receiver.decode(&mut wire).unwrap().unwrap(), message);
    }
    assert!(receiver.decode_eof(&mut wire).unwrap().is_none());
}
