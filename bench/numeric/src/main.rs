//! Runs huff, which is told nothing, beside numeric compressors that are told each file's type.

mod blosc;
mod coders;
mod fields;
mod pcodec;
mod report;

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use blosc::{Blosc, Library};
use coders::{Coder, Huff, Zstd};
use fields::Fields;
use pcodec::Pcodec;

const USAGE: &str = "\
usage: huff-bench-numeric --blosc LIBRARY [--rounds N] FILE:FIELDS...

LIBRARY is libblosc2.so of C-Blosc2 3. FIELDS is a record, such as f64, i16x2 or u32,u16x2,u8x6.
Each coder takes N turns on each file, 20 by default, on one thread. The best turn counts.";

/// One coder on one file.
#[derive(Clone, Copy)]
struct Figures {
    /// Percent of the input.
    size: f64,
    /// Uncompressed gigabytes (10^9) per second.
    speeds: [f64; 2],
}

/// The coders, in the order of [`report::COLUMNS`]. One that cannot take these fields is absent.
fn coders<'a>(blosc: &'a Library, fields: &Fields) -> Result<Vec<Option<Box<dyn Coder + 'a>>>> {
    Ok(vec![
        Some(Box::new(Huff::new(2))),
        Some(Box::new(Huff::new(1))),
        Some(Box::new(Zstd::new()?)),
        Some(Box::new(Blosc::new(blosc, fields.record_len(), false)?)),
        Some(Box::new(Blosc::new(blosc, fields.record_len(), true)?)),
        fields.flattened().map(|flat| Box::new(Pcodec::new(flat)) as _),
        (fields.0.len() > 1).then(|| Box::new(Pcodec::new(fields.clone())) as _),
    ])
}

/// Gives every coder a turn in each round, so that a slow spell of the machine falls on all alike.
fn measure(
    mut coders: Vec<Option<Box<dyn Coder + '_>>>,
    raw: &[u8],
    rounds: u32,
) -> Result<Vec<Option<Figures>>> {
    let (mut compressed, mut restored) = (vec![1; 2 * raw.len() + (64 << 10)], raw.to_vec());
    let mut all = vec![None; coders.len()];
    for _ in 0..rounds {
        for (coder, figures) in coders.iter_mut().zip(&mut all) {
            let Some(coder) = coder else { continue };
            restored.iter_mut().for_each(|byte| *byte = !*byte);
            let start = Instant::now();
            let len = coder.compress(raw, &mut compressed)?;
            let encoding = start.elapsed();
            coder.decompress(&compressed[..len], &mut restored)?;
            let times = [encoding, start.elapsed() - encoding];
            ensure!(restored == raw, "a coder did not restore the input");
            let size = 100.0 * len as f64 / raw.len() as f64;
            let best = figures.get_or_insert(Figures { size, speeds: [0.0; 2] });
            for (speed, time) in best.speeds.iter_mut().zip(times) {
                *speed = speed.max(raw.len() as f64 / time.as_secs_f64() / 1e9);
            }
        }
    }
    Ok(all)
}

fn main() -> Result<()> {
    let mut args = pico_args::Arguments::from_env();
    let library: PathBuf = args.value_from_str("--blosc").context(USAGE)?;
    let rounds = args.opt_value_from_str("--rounds")?.unwrap_or(20);
    let files = args.finish();
    ensure!(rounds > 0 && !files.is_empty(), USAGE);
    let blosc = Library::open(&library)?;

    let mut rows = Vec::new();
    for file in &files {
        let (path, fields) = file.to_str().and_then(|file| file.rsplit_once(':')).context(USAGE)?;
        let (path, fields) = (Path::new(path), fields.parse::<Fields>()?);
        let raw = std::fs::read(path).with_context(|| format!("reading {}", path.display()))?;
        let is_whole = !raw.is_empty() && raw.len().is_multiple_of(fields.record_len());
        ensure!(is_whole, "{} does not hold whole records", path.display());
        let name = path.file_name().unwrap_or_default().display().to_string();
        rows.push((name, measure(coders(&blosc, &fields)?, &raw, rounds)?));
    }
    println!("huff tier: {}. C-Blosc2 {}.", huff_core::kernel_tier(), blosc.version);
    report::print(&rows);
    Ok(())
}
