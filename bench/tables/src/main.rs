//! Runs format version 4 beside zstd and version 2, on tables and logs.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Parser;
use harness::{Coder, Figures, Huff, Row, Zstd, chart, means, round_trips};
use huff_core::{Format, Options};

/// The coders take turns on each file, on one thread, and each one's best turn counts.
#[derive(Parser)]
struct Args {
    /// A level of version 4, and the level of zstd to hold it against
    #[arg(long, value_name = "HUFF:ZSTD", value_parser = pair, default_values = ["2:3", "6:19"])]
    against: Vec<(u32, i32)>,
    /// Also measure more levels, and draw size against speed into this SVG file
    #[arg(long)]
    chart: Option<PathBuf>,
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    #[arg(required = true)]
    files: Vec<PathBuf>,
}

fn pair(text: &str) -> Result<(u32, i32)> {
    let (huff, zstd) = text.split_once(':').context("two levels, as in 2:3")?;
    Ok((huff.parse()?, zstd.parse()?))
}

fn version_4(level: u32) -> Box<dyn Coder> {
    let options = Options::default().with_format(Format::HuffV4).with_level(level);
    Box::new(Huff::new(format!("huff v4 -{level}"), options))
}

fn measure(args: &Args, coders: &mut [Box<dyn Coder>]) -> Result<Vec<Row>> {
    let row = |path: &PathBuf| {
        let raw = std::fs::read(path).with_context(|| format!("reading {}", path.display()))?;
        let name = path.file_name().unwrap_or_default().display().to_string();
        Ok((name, round_trips(coders, &[&raw], args.rounds)?))
    };
    args.files.iter().map(row).collect()
}

/// Prints the first coder's figures, and then each as a multiple of every other coder's.
fn print_row(name: &str, all: &[Figures]) {
    let Figures { size, encode, decode } = all[0];
    print!("| {name} | {size:.2}% | {encode:.3} | {decode:.2} |");
    for other in &all[1..] {
        let ratios = [size / other.size, encode / other.encode, decode / other.decode];
        ratios.iter().for_each(|ratio| print!(" {ratio:.2}x |"));
    }
    println!();
}

fn main() -> Result<()> {
    let args = Args::parse();
    println!("huff tier: {}. Speeds are in GB/s.", huff_core::kernel_tier());
    for &(huff, zstd) in &args.against {
        let mut coders =
            [version_4(huff), Box::new(Zstd::at_level(zstd)?), Box::new(Huff::at_level(huff))];
        let rows = measure(&args, &mut coders)?;
        print!("\n| version 4, level {huff} | size | encode | decode |");
        println!(" over zstd -{zstd} | encode | decode | over version 2 | encode | decode |");
        println!("|{}", " --- |".repeat(10));
        rows.iter().for_each(|(name, figures)| print_row(name, figures));
        print_row("geometric mean", &means(&rows));
    }
    if let Some(path) = &args.chart {
        let mut coders: Vec<_> = [2, 3, 4, 6, 9].map(version_4).into();
        coders.extend([2, 4, 6, 9].map(|level| Box::new(Huff::at_level(level)) as _));
        for level in [1, 3, 6, 12, 19] {
            coders.push(Box::new(Zstd::at_level(level)?));
        }
        let rows = measure(&args, &mut coders)?;
        let names: Vec<_> = coders.iter().map(|coder| coder.name()).collect();
        std::fs::write(path, chart::draw(&names, &means(&rows), rows.len()))?;
    }
    Ok(())
}
