//! Runs huff and its peers in turn on the same files, and verifies every round trip.

mod coders;
mod report;
mod stages;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Parser;

/// Measures level 1 beside huff0 and PivCo, or the levels beside zstd's, on one thread.
///
/// Set HUFF_KERNELS=avx2, sse4 or scalar to measure that tier beside PivCo's matching one.
#[derive(Parser)]
struct Args {
    /// The files to compress.
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// How often each coder takes its turn on each file. The best turn counts.
    #[arg(long, default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Compare huff at these block sizes, with and without its filters, beside huff0 at 32 KiB.
    #[arg(long, value_delimiter = ',')]
    block_sizes: Vec<usize>,
    /// Compare these levels with zstd's, LZ4 and OpenZL's LZ.
    #[arg(long, value_delimiter = ',', conflicts_with = "block_sizes")]
    levels: Vec<u32>,
    /// Run each of those levels with `Filter::Off` too, to show what looking for numeric data
    /// costs.
    #[arg(long, requires = "levels", conflicts_with = "chart")]
    unfiltered: bool,
    /// Flush those levels after every so many bytes, as a network stream does.
    #[arg(long, requires = "levels", conflicts_with = "unfiltered")]
    #[arg(value_parser = clap::value_parser!(u32).range(64..))]
    flush: Option<u32>,
    /// Draw size against speed into this SVG file.
    #[arg(long)]
    chart: Option<PathBuf>,
}

fn main() -> Result<()> {
    let args = Args::parse();
    ensure!(
        option_env!("CFLAGS").is_some_and(|flags| flags.contains("-DNDEBUG")),
        "the peers were built with their assertions: start cargo in bench/, with CFLAGS unset"
    );
    let entropy_coders = args.block_sizes.is_empty() && args.levels.is_empty();
    let mut coders = match (&args.block_sizes[..], &args.levels[..], args.flush) {
        ([], [], _) => coders::entropy()?,
        ([], levels, None) => coders::levels(levels, args.unfiltered)?,
        ([], levels, Some(piece_len)) => coders::flushed(levels, piece_len as usize)?,
        (sizes, ..) => coders::block_sizes(sizes),
    };

    let (mut rows, mut files) = (Vec::new(), Vec::new());
    for path in &args.files {
        let raw = std::fs::read(path).with_context(|| format!("reading {}", path.display()))?;
        ensure!(!raw.is_empty(), "{} is empty", path.display());
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        rows.push((name, harness::round_trips(&mut coders, &[&raw], args.rounds)?));
        files.push(raw);
    }

    let names: Vec<String> = coders.iter().map(|coder| coder.name()).collect();
    let means = harness::means(&rows);
    println!("huff tier: {}\n", huff_core::kernel_tier());
    report::files(&names, &rows);
    report::summary(&names, &means);
    report::side_by_side(&names, &means);
    report::levels(&names, &means);
    if entropy_coders {
        stages::report(&files, args.rounds)?;
    }
    if let Some(path) = args.chart {
        std::fs::write(path, harness::chart::draw(&names, &means, files.len()))?;
    }
    Ok(())
}
