//! A file through `tokio::io::copy` and back.
//!
//! `cargo run --release --example copy_file [FILE]` compresses `FILE`, or its own executable, into
//! a temporary directory, restores it there and compares.

use std::path::{Path, PathBuf};
use std::{env, io};

use huff_stream::tokio::{bufread::HuffDecoder, write::HuffEncoder};
use tokio::fs::{self, File};
use tokio::io::{AsyncWriteExt, BufReader};

/// Each read of a `tokio::fs::File` is a trip to another thread, so large ones pay.
const BUFFER_LEN: usize = 256 << 10;

async fn compress(from: &Path, to: &Path) -> io::Result<()> {
    let mut source = BufReader::with_capacity(BUFFER_LEN, File::open(from).await?);
    let mut encoder = HuffEncoder::new(File::create(to).await?);
    tokio::io::copy(&mut source, &mut encoder).await?;
    // This ends the frame. Without it the file reads as cut short.
    encoder.shutdown().await
}

async fn restore(from: &Path, to: &Path) -> io::Result<()> {
    let source = BufReader::with_capacity(BUFFER_LEN, File::open(from).await?);
    tokio::io::copy_buf(&mut HuffDecoder::new(source), &mut File::create(to).await?).await?;
    Ok(())
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> io::Result<()> {
    let original = env::args_os().nth(1).map_or_else(env::current_exe, |p| Ok(PathBuf::from(p)))?;
    let directory = tempfile::tempdir()?;
    let (coded, restored) =
        (directory.path().join("coded.huff"), directory.path().join("restored"));

    compress(&original, &coded).await?;
    restore(&coded, &restored).await?;

    let plain = fs::read(&original).await?;
    assert!(plain == fs::read(&restored).await?, "the restored file differs");
    let coded_len = fs::metadata(&coded).await?.len();
    println!("{}: {} bytes, {coded_len} compressed, restored", original.display(), plain.len());
    Ok(())
}
