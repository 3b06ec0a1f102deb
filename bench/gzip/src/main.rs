//! Runs huff's gzip encoder beside the fastest others, on one thread.

mod coders;
mod isal;

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use harness::{Coder, Figures, Row};

use coders::Gzip;

/// Each of huff's levels, before the peers that it is meant to beat.
const CODERS: &str = "huff:1,isal:2,zlib-rs:2,huff:2,libdeflate:1,huff:6,libdeflate:6,zlib-rs:6,\
                      huff:9,libdeflate:9";

/// Prints each coder's size in percent and its speed in MB/s. HUFF_KERNELS caps huff's tier alone.
#[derive(Parser)]
struct Args {
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Each is huff, isal, libdeflate or zlib-rs, a colon and a level
    #[arg(long, value_delimiter = ',', default_value = CODERS)]
    coders: Vec<String>,
    /// ISA-L's shared library
    #[arg(long, default_value = "libisal.so.2")]
    isal: PathBuf,
    /// Compress each piece of this many bytes as a stream of its own
    #[arg(long)]
    piece: Option<NonZeroUsize>,
    /// The turns that each coder takes on each file. The best counts
    #[arg(long, default_value = "10")]
    rounds: NonZeroU32,
}

fn print_row(name: &str, cells: impl Iterator<Item = String>) {
    println!("| {name:16} |{}", cells.map(|cell| format!(" {cell:>13} |")).collect::<String>());
}

fn print_figures(name: &str, figures: &[Figures]) {
    let cell = |each: &Figures| format!("{:.2}% {:5.0}", each.size, 1000.0 * each.encode);
    print_row(name, figures.iter().map(cell));
}

fn main() -> Result<()> {
    let args = Args::parse();
    let open = |name: &String| Ok(Box::new(Gzip::new(name, &args.isal)?) as Box<dyn Coder>);
    let mut coders = args.coders.iter().map(open).collect::<Result<Vec<_>>>()?;
    print_row(huff_core::kernel_tier(), args.coders.iter().cloned());
    print_row("---", args.coders.iter().map(|_| "---:".to_owned()));
    let mut rows: Vec<Row> = Vec::new();
    for path in &args.files {
        let raw = std::fs::read(path).with_context(|| format!("reading {}", path.display()))?;
        ensure!(!raw.is_empty(), "{} is empty", path.display());
        let pieces: Vec<_> = raw.chunks(args.piece.map_or(usize::MAX, usize::from)).collect();
        let figures = harness::round_trips(&mut coders, &pieces, args.rounds.get())?;
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        print_figures(&name, &figures);
        rows.push((name, figures));
    }
    print_figures("geometric mean", &harness::means(&rows));
    Ok(())
}
