//! Runs huff, which is told nothing, beside numeric compressors that are told each file's type.

mod blosc;
mod fields;
mod pcodec;
mod report;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use harness::{Coder, Figures, Huff, Zstd};

use blosc::{Blosc, Library};
use fields::Fields;
use pcodec::Pcodec;

const USAGE: &str = "\
usage: huff-bench-numeric --blosc LIBRARY [--rounds N] FILE:FIELDS...

LIBRARY is libblosc2.so of C-Blosc2 3. FIELDS is a record, such as f64, i16x2 or u32,u16x2,u8x6.
Each coder takes N turns on each file, 20 by default, on one thread. The best turn counts.";

/// The coders, in the order of [`report::COLUMNS`]. One that cannot take these fields is absent.
fn coders<'a>(blosc: &'a Library, fields: &Fields) -> Result<Vec<Option<Box<dyn Coder + 'a>>>> {
    Ok(vec![
        Some(Box::new(Huff::at_level(2))),
        Some(Box::new(Huff::at_level(1))),
        Some(Box::new(Zstd::at_level(1)?)),
        Some(Box::new(Blosc::new(blosc, fields.record_len(), false)?)),
        Some(Box::new(Blosc::new(blosc, fields.record_len(), true)?)),
        fields.flattened().map(|flat| Box::new(Pcodec::new(flat)) as _),
        (fields.0.len() > 1).then(|| Box::new(Pcodec::new(fields.clone())) as _),
    ])
}

fn measure(
    coders: Vec<Option<Box<dyn Coder + '_>>>,
    raw: &[u8],
    rounds: u32,
) -> Result<Vec<Option<Figures>>> {
    let is_present: Vec<_> = coders.iter().map(Option::is_some).collect();
    let mut present: Vec<_> = coders.into_iter().flatten().collect();
    let mut figures = harness::round_trips(&mut present, &[raw], rounds)?.into_iter();
    Ok(is_present.into_iter().map(|is_present| is_present.then(|| figures.next())?).collect())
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
