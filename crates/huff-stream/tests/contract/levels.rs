//! How a level is chosen, and the window that comes with it.

use bytes::{Bytes, BytesMut};
use huff_core::{Compressor, Decoder};
use huff_stream::codec::HuffCodec;
use huff_stream::tokio::{HuffStream, bufread, parallel, write};
use huff_stream::{DecodeOptions, Level, Options, futures, stream};
use tokio_util::codec;
use tokio_util::compat::{FuturesAsyncReadCompatExt, FuturesAsyncWriteCompatExt};
use tokio_util::io::StreamReader;

use crate::adapters::{in_runtime, reading, writing};
use crate::data::{KIB, MIB, text};
use crate::driver::Writing;
use crate::wire::Wire;

fn written(plain: &[u8], new: impl Fn(Wire) -> Writing) -> Vec<u8> {
    let wire = Wire::sink();
    new(wire.clone()).finish(plain).unwrap();
    wire.state().written.clone()
}

#[test]
fn every_encoder_takes_a_quality_and_clamps_it() {
    let plain = text(5000);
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
        let expected = Compressor::new(Options::default().with_level(level)).compress(&plain);
        let source = || Wire::source(&plain);
        in_runtime(|| {
            let read = [
                reading(bufread::HuffEncoder::with_quality(source(), quality)),
                reading(parallel::read::HuffEncoder::with_quality(source(), quality)),
                reading(futures::bufread::HuffEncoder::with_quality(source(), quality).compat()),
                reading(StreamReader::new(stream::HuffEncoder::with_quality(source(), quality))),
            ];
            let written = [
                written(&plain, |w| writing(write::HuffEncoder::with_quality(w, quality))),
                written(&plain, |w| {
                    writing(parallel::write::HuffEncoder::with_quality(w, quality))
                }),
                written(&plain, |w| {
                    writing(futures::write::HuffEncoder::with_quality(w, quality).compat_write())
                }),
            ];
            for coded in read.map(|mut reader| reader.read_to_end(MIB)).into_iter().chain(written) {
                assert_eq!(Ok(coded), expected, "{quality:?}");
            }
        });
    }
}

/// Whether a decoder needs a window of exactly `bytes` for the frame that `coded` begins.
fn has_window(coded: &[u8], bytes: usize) -> bool {
    let fits = |limit| {
        Decoder::new(DecodeOptions::default().with_max_window(limit)).decode(coded, &mut []).is_ok()
    };
    fits(bytes) && !fits(bytes - 1)
}

#[test]
fn a_connection_sends_with_a_small_window_unless_told_and_receives_any() {
    let sent = |mut codec: HuffCodec| {
        let mut coded = BytesMut::new();
        codec::Encoder::encode(&mut codec, Bytes::from("plain"), &mut coded).unwrap();
        coded
    };
    assert!(has_window(&sent(HuffCodec::with_quality(Level::Best)), 64 * KIB));
    let coded = written(b"plain", |w| writing(HuffStream::with_quality(w, Level::Best)));
    assert!(has_window(&coded, 64 * KIB));

    let (level_2, limits) = (Options::default().with_level(2), DecodeOptions::default());
    for (options, window) in [(level_2, 64 * KIB), (level_2.with_window(MIB), MIB)] {
        let mut coded = sent(HuffCodec::with_options(options, limits));
        assert!(has_window(&coded, window));
        let received = codec::Decoder::decode(&mut HuffCodec::new(), &mut coded);
        assert_eq!(received.unwrap().unwrap(), "plain");

        let coded = written(b"plain", |w| writing(HuffStream::with_options(w, options, limits)));
        assert!(has_window(&coded, window));
        assert_eq!(reading(HuffStream::new(Wire::source(&coded))).read_to_end(KIB), b"plain");
    }
}
