//! How a level is chosen, and the window that comes with it.

use bytes::{Bytes, BytesMut};
use huff_core::{Compressor, Decoder};
use huff_stream::codec::HuffCodec;
use huff_stream::tokio::{HuffStream, bufread, parallel, write};
use huff_stream::{DecodeOptions, Level, Method, Options, futures, stream};
use tokio_util::codec;
use tokio_util::compat::{FuturesAsyncReadCompatExt, FuturesAsyncWriteCompatExt};
use tokio_util::io::StreamReader;

use crate::adapters::{in_runtime, reading, writing};
use crate::data::{KIB, MIB, text};
use crate::driver::Writing;
use crate::wire::Wire;

fn written(raw: &[u8], new: impl Fn(Wire) -> Writing) -> Vec<u8> {
    let wire = Wire::sink();
    new(wire.clone()).finish(raw).unwrap();
    wire.state().written.clone()
}

#[test]
fn every_encoder_takes_a_quality_and_clamps_it() {
    let raw = text(5000);
    for (quality, level) in [
        (Level::Default, 1),
        (Level::Fastest, 1),
        (Level::Precise(-7), 1),
        (Level::Precise(0), 1),
        (Level::Precise(3), 3),
        (Level::Precise(22), 9),
        (Level::Best, 9),
    ] {
        assert_eq!(Options::from(quality).level(), level);
        let expected = Compressor::new(Options::default().with_level(level)).compress(&raw);
        let source = || Wire::source(&raw);
        in_runtime(|| {
            let read = [
                reading(bufread::HuffEncoder::with_quality(source(), quality)),
                reading(parallel::read::HuffEncoder::with_quality(source(), quality)),
                reading(futures::bufread::HuffEncoder::with_quality(source(), quality).compat()),
                reading(StreamReader::new(stream::HuffEncoder::with_quality(source(), quality))),
            ];
            let written = [
                written(&raw, |w| writing(write::HuffEncoder::with_quality(w, quality))),
                written(&raw, |w| writing(parallel::write::HuffEncoder::with_quality(w, quality))),
                written(&raw, |w| {
                    writing(futures::write::HuffEncoder::with_quality(w, quality).compat_write())
                }),
            ];
            for compressed in
                read.map(|mut reader| reader.read_to_end(MIB)).into_iter().chain(written)
            {
                assert_eq!(Ok(compressed), expected, "{quality:?}");
            }
        });
    }
}

/// Whether a decoder needs a window of exactly `bytes` for the frame that `coded` begins.
fn has_window(compressed: &[u8], bytes: usize) -> bool {
    let fits = |limit| {
        Decoder::new(DecodeOptions::default().with_max_window(limit))
            .decode(compressed, &mut [])
            .is_ok()
    };
    fits(bytes) && !fits(bytes - 1)
}

#[test]
fn a_connection_sends_with_a_small_window_unless_told_and_receives_any() {
    let sent = |mut codec: HuffCodec| {
        let mut compressed = BytesMut::new();
        codec::Encoder::encode(&mut codec, Bytes::from("plain"), &mut compressed).unwrap();
        compressed
    };
    assert!(has_window(&sent(HuffCodec::with_quality(Level::Best)), 64 * KIB));
    let compressed = written(b"plain", |w| writing(HuffStream::with_quality(w, Level::Best)));
    assert!(has_window(&compressed, 64 * KIB));

    let (level_2, limits) = (Options::default().with_level(2), DecodeOptions::default());
    for (options, window) in [(level_2, 64 * KIB), (level_2.with_window(MIB), MIB)] {
        let mut compressed = sent(HuffCodec::with_options(options, limits));
        assert!(has_window(&compressed, window));
        let received = codec::Decoder::decode(&mut HuffCodec::new(), &mut compressed);
        assert_eq!(received.unwrap().unwrap(), "plain");

        let compressed =
            written(b"plain", |w| writing(HuffStream::with_options(w, options, limits)));
        assert!(has_window(&compressed, window));
        assert_eq!(reading(HuffStream::new(Wire::source(&compressed))).read_to_end(KIB), b"plain");
    }
}

#[test]
fn a_connection_keeps_its_limit_on_blocks_until_that_is_set_and_sends_within_it() {
    let (unset, options) = (DecodeOptions::default(), Options::default());
    let wide = Compressor::new(options.with_block_size(2 * MIB)).compress(b"data").unwrap();
    for (limits, accepted) in [
        (unset.with_max_output(100), false),
        (unset.with_max_block_size(16 * MIB), true),
        (DecodeOptions::unlimited(), true),
    ] {
        let mut stream = reading(HuffStream::with_options(Wire::source(&wide), options, limits));
        assert_eq!(stream.read(KIB).is_ok(), accepted);
        let mut codec = HuffCodec::with_options(options, limits);
        assert_eq!(codec::Decoder::decode(&mut codec, &mut wide[..].into()).is_ok(), accepted);
    }
    for &method in Method::ALL {
        let options = options.with_method(method);
        let sent = written(b"data", |w| writing(HuffStream::with_options(w, options, unset)));
        assert_eq!(reading(HuffStream::new(Wire::source(&sent))).read_to_end(KIB), b"data");
    }
}
