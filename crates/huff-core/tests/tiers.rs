//! Every CPU tier writes the same bytes. A process picks its tier once, so each needs its own.

#[path = "coding/data.rs"]
mod data;

use std::io::Write;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use huff_core::internal::supported_tiers;
use huff_core::{Compressor, Filter, Format, Method, Options, decompress, kernel_tier};

/// Frames for data of every kind under every filter, method and level, each checked by a round trip.
fn frames() -> Vec<u8> {
    let rng = &mut fastrand::Rng::with_seed(1);
    let default = Options::default();
    let filters = Filter::ALL.iter().map(|&filter| (default.with_filter(filter), 70_000));
    let methods = Method::ALL.iter().map(|&method| (default.with_method(method), 5000));
    let mut frames = Vec::new();
    let levels = (2..=9).map(|level| (default.with_level(level), 400_000 / level as usize));
    for (options, max_len) in filters.chain(methods).chain(levels).chain([(default, 100_000); 8]) {
        for _ in 0..8 {
            let len = data::below(rng, max_len);
            let with_matches = options.level() > 1 && rng.u8(..4) > 0;
            let raw = if with_matches { data::repetitive(rng, len) } else { data::any(rng, len) };
            let compressed = Compressor::new(options).compress(&raw).unwrap();
            assert!(decompress(&compressed).unwrap() == raw);
            frames.extend(compressed);
        }
    }
    for record_len in [1, 2, 3, 4, 6, 13, 40] {
        let raw = data::channels(rng, record_len, 3000);
        frames.extend(Compressor::new(default.with_level(2)).compress(&raw).unwrap());
    }
    for level in 1..=9 {
        let raw = [data::repetitive(rng, 40_000), data::any(rng, 40_000)].concat();
        let options = default.with_format(Format::Gzip).with_level(level);
        frames.extend(Compressor::new(options).compress(&raw).unwrap());
    }
    frames
}

#[test]
fn every_tier_writes_the_same_bytes() {
    // With this set, the process is one of those compared. `scripts/cross.sh` uses it too.
    if let Some(path) = env::var_os("HUFF_TEST_DUMP") {
        fs::write(Path::new(&path).with_extension("tier"), kernel_tier()).unwrap();
        return fs::write(path, frames()).unwrap();
    }
    let expected = frames();
    for cap in supported_tiers() {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("frames-{cap}"));
        let mut copy = Command::new(env::current_exe().unwrap());
        let output = copy.env("HUFF_KERNELS", cap).env("HUFF_TEST_DUMP", &path).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
        assert!(fs::read(&path).unwrap() == expected, "{cap} differs from {}", kernel_tier());
        assert_eq!(fs::read_to_string(path.with_extension("tier")).unwrap(), cap);
        // The harness would hide what `eprintln!` prints.
        writeln!(std::io::stderr(), "the {cap} tier wrote the same bytes").unwrap();
    }
}
