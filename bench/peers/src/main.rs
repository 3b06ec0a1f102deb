//! Runs huff and its peers in turn on the same files, and verifies every round trip.

mod coders;
mod report;
mod stages;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Parser;

/// An archive's contents change every few KiB, so this much of it is a fair sample.
const ARCHIVE_LEN: u64 = 40_000_000;

/// Measures level 1 beside huff0 and PivCo, or the levels beside zstd's, on one thread.
///
/// Set HUFF_KERNELS=avx2, sse4 or scalar to measure that tier beside PivCo's matching one.
#[derive(Parser)]
struct Args {
    /// The files to compress.
    #[arg(required_unless_present = "archives")]
    files: Vec<PathBuf>,
    /// Large files of mixed contents, such as tar archives. The first 40 MB of each are measured
    /// after the other files, with tables of their own.
    #[arg(long, num_args = 1..)]
    archives: Vec<PathBuf>,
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

    let names: Vec<String> = coders.iter().map(|coder| coder.name()).collect();
    println!("huff tier: {}", huff_core::kernel_tier());
    let (mut measured, mut chart) = (Vec::new(), args.chart);
    let sets = [("Files", &args.files, u64::MAX), ("Archives", &args.archives, ARCHIVE_LEN)];
    for (title, paths, max_len) in sets.into_iter().filter(|(_, paths, _)| !paths.is_empty()) {
        let (mut rows, mut files) = (Vec::new(), Vec::new());
        for path in paths {
            let raw = read(path, max_len).with_context(|| format!("reading {}", path.display()))?;
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            rows.push((name, harness::round_trips(&mut coders, &[&raw], args.rounds)?));
            files.push(raw);
        }
        let means = harness::means(&rows);
        println!("\n## {title}\n");
        report::files(&names, &rows);
        report::summary(&names, &means);
        report::side_by_side(&names, &means);
        report::levels(&names, &means);
        if let Some(path) = chart.take() {
            std::fs::write(path, harness::chart::draw(&names, &means, files.len()))?;
        }
        measured.push((title, files));
    }
    for (title, files) in measured.iter().filter(|_| entropy_coders) {
        println!("\n## {title}, by stage");
        stages::report(files, args.rounds)?;
    }
    Ok(())
}

fn read(path: &Path, max_len: u64) -> Result<Vec<u8>> {
    let mut raw = Vec::new();
    File::open(path)?.take(max_len).read_to_end(&mut raw)?;
    ensure!(!raw.is_empty(), "it is empty");
    Ok(raw)
}
