//! Measures every method on one file, and rewrites the tables and plots of `docs/methods.md`.

mod decoders;
mod huff;
mod plot;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use huff_core::Method;
use huff_core::code::{Algorithm, Analysis, byte_weights, code_lengths};

use crate::huff::Huff;

const BLOCK_SIZES: &str = "1024,4096,16384,65536,262144,1048576,4194304";
const WINDOWS: &str = "16,64,256,1024,4096,16384,65536,262144,1048576";
const SCALING_BLOCK_SIZE: &str = "1048576";

/// Linear work takes 10 times as long and quadratic work 100. The rest is room for leaving the
/// cache.
const MAX_TIME_RATIO: f64 = 20.0;
const MAX_MEMORY_RATIO: f64 = 1.5;

fn main() -> anyhow::Result<()> {
    let path = PathBuf::from(std::env::args_os().nth(1).context("usage: huff-bench-methods FILE")?);
    let raw = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
    ensure!((2 << 20..=6 << 20).contains(&raw.len()), "the file must hold from 2 to 6 MiB");
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let (page, images) = (root.join("docs/methods.md"), root.join("docs/img"));
    let huff = Huff::build(&root)?;

    rewrite(&page, "methods", &methods(&huff, &name, &raw)?)?;
    rewrite(&page, "decoders", &decoders::table(&raw)?)?;
    let rows = huff.bench(&["--block-size", BLOCK_SIZES], &raw)?;
    // These two carry their tree across blocks, so a block's size changes only the framing.
    let rows = rows.iter().filter(|row| !["adaptive", "window"].contains(&&*row.method));
    let points: Vec<_> = rows.filter_map(|row| Some((row.block_size?, row))).collect();
    plot::sweep(&images.join("sweep-block-size.svg"), &name, "block size", &points)?;
    let rows = huff.bench(&["--method", "window", "--window", WINDOWS], &raw)?;
    let points: Vec<_> = rows.iter().filter_map(|row| Some((row.window?, row))).collect();
    plot::sweep(&images.join("sweep-window.svg"), &name, "window", &points)?;
    let tree = huff.run(&["--explain", "--format", "svg"], b"MISSISSIPPI")?;
    fs::write(images.join("tree-mississippi.svg"), tree)?;

    let (table, linear) = scaling(&huff, &raw)?;
    rewrite(&page, "scaling", &table)?;
    ensure!(linear, "a method's time or memory grew too fast: see the last table");
    Ok(())
}

fn methods(huff: &Huff, name: &str, raw: &[u8]) -> anyhow::Result<String> {
    let weights = byte_weights(raw);
    let optimal = Analysis::new(&weights, &code_lengths(&weights, Algorithm::TwoQueues)?)?;
    let cpus = fs::read_to_string("/proc/cpuinfo")?;
    let cpu = cpus.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let version = String::from_utf8(huff.run(&["--version"], b"")?)?;
    let mut table = format!(
        "`{name}`, {} bytes, on one thread of {}, with `{}`. Sizes include framing.\n\
         One optimal code for the whole file takes {} bits, or {} bytes.\n\n\
         | method | bytes | size | against that code | encode MB/s | decode MB/s |\n\
         | --- | ---: | ---: | ---: | ---: | ---: |\n",
        raw.len(),
        cpu.map_or(std::env::consts::ARCH, |(_, model)| model),
        version.split_whitespace().collect::<Vec<_>>().join(" "),
        optimal.cost,
        optimal.predicted_size,
    );
    for row in huff.bench(&[], raw)? {
        let over = 100.0 * (row.bytes / optimal.predicted_size as f64 - 1.0);
        table += &format!(
            "| `{}` | {} | {:.2}% | {over:+.2}% | {:.0} | {:.0} |\n",
            row.method, row.bytes, row.percent, row.encode, row.decode
        );
    }
    Ok(table)
}

/// The table, and whether every method kept to the limits.
fn scaling(huff: &Huff, once: &[u8]) -> anyhow::Result<(String, bool)> {
    let mut table = "| method | encode time | decode time | MiB, once | MiB, ten times |\n\
                     | --- | ---: | ---: | ---: | ---: |\n"
        .to_owned();
    let (tenfold, mut linear) = (once.repeat(10), true);
    let args = ["--block-size", SCALING_BLOCK_SIZE];
    let (small, large) = (huff.bench(&args, once)?, huff.bench(&args, &tenfold)?);
    for ((method, small), large) in Method::ALL.iter().zip(small).zip(large) {
        let (encode, decode) =
            (10.0 * small.encode / large.encode, 10.0 * small.decode / large.decode);
        let args = ["--method", method.name(), "--block-size", SCALING_BLOCK_SIZE];
        // With more threads, the shorter input would end before their buffers were all in use.
        let args = [&args[..], &["-T1"]].concat();
        let (before, after) = (huff.peak_mib(&args, once)?, huff.peak_mib(&args, &tenfold)?);
        table +=
            &format!("| `{method}` | {encode:.1}x | {decode:.1}x | {before:.1} | {after:.1} |\n");
        linear &= encode.max(decode) <= MAX_TIME_RATIO && after <= MAX_MEMORY_RATIO * before;
    }
    Ok((table, linear))
}

/// Prints `text`, and puts it between the comments `<!-- name -->` and `<!-- /name -->` of `page`.
fn rewrite(page: &Path, name: &str, text: &str) -> anyhow::Result<()> {
    println!("{text}");
    let old = fs::read_to_string(page)?;
    let (open, close) = (format!("<!-- {name} -->\n"), format!("<!-- /{name} -->"));
    let parts = old.split_once(&open).zip(old.split_once(&close));
    let ((before, _), (_, after)) = parts.with_context(|| format!("the page has no {close}"))?;
    Ok(fs::write(page, format!("{before}{open}\n{text}\n{close}{after}"))?)
}
