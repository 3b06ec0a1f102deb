//! Logs in memory, where a cut can be tried at every byte.

mod following;
mod repair;

use std::io::{self, Cursor, Read};

use super::Snapshot;
use crate::{DecodeOptions, Decoder, Dictionary, Encoder, Format, Method, Options};

fn dictionary() -> Dictionary {
    Dictionary::from_bytes(&lines(1000..1040).concat()).unwrap()
}

fn lines(numbers: std::ops::Range<u32>) -> Vec<Vec<u8>> {
    numbers.map(|n| format!("{n} GET /items/{} 200 in {} ms\n", n * n, n % 7).into()).collect()
}

/// One frame, with a flush between each two `pieces`.
fn frame(mut encoder: Encoder, pieces: &[Vec<u8>]) -> Vec<u8> {
    let mut compressed = Vec::new();
    let mut take = |encoder: &mut Encoder| {
        compressed.extend(encoder.pending());
        encoder.consume(usize::MAX);
    };
    for piece in pieces {
        encoder.flush().unwrap();
        let mut rest = &piece[..];
        while !rest.is_empty() {
            rest = &rest[encoder.encode(rest, &mut []).unwrap().read..];
            take(&mut encoder);
        }
    }
    encoder.finish().unwrap();
    take(&mut encoder);
    compressed
}

fn level(level: u32) -> Options {
    Options::default().with_level(level).with_index(true)
}

/// A small stream of each kind.
fn small_streams() -> Vec<Vec<u8>> {
    let pieces = [lines(0..2), vec![lines(2..14).concat(), lines(2..6).concat()]].concat();
    let options = [
        level(1),
        level(1).with_block_size(256),
        level(1).with_method(Method::Adaptive),
        level(2),
        level(9).with_block_size(256),
        level(2).with_window(2 << 20),
        level(2).with_format(Format::HuffV4),
    ];
    let mut streams = options.map(|options| frame(Encoder::new(options), &pieces)).to_vec();
    let with_dictionary = |pieces| frame(Encoder::default().with_dictionary(&dictionary()), pieces);
    let short = |pieces| frame(Encoder::new(level(2).with_short_frames(true)), pieces);
    let mixed = [short(&pieces[..1]), with_dictionary(&pieces), with_dictionary(&pieces[2..3])];
    streams.push([mixed.concat(), crate::compress(b""), short(&pieces[3..])].concat());
    streams
}

/// What a decoder yields before any error, and whether there is none.
fn decoded(mut compressed: &[u8]) -> (Vec<u8>, bool) {
    let (mut decoder, mut data) =
        (Decoder::new(DecodeOptions::unlimited()).with_dictionary(&dictionary()), Vec::new());
    while let (Ok(progress), [_, ..]) = (decoder.decode(compressed, &mut []), compressed) {
        compressed = &compressed[progress.read..];
        data.extend(decoder.pending());
        decoder.consume(usize::MAX);
    }
    (data, decoder.finish().is_ok())
}

fn repaired(file: &[u8]) -> io::Result<Vec<u8>> {
    let mut whole = Vec::new();
    Snapshot::new(Cursor::new(file), &[dictionary()])?.read_to_end(&mut whole)?;
    Ok(whole)
}

fn with_zeros(bytes: &[u8], zeros: usize) -> Vec<u8> {
    [bytes, &vec![0; zeros]].concat()
}

fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(len as u64).fill(&mut bytes);
    bytes
}
