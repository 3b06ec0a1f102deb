//! Compresses each line of some files as a frame of its own, and again in batches, beside zstd.
//!
//! Dictionaries are trained on the even lines, and everything is measured on the odd ones.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Parser, ValueEnum};
use harness::{Coder, Figures, Huff, Prepared, Zstd, round_trips, timed};
use huff_core::{Dictionary, Options};

const DICTIONARY_SIZE: usize = 64 << 10;
const BATCH_LEN: usize = 2 << 10;
const TRAINING_LEN: usize = 10_000_000;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Shape {
    Lines,
    Batches,
}

#[derive(Parser)]
struct Args {
    /// Files with one message a line
    files: Vec<PathBuf>,
    /// huff's levels. Level 2 meets zstd -1, and any other the level of its own number
    #[arg(long, value_delimiter = ',', default_value = "2,6")]
    levels: Vec<u32>,
    /// Whether to measure with dictionaries, without, or both
    #[arg(long, value_delimiter = ',', default_value = "true,false")]
    dictionaries: Vec<bool>,
    #[arg(long, value_delimiter = ',', default_value = "lines,batches")]
    shapes: Vec<Shape>,
    /// Train on samples of this shape, whatever is measured
    #[arg(long)]
    train_on: Option<Shape>,
    #[arg(long, default_value_t = 9)]
    rounds: u32,
    /// Time the trainers on the first 10 MB of this file. It may be given again
    #[arg(long)]
    training: Vec<PathBuf>,
}

/// One file's messages in one shape.
struct Case {
    name: String,
    messages: Vec<Vec<u8>>,
    dictionaries: Option<(Dictionary, Vec<u8>)>,
}

fn main() -> Result<()> {
    let args = Args::parse();
    println!(
        "huff on {} kernels, zstd {}",
        huff_core::kernel_tier(),
        zstd::zstd_safe::version_string()
    );
    for &shape in args.shapes.iter().filter(|_| !args.files.is_empty()) {
        let cases =
            args.files.iter().map(|path| case(path, shape, &args)).collect::<Result<Vec<_>>>()?;
        for &with_dictionary in &args.dictionaries {
            for &level in &args.levels {
                let kind = if with_dictionary { "with dictionaries" } else { "no dictionary" };
                println!(
                    "\n{shape:?}, level {level}, {kind}: bytes a message and MB/s, as huff, zstd and their ratio"
                );
                table(&cases, level, with_dictionary, args.rounds)?;
            }
        }
    }
    args.training.iter().try_for_each(|path| time_training(path))
}

fn read(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}

fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n')
}

fn in_shape<'a>(lines: impl Iterator<Item = &'a [u8]>, shape: Shape) -> Vec<Vec<u8>> {
    let mut messages: Vec<Vec<u8>> = Vec::new();
    for line in lines {
        match messages.last_mut() {
            Some(open) if shape == Shape::Batches && open.len() + line.len() / 2 < BATCH_LEN => {
                open.extend(line)
            }
            _ => messages.push(line.to_vec()),
        }
    }
    messages
}

fn case(path: &Path, shape: Shape, args: &Args) -> Result<Case> {
    let bytes = read(path)?;
    let samples = in_shape(lines(&bytes).step_by(2), args.train_on.unwrap_or(shape));
    let train = || -> Result<_> {
        Ok((
            Dictionary::train(&samples, DICTIONARY_SIZE)?,
            zstd::dict::from_samples(&samples, DICTIONARY_SIZE)?,
        ))
    };
    Ok(Case {
        name: path.file_name().unwrap_or_default().to_string_lossy().into(),
        messages: in_shape(lines(&bytes).skip(1).step_by(2), shape),
        dictionaries: args.dictionaries.contains(&true).then(train).transpose()?,
    })
}

fn table(cases: &[Case], level: u32, with_dictionary: bool, rounds: u32) -> Result<()> {
    println!("{:16}{:>6}{:>22}{:>22}{:>22}", "", "raw", "size", "encode", "decode");
    let peer_level = if level == 2 { 1 } else { level as i32 };
    let mut log_sums = [0.0; 3];
    for Case { name, messages, dictionaries } in cases {
        let dictionaries = dictionaries.as_ref().filter(|_| with_dictionary);
        let prepared = dictionaries.map(|both| Prepared::new(&both.1, peer_level));
        let mut huff =
            Huff::new("huff", Options::default().with_level(level).with_short_frames(true));
        if let Some((dictionary, _)) = dictionaries {
            huff = huff.with_dictionary(dictionary);
        }
        let zstd =
            prepared.as_ref().map_or_else(|| Zstd::at_level(peer_level), Zstd::with_dictionary)?;
        let mut coders: [Box<dyn Coder>; 2] = [Box::new(huff), Box::new(zstd.with_checksum()?)];
        let messages: Vec<_> = messages.iter().map(Vec::as_slice).collect();
        let mean_len = messages.concat().len() as f64 / messages.len() as f64;
        let figures = round_trips(&mut coders, &messages, rounds)?;
        let [ours, theirs] = [figures[0], figures[1]].map(|Figures { size, encode, decode }| {
            [size / 100.0 * mean_len, encode * 1e3, decode * 1e3]
        });
        print!("{name:16}{mean_len:6.0}");
        for ((ours, theirs), sum) in ours.into_iter().zip(theirs).zip(&mut log_sums) {
            print!("{ours:9.1}{theirs:7.1}{:6.3}", ours / theirs);
            *sum += (ours / theirs).ln();
        }
        println!();
    }
    let [size, encode, decode] = log_sums.map(|sum| (sum / cases.len() as f64).exp());
    println!("{:22}{size:22.3}{encode:22.3}{decode:22.3}", "geometric mean");
    Ok(())
}

fn time_training(path: &Path) -> Result<()> {
    let bytes = read(path)?;
    let bytes = &bytes[..bytes.len().min(TRAINING_LEN)];
    println!("\nTraining on {} bytes of {}, in seconds", bytes.len(), path.display());
    for shape in [Shape::Lines, Shape::Batches] {
        let samples = in_shape(lines(bytes), shape);
        let (huff, ours) = timed(|| Dictionary::train(&samples, DICTIONARY_SIZE));
        let (zstd, theirs) = timed(|| zstd::dict::from_samples(&samples, DICTIONARY_SIZE));
        (_, _) = (huff?, zstd?);
        println!("{shape:?}: huff {ours:.2}, zstd {theirs:.2}, ratio {:.2}", ours / theirs);
    }
    Ok(())
}
