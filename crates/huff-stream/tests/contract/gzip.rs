//! gzip through every encoder, and the types that stand in for async-compression's.

use std::io::{self, Read};

use huff_core::Compressor;
use huff_stream::internal::{Transfer, transfer_slice};
use huff_stream::tokio::{bufread, write};
use huff_stream::{DecodeOptions, Error, Format, Level, Options, futures};
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio_util::compat::{FuturesAsyncReadCompatExt, FuturesAsyncWriteCompatExt};

use crate::adapters::{reading, reading_encoders, writing, writing_encoders};
use crate::data::{At, KIB, fault, frame, text};
use crate::wire::{PACES, Wire};

fn gzip(level: At) -> Options {
    level.options().with_format(Format::Gzip).with_block_size(4 * KIB)
}

fn compress(options: Options, raw: &[u8]) -> Vec<u8> {
    Compressor::new(options).compress(raw).unwrap()
}

/// What can be read of a stream that may not have ended.
fn inflated(compressed: &[u8]) -> Vec<u8> {
    let mut raw = Vec::new();
    let _ = flate2::read::GzDecoder::new(compressed).read_to_end(&mut raw);
    raw
}

#[test]
fn every_writer_delivers_a_flush_and_gives_the_bytes_of_the_blocking_one() {
    let raw = text(10 * KIB);
    let (first, second) = raw.split_at(1000);
    writing_encoders(|adapter| {
        for pace in PACES {
            let sink = Wire::sink().paced(pace);
            let mut encoder = (adapter.new)(sink.clone(), gzip(adapter.level));
            encoder.write_all(first).and_then(|()| encoder.flush()).unwrap();
            assert!(inflated(&sink.state().written) == first);
            encoder.write_all(second).and_then(|()| encoder.flush()).unwrap();
            encoder.shutdown().unwrap();
            assert!(sink.state().written == frame(gzip(adapter.level), [first, second]));
        }
    });
}

#[test]
fn without_a_flush_every_encoder_gives_the_bytes_of_one_call() {
    for raw in [0, 100, 8 * KIB, 9 * KIB].map(text) {
        writing_encoders(|adapter| {
            let sink = Wire::sink();
            (adapter.new)(sink.clone(), gzip(adapter.level)).finish(&raw).unwrap();
            assert!(sink.state().written == compress(gzip(adapter.level), &raw));
        });
        reading_encoders(|adapter| {
            let found = (adapter.new)(Wire::source(&raw), gzip(adapter.level)).read_to_end(700);
            assert!(found == compress(gzip(adapter.level), &raw));
        });
    }
}

#[test]
fn every_reader_yields_all_that_it_has_when_its_source_pauses() {
    let raw = text(10 * KIB);
    reading_encoders(|adapter| {
        let (source, mut all) = (Wire::source(&raw).gated(5000), Vec::new());
        let mut encoder = (adapter.new)(source.clone(), gzip(adapter.level));
        encoder.read_until(&mut all, |all| inflated(all) == raw[..5000]);
        source.move_gate(usize::MAX);
        all.extend(encoder.read_to_end(KIB));
        assert!(inflated(&all) == raw);
    });
}

#[test]
fn each_stand_in_writes_its_format_and_the_decoder_beside_it_reads_that() {
    let raw = text(5000);
    macro_rules! check {
        ($($format:ident: $encoder:ident, $decoder:ident;)*) => {$(
            let options = Options::default().with_format(Format::$format);
            let (sixth, best) = (compress(options.with_level(6), &raw), compress(options.with_level(9), &raw));
            let [tokio, smol, restored] = [(); 3].map(|()| Wire::sink());
            writing(write::$encoder::new(tokio.clone())).finish(&raw).unwrap();
            let encoder = futures::write::$encoder::with_quality(smol.clone(), Level::Best);
            writing(encoder.compat_write()).finish(&raw).unwrap();
            assert!(tokio.state().written == sixth && smol.state().written == best);
            let encoder = bufread::$encoder::with_quality(Wire::source(&raw), Level::Default);
            assert!(reading(encoder).read_to_end(KIB) == sixth);
            let encoder = futures::bufread::$encoder::new(Wire::source(&raw));
            let decoder = bufread::$decoder::new(BufReader::new(encoder.compat()));
            assert!(reading(decoder).read_to_end(KIB) == raw);
            writing(write::$decoder::new(restored.clone())).finish(&best).unwrap();
            assert!(restored.state().written == raw);
        )*};
    }
    check! {
        Gzip: GzipEncoder, GzipDecoder;
        Zlib: ZlibEncoder, ZlibDecoder;
        Deflate: DeflateEncoder, DeflateDecoder;
    }
}

