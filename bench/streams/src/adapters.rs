//! What the adapters cost over the one-shot types, at level 1 and with no I/O.
//!
//! A writing adapter hands its output to a sink, and a `Vec` then copies it, which the one-shot
//! types never do. So it is timed twice: into a `Vec`, and into a sink that discards.

use std::io;
use std::time::{Duration, Instant};

use huff_core::{Compressor, Decompressor, Options, max_compressed_len};
use huff_stream::tokio::{bufread, write};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, sink};

use crate::contender::{CHUNK_LEN, Contender, block_on};
use crate::report::Unit::{Number, Percent};
use crate::report::{gb_per_s, share, table};
use crate::{Effort, Input};

async fn push(mut writer: impl AsyncWrite + Unpin, input: &[u8]) -> io::Result<Duration> {
    let start = Instant::now();
    for chunk in input.chunks(CHUNK_LEN) {
        writer.write_all(chunk).await?;
    }
    writer.shutdown().await?;
    Ok(start.elapsed())
}

/// Reads into `buffer`, which is longer than `expected`.
async fn pull(
    mut reader: impl AsyncRead + Unpin,
    buffer: &mut [u8],
    expected: &[u8],
) -> io::Result<Duration> {
    let (start, mut filled) = (Instant::now(), 0);
    while let len @ 1.. = reader.read(&mut buffer[filled..][..CHUNK_LEN]).await? {
        filled += len;
    }
    let time = start.elapsed();
    assert!(buffer[..filled] == *expected, "a read differs");
    Ok(time)
}

/// The ways through the data, in the order of the table's columns.
#[derive(Clone, Copy)]
enum Way {
    OneShot,
    WriteToNowhere,
    WriteToVec,
    Read,
    Zstd,
}

const WAYS: [Way; 5] = [Way::OneShot, Way::WriteToNowhere, Way::WriteToVec, Way::Read, Way::Zstd];

/// A table row for each direction.
fn measure(raw: &[u8], rounds: u32) -> io::Result<[Vec<f64>; 2]> {
    let compressed = huff_core::compress(raw);
    let (mut compressor, mut decompressor) =
        (Compressor::new(Options::default()), Decompressor::default());
    let mut buffer = vec![1; max_compressed_len(raw.len()) + CHUNK_LEN];
    let (mut vec, mut zstd) = (buffer.clone(), buffer.clone());
    let mut turn = async |way| -> io::Result<[Duration; 2]> {
        vec.clear();
        Ok(match way {
            Way::OneShot => {
                let start = Instant::now();
                compressor.compress_into(raw, &mut buffer)?;
                let halfway = Instant::now();
                decompressor.decompress_into(&compressed, &mut buffer)?;
                [halfway - start, halfway.elapsed()]
            }
            Way::WriteToNowhere => [
                push(Contender::Huff(1).encoder(sink()), raw).await?,
                push(write::HuffDecoder::new(sink()), &compressed).await?,
            ],
            Way::WriteToVec => {
                let encoding = push(Contender::Huff(1).encoder(&mut vec), raw).await?;
                assert!(vec == compressed, "the adapter's frame differs");
                vec.clear();
                let decoding = push(write::HuffDecoder::new(&mut vec), &compressed).await?;
                assert!(vec == raw, "a round trip differs");
                [encoding, decoding]
            }
            Way::Read => [
                pull(bufread::HuffEncoder::new(raw), &mut buffer, &compressed).await?,
                pull(Contender::Huff(1).decoder(&compressed[..]), &mut buffer, raw).await?,
            ],
            Way::Zstd => {
                zstd.clear();
                [
                    push(Contender::Zstd.encoder(&mut zstd), raw).await?,
                    pull(Contender::Zstd.decoder(&zstd[..]), &mut buffer, raw).await?,
                ]
            }
        })
    };
    let turns = harness::in_turn(WAYS, rounds, |way| block_on(turn(*way)))?;
    Ok([0, 1].map(|direction| {
        let [one_shot, nowhere, to_vec, read, peer] = WAYS.map(|way| {
            let speeds =
                turns[way as usize].iter().map(|times| gb_per_s(raw.len(), times[direction]));
            speeds.fold(0.0, f64::max)
        });
        let (size, peer_size) = (share(compressed.len(), raw.len()), share(zstd.len(), raw.len()));
        vec![
            size,
            one_shot,
            nowhere / one_shot,
            to_vec / one_shot,
            read / one_shot,
            peer_size,
            peer,
        ]
    }))
}

pub fn overhead(inputs: &[Input], effort: Effort) -> io::Result<()> {
    let (mut encoding, mut decoding) = (Vec::new(), Vec::new());
    for input in inputs {
        let [encode, decode] = measure(&input.raw, 2 * effort.rounds)?;
        encoding.push((&*input.name, encode));
        decoding.push((&*input.name, decode));
    }
    for (verb, one_shot, rows) in
        [("Encoding", "`Compressor`", encoding), ("Decoding", "`Decompressor`", decoding)]
    {
        let columns = [
            ("size", Percent),
            (&*format!("{one_shot} GB/s"), Number),
            ("`write`, discarded", Percent),
            ("`write`, to a `Vec`", Percent),
            ("`bufread`", Percent),
            ("zstd size", Percent),
            ("zstd GB/s", Number),
        ];
        table(&format!("{verb} in memory, 64 KiB at a time"), &columns, &rows);
    }
    Ok(())
}
