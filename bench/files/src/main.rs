//! Times the ways from one file to another, and counts what a ranged read of an object costs.
//!
//! `cargo run --release --manifest-path bench/files/Cargo.toml -- HUFF_BINARY FILE [LEVEL...]`
//!
//! The levels are 1 and 2 unless given. `RUNS` (5) is the runs for each time, of which the median
//! counts; with 0 nothing is timed. Outputs go to `TMPDIR`, which needs room for twice the file, and
//! one stays in memory.

#[path = "../../../examples/object_store/metered.rs"]
mod metered;
#[path = "../../../examples/object_store/transfer.rs"]
mod transfer;
mod ways;

use std::env;
use std::error::Error;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use huff_stream::Options;
use object_store::ObjectStore;
use object_store::memory::InMemory;
use tokio::runtime::{Builder, Runtime};
use ways::Way;

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<_> = env::args().skip(1).collect();
    let [huff, file, levels @ ..] = &args[..] else {
        return Err("usage: huff-bench-files HUFF_BINARY FILE [LEVEL...]".into());
    };
    let levels = match levels {
        [] => vec![1, 2],
        _ => levels.iter().map(|level| level.parse()).collect::<Result<_, _>>()?,
    };
    let runs = env::var("RUNS").map_or(Ok(5), |runs| runs.parse())?;
    let (file, len) = (Path::new(file), fs::metadata(file)?.len());
    println!("{}: {len} bytes\n", file.display());
    let runtime = Builder::new_current_thread().enable_all().build()?;
    if runs > 0 {
        speeds(&runtime, huff.into(), file, &levels, runs)?;
    }

    println!("| level | object bytes | requests for 4 KiB from the middle | bytes fetched |");
    println!("|{}", " --- |".repeat(4));
    for &level in &levels {
        runtime.block_on(ranged_read(file, len, level))?;
    }
    Ok(())
}

fn speeds(
    runtime: &Runtime,
    huff: PathBuf,
    file: &Path,
    levels: &[u32],
    runs: u32,
) -> io::Result<()> {
    let ways = [Way::Command(huff), Way::Fs, Way::Copy, Way::CopyBuf];
    let len = fs::metadata(file)?.len();
    println!("| level | way | compress GB/s | of the command | restore GB/s | of the command |");
    println!("|{}", " --- |".repeat(6));
    for &level in levels {
        let times = medians(runtime, &ways, file, level, runs)?;
        for (way, time) in ways.iter().zip(&times) {
            let cells = [0, 1].map(|side| {
                let share = 100.0 * times[0][side] / time[side];
                format!("{:.2} | {share:.0}%", len as f64 / time[side] / 1e9)
            });
            println!("| {level} | {} | {} |", way.name(), cells.join(" | "));
        }
    }
    println!();
    Ok(())
}

/// Each way's seconds to compress and to restore. A first round warms up, and is verified.
fn medians(
    runtime: &Runtime,
    ways: &[Way],
    file: &Path,
    level: u32,
    runs: u32,
) -> io::Result<Vec<[f64; 2]>> {
    let folder = tempfile::tempdir()?;
    let (compressed, restored) = (folder.path().join("compressed"), folder.path().join("restored"));
    let turn = |way: &Way, verify: bool| {
        let start = Instant::now();
        runtime.block_on(way.compress(file, &compressed, level))?;
        let halfway = Instant::now();
        runtime.block_on(way.restore(&compressed, &restored))?;
        let times = [halfway - start, halfway.elapsed()];
        if verify && !same_bytes(file, &restored)? {
            return Err(io::Error::other(format!("{} changed the data", way.name())));
        }
        // To replace a file would be to time a sync too.
        fs::remove_file(&compressed)?;
        fs::remove_file(&restored)?;
        Ok(times)
    };
    harness::in_turn(ways, 1, |way| turn(way, true))?;
    let medians = |mut turns: Vec<[Duration; 2]>| {
        [0, 1].map(|side| {
            turns.sort_by_key(|times| times[side]);
            turns[turns.len() / 2][side].as_secs_f64()
        })
    };
    Ok(harness::in_turn(ways, runs, |way| turn(way, false))?.into_iter().map(medians).collect())
}

fn same_bytes(a: &Path, b: &Path) -> io::Result<bool> {
    let open = |path| File::open(path).map(|file| BufReader::with_capacity(1 << 20, file));
    let (mut a, mut b) = (open(a)?, open(b)?);
    loop {
        let (left, right) = (a.fill_buf()?, b.fill_buf()?);
        let len = left.len().min(right.len());
        if len == 0 || left[..len] != right[..len] {
            return Ok(left.is_empty() && right.is_empty());
        }
        a.consume(len);
        b.consume(len);
    }
}

async fn ranged_read(file: &Path, len: u64, level: u32) -> io::Result<()> {
    let store: Arc<dyn ObjectStore> = Arc::new(InMemory::new());
    let (source, options) = (ways::open(file).await?, Options::default().with_level(level));
    let meta = transfer::upload(&store, &"object".into(), source, options).await?;
    let (mut part, mut expected) = ([0; 4096], [0; 4096]);
    let cost = transfer::read_at(&store, &meta, len / 2, &mut part).await?;
    let mut file = File::open(file)?;
    file.seek(SeekFrom::Start(len / 2))?;
    file.read_exact(&mut expected)?;
    if part != expected {
        return Err(io::Error::other("the ranged read gave other data"));
    }
    println!("| {level} | {} | {} | {} |", meta.size, cost.requests, cost.bytes);
    Ok(())
}
