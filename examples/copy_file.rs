//! A file through the fast form of `tokio::io::copy`, and back.
//!
//! This suits any reader and writer. From path to path, `huff_stream::tokio::fs` is faster still.
//!
//! `cargo run --release --example copy_file [FILE]` compresses `FILE`, or its own executable, into
//! a temporary directory, restores it there and compares.

use std::path::{Path, PathBuf};
use std::{env, io};

use huff_stream::Level;
use huff_stream::tokio::{bufread::HuffDecoder, write::HuffEncoder};
use tokio::fs::{self, File};
use tokio::io::{AsyncWriteExt, BufReader, BufWriter, copy_buf};

/// Each read or write of a `tokio::fs::File` is a trip to another thread, and the copy flushes at
/// each read. Plain `copy` would do both every 8 KiB.
const BUFFER_LEN: usize = 1 << 20;

async fn compress(from: &Path, to: &Path) -> io::Result<()> {
    let mut source = BufReader::with_capacity(BUFFER_LEN, File::open(from).await?);
    let target = BufWriter::with_capacity(BUFFER_LEN, File::create(to).await?);
    let mut encoder = HuffEncoder::with_quality(target, Level::Precise(2));
    copy_buf(&mut source, &mut encoder).await?;
    // This ends the frame. Without it the file reads as cut short.
    encoder.shutdown().await
}

async fn restore(from: &Path, to: &Path) -> io::Result<()> {
    let source = BufReader::with_capacity(BUFFER_LEN, File::open(from).await?);
    let mut target = BufWriter::with_capacity(BUFFER_LEN, File::create(to).await?);
    copy_buf(&mut HuffDecoder::new(source), &mut target).await?;
    target.shutdown().await
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> io::Result<()> {
    let original = env::args_os().nth(1).map_or_else(env::current_exe, |p| Ok(PathBuf::from(p)))?;
    let directory = tempfile::tempdir()?;
    let (compressed, restored) =
        (directory.path().join("compressed.huff"), directory.path().join("restored"));

    compress(&original, &compressed).await?;
    restore(&compressed, &restored).await?;

    let raw = fs::read(&original).await?;
    assert!(raw == fs::read(&restored).await?, "the restored file differs");
    let compressed_len = fs::metadata(&compressed).await?.len();
    println!("{}: {} bytes, {compressed_len} compressed, restored", original.display(), raw.len());
    Ok(())
}
