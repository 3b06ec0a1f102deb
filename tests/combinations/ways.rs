//! Every way to encode or decode a case.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::num::NonZeroUsize;
use std::ops::Range;

use huff_core::io::{Loss, salvage_with_reference, seek};
use huff_core::{Compressor, DecodeOptions, Decompressor};
use huff_stream::internal::{Transfer, transfer_slice};
use huff_stream::tokio::{parallel, write};
use tokio::io::{AsyncWrite, AsyncWriteExt};

use crate::case::Case;

/// Gives no stream for a case that it cannot take.
type Encode = fn(&Case) -> Option<Vec<u8>>;
/// Gives the data up to any error, and that error's message.
type Decode = fn(&Case, &[u8]) -> (Vec<u8>, Option<String>);

/// Gives `$coder` the dictionary of `$case`, if that has one.
macro_rules! equipped {
    ($case:expr, $coder:expr) => {
        $case.dictionary.iter().fold($coder, |coder, each| coder.with_dictionary(each))
    };
}

/// The same with its reference too, which only coders that may block can take.
macro_rules! blocking {
    ($case:expr, $coder:expr) => {
        $case
            .reference
            .iter()
            .fold(equipped!($case, $coder), |coder, each| coder.with_reference(each))
    };
}

pub const ENCODERS: &[(&str, Encode)] = &[
    ("one-shot", |case| {
        let mut compressor = blocking!(case, Compressor::new(case.options));
        (!case.is_flushed()).then(|| compressor.compress(&case.data).unwrap())
    }),
    ("transfer", |case| {
        let transfer = blocking!(case, Transfer::compress(case.options)).with_threads(case.threads);
        let mut stream = Vec::new();
        (!case.is_flushed())
            .then(|| transfer_slice(&transfer, &case.data, &mut stream).unwrap())?;
        Some(stream)
    }),
    ("tokio", |case| {
        case.reference.is_none().then_some(())?;
        let encoder = write::HuffEncoder::with_options(Vec::new(), case.options);
        let mut encoder = equipped!(case, encoder);
        write_pieces(case, &mut encoder);
        Some(encoder.into_inner())
    }),
    ("parallel", |case| {
        case.reference.is_none().then_some(())?;
        let encoder = parallel::write::HuffEncoder::with_options(Vec::new(), case.options);
        let mut encoder = equipped!(case, encoder).with_threads(case.threads);
        write_pieces(case, &mut encoder);
        Some(encoder.into_inner())
    }),
];

pub const DECODERS: &[(&str, Decode)] = &[
    ("sequential", |case, stream| {
        let decoder = huff_core::io::read::HuffDecoder::with_options(stream, limits());
        outcome(|data| blocking!(case, decoder).read_to_end(data))
    }),
    ("one-shot", |case, stream| {
        match blocking!(case, Decompressor::new(limits())).decompress(stream) {
            Ok(data) => (data, None),
            // It gives no data with an error, so only that is its own.
            Err(error) => (transfer(case, stream, NonZeroUsize::MIN).0, Some(error.to_string())),
        }
    }),
    ("transfer", |case, stream| transfer(case, stream, case.threads)),
    ("parallel", |case, stream| {
        if case.reference.is_some() {
            return transfer(case, stream, NonZeroUsize::MAX);
        }
        outcome(|data| {
            let decoder = parallel::write::HuffDecoder::with_options(data, limits());
            let mut decoder = equipped!(case, decoder).with_threads(case.threads);
            block_on(async {
                // Each flush ends a job inside a span.
                for piece in stream.chunks(1 + stream.len() / case.threads) {
                    decoder.write_all(piece).await?;
                    decoder.flush().await?;
                }
                decoder.shutdown().await
            })
        })
    }),
];

/// The encoder that the others are held to.
pub fn sequential_encoder(case: &Case) -> io::Result<Vec<u8>> {
    let encoder = huff_core::io::write::HuffEncoder::with_options(Vec::new(), case.options);
    let mut encoder = blocking!(case, encoder);
    for (piece, flush) in case.pieces() {
        encoder.write_all(piece)?;
        if flush {
            encoder.flush()?;
        }
    }
    encoder.finish()
}

fn write_pieces(case: &Case, encoder: &mut (impl AsyncWrite + Unpin)) {
    block_on(async {
        for (piece, flush) in case.pieces() {
            encoder.write_all(piece).await.unwrap();
            if flush {
                encoder.flush().await.unwrap();
            }
        }
        encoder.shutdown().await.unwrap();
    });
}

/// Reads parts of the data, all through one decoder.
pub fn seeker(case: &Case, stream: &[u8]) -> impl FnMut(Range<usize>) -> io::Result<Vec<u8>> {
    let mut decoder =
        blocking!(case, seek::HuffDecoder::with_options(Cursor::new(stream), limits()));
    move |part| {
        let mut data = vec![0; part.len()];
        decoder.seek(SeekFrom::Start(part.start as u64))?;
        decoder.read_exact(&mut data).map(|()| data)
    }
}

pub fn salvage(case: &Case, stream: &[u8]) -> io::Result<(Vec<u8>, Vec<Loss>)> {
    let (mut data, mut losses, dictionaries) = (Vec::new(), Vec::new(), case.dictionary.as_slice());
    salvage_with_reference(
        stream,
        &mut data,
        limits(),
        dictionaries,
        case.reference.as_ref(),
        |loss| losses.push(loss),
    )?;
    Ok((data, losses))
}

pub fn transfer(case: &Case, stream: &[u8], threads: NonZeroUsize) -> (Vec<u8>, Option<String>) {
    let transfer = blocking!(case, Transfer::decompress(limits())).with_threads(threads);
    let transfer = transfer.with_source_format(case.options.format());
    outcome(|data| transfer_slice(&transfer, stream, data))
}

fn limits() -> DecodeOptions {
    DecodeOptions::unlimited()
}

fn outcome<T>(decode: impl FnOnce(&mut Vec<u8>) -> io::Result<T>) -> (Vec<u8>, Option<String>) {
    let mut data = Vec::new();
    let error = decode(&mut data).err();
    (data, error.map(|error| error.to_string()))
}

fn block_on<T>(work: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(work)
}
