//! The ways to compress and restore a file.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use huff_stream::tokio::{bufread::HuffDecoder, fs, write::HuffEncoder};
use huff_stream::{DecodeOptions, Options};
use tokio::fs::File;
use tokio::io::{AsyncWriteExt, BufReader, BufWriter};

/// Each call on a `tokio::fs::File` is a trip to another thread, and moves at most 2 MiB.
const BUFFER_LEN: usize = 1 << 20;

pub enum Way {
    /// This `huff` binary.
    Command(PathBuf),
    Fs,
    /// The adapters, with a `BufReader` before them and the files as they are.
    Copy,
    /// The same with `copy_buf`, and a `BufWriter` after them.
    CopyBuf,
}

pub async fn open(path: &Path) -> io::Result<BufReader<File>> {
    Ok(BufReader::with_capacity(BUFFER_LEN, File::open(path).await?))
}

async fn create(path: &Path) -> io::Result<BufWriter<File>> {
    Ok(BufWriter::with_capacity(BUFFER_LEN, File::create(path).await?))
}

impl Way {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Command(_) => "the command",
            Self::Fs => "`tokio::fs`",
            Self::Copy => "`copy`, 1 MiB `BufReader`",
            Self::CopyBuf => "`copy_buf`, 1 MiB `BufReader` and `BufWriter`",
        }
    }

    pub async fn compress(&self, from: &Path, to: &Path, level: u32) -> io::Result<()> {
        // The command writes an index.
        let options = Options::default().with_level(level).with_index(true);
        match self {
            // With no flag for level 1, a binary from before the levels can be measured.
            Self::Command(huff) if level == 1 => run(huff, "-k", from, to),
            Self::Command(huff) => run(huff, &format!("-{level}"), from, to),
            Self::Fs => fs::compress(from, to, options).await.map(drop),
            Self::Copy => {
                let mut encoder = HuffEncoder::with_options(File::create(to).await?, options);
                tokio::io::copy(&mut open(from).await?, &mut encoder).await?;
                encoder.shutdown().await
            }
            Self::CopyBuf => {
                let mut encoder = HuffEncoder::with_options(create(to).await?, options);
                tokio::io::copy_buf(&mut open(from).await?, &mut encoder).await?;
                encoder.shutdown().await
            }
        }
    }

    pub async fn restore(&self, from: &Path, to: &Path) -> io::Result<()> {
        let decoder = async || open(from).await.map(HuffDecoder::new);
        match self {
            Self::Command(huff) => run(huff, "-d", from, to),
            Self::Fs => fs::decompress(from, to, DecodeOptions::default()).await.map(drop),
            Self::Copy => {
                tokio::io::copy(&mut decoder().await?, &mut File::create(to).await?).await.map(drop)
            }
            Self::CopyBuf => {
                tokio::io::copy_buf(&mut decoder().await?, &mut create(to).await?).await.map(drop)
            }
        }
    }
}

fn run(huff: &Path, flag: &str, from: &Path, to: &Path) -> io::Result<()> {
    let status =
        Command::new(huff).args(["-q", flag, "-o"]).arg(to).arg("--").arg(from).status()?;
    if status.success() { Ok(()) } else { Err(io::Error::other(format!("huff {flag}: {status}"))) }
}
