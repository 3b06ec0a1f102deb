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

/// The best times of the one-shot type, a write to nowhere, a write to a `Vec`, a read, and zstd.
type Times = [Duration; 5];

/// A table row for each direction.
async fn measure(plain: &[u8], rounds: usize) -> io::Result<[Vec<f64>; 2]> {
    let coded = huff_core::compress(plain);
    let (mut compressor, mut decompressor) =
        (Compressor::new(Options::default()), Decompressor::default());
    let mut buffer = vec![1; max_compressed_len(plain.len()) + CHUNK_LEN];
    let (mut vec, mut zstd) = (buffer.clone(), buffer.clone());
    let mut best: [Times; 2] = [[Duration::MAX; 5]; 2];
    let mut keep = |direction: usize, times: Times| {
        best[direction].iter_mut().zip(times).for_each(|(best, time)| *best = time.min(*best));
    };
    for _ in 0..rounds {
        vec.clear();
        zstd.clear();
        let start = Instant::now();
        compressor.compress_into(plain, &mut buffer)?;
        let times = [
            start.elapsed(),
            push(Contender::Huff(1).encoder(sink()), plain).await?,
            push(Contender::Huff(1).encoder(&mut vec), plain).await?,
            pull(bufread::HuffEncoder::new(plain), &mut buffer, &coded).await?,
            push(Contender::Zstd.encoder(&mut zstd), plain).await?,
        ];
        assert!(vec == coded, "the adapter's frame differs");
        keep(0, times);

        vec.clear();
        let start = Instant::now();
        decompressor.decompress_into(&coded, &mut buffer)?;
        let times = [
            start.elapsed(),
            push(write::HuffDecoder::new(sink()), &coded).await?,
            push(write::HuffDecoder::new(&mut vec), &coded).await?,
            pull(Contender::Huff(1).decoder(&coded[..]), &mut buffer, plain).await?,
            pull(Contender::Zstd.decoder(&zstd[..]), &mut buffer, plain).await?,
        ];
        assert!(vec == plain, "a round trip differs");
        keep(1, times);
    }
    Ok(best.map(|times| {
        let [one_shot, nowhere, to_vec, read, peer] = times.map(|time| gb_per_s(plain.len(), time));
        let (size, peer_size) = (share(coded.len(), plain.len()), share(zstd.len(), plain.len()));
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
        let [encode, decode] = block_on(measure(&input.plain, 2 * effort.rounds))?;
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