#[tokio::test]
async fn a_peer_on_a_socket_reads_each_message_before_the_next_is_sent() -> io::Result<()> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let (mut replies, requests) = TcpStream::connect(listener.local_addr()?).await?.into_split();
    let lens = [10, 3000, 300 * KIB, 1];
    let client = tokio::spawn(async move {
        let mut encoder = write::GzipEncoder::new(requests);
        for len in lens {
            encoder.write_all(&text(len)).await?;
            encoder.flush().await?;
            replies.read_u8().await?;
        }
        encoder.shutdown().await
    });
    let mut decoder = bufread::GzipDecoder::new(BufReader::new(listener.accept().await?.0));
    for len in lens {
        let mut message = vec![0; len];
        decoder.read_exact(&mut message).await?;
        assert!(message == text(len));
        decoder.write_u8(1).await?;
    }
    assert_eq!(decoder.read(&mut [0]).await?, 0);
    client.await?
}

fn transfer(format: Format, limits: DecodeOptions, stream: &[u8]) -> (Vec<u8>, Option<Error>) {
    let (transfer, mut raw) = (Transfer::decompress(limits).with_source_format(format), Vec::new());
    let error = transfer_slice(&transfer, stream, &mut raw).err();
    (raw, error.map(|error| fault(&error).clone()))
}

#[test]
fn a_transfer_reads_members_whose_output_ends_anywhere_in_a_step() {
    for format in [Format::Gzip, Format::Zlib, Format::Deflate] {
        for len in (64 * KIB - 1..64 * KIB + 2).chain([64 * KIB + 200, 300 * KIB]) {
            let member = compress(Options::default().with_format(format), &vec![1; len]);
            for count in [1, 2] {
                let outcome = transfer(format, DecodeOptions::default(), &member.repeat(count));
                assert!(outcome == (vec![1; count * len], None), "{format}, {len}");
            }
        }
    }
}

#[test]
fn a_transfer_refuses_every_cut_and_flip_that_changes_the_data() {
    let (raw, limits) = (text(400), DecodeOptions::default());
    for format in [Format::Gzip, Format::Zlib] {
        let stream = compress(Options::default().with_format(format), &raw);
        for at in 2..stream.len() {
            let (found, error) = transfer(format, limits, &stream[..at]);
            assert!(raw.starts_with(&found) && matches!(error, Some(Error::UnexpectedEof { .. })));
            let mut flipped = stream.clone();
            flipped[at] ^= 4;
            let (found, error) = transfer(format, limits, &flipped);
            assert!(error.is_some() || found == raw, "{format}, byte {at}");
        }
    }
}

#[test]
fn a_transfer_holds_gzip_to_its_limits() {
    let stream = compress(Options::default().with_format(Format::Gzip), &vec![0; 500_000]);
    let within =
        |limit| transfer(Format::Gzip, DecodeOptions::default().with_max_output(limit), &stream);
    assert_eq!(within(500_000).1, None);
    let (raw, error) = within(499_999);
    assert!(
        raw.len() < 500_000 && matches!(error, Some(Error::OutputLimit { limit: 499_999, .. }))
    );

    let padded = [&stream[..], &[0; 600]].concat();
    let with_zeros = |accept, stream: &[u8]| {
        transfer(Format::Gzip, DecodeOptions::default().with_trailing_zeros(accept), stream).1
    };
    assert!(with_zeros(true, &padded).is_none() && with_zeros(false, &padded).is_some());
    assert!(with_zeros(true, &[padded, stream].concat()).is_some());
}
