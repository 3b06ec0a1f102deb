//! huff's time per stage of a 32 KiB block, from the marks in the coder itself.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::time::Instant;

use anyhow::Result;
use huff_core::internal::stages::{Stage, observe};
use huff_core::{Compressor, Decompressor, Filter, Options, max_compressed_len};

const BLOCK_LEN: f64 = 32768.0;

/// The microseconds that each stage takes.
type Times = BTreeMap<Stage, f64>;

thread_local! {
    static MARKS: RefCell<Vec<(Stage, Instant)>> = const { RefCell::new(Vec::new()) };
}

fn mark(stage: Stage) {
    MARKS.with_borrow_mut(|marks| marks.push((stage, Instant::now())));
}

/// Each stage's least time in `rounds` runs of `work`.
fn fastest(
    rounds: u32,
    mut work: impl FnMut() -> Result<usize, huff_core::Error>,
) -> Result<Times> {
    let mut best = Times::new();
    for _ in 0..rounds {
        MARKS.with_borrow_mut(Vec::clear);
        mark(Stage::Frame);
        work()?;
        mark(Stage::Frame);
        let mut times = Times::new();
        MARKS.with_borrow(|marks| {
            for [(stage, start), (_, end)] in marks.array_windows() {
                *times.entry(*stage).or_default() += (*end - *start).as_secs_f64() * 1e6;
            }
        });
        for (stage, time) in times {
            best.entry(stage).and_modify(|least| *least = least.min(time)).or_insert(time);
        }
    }
    Ok(best)
}

/// The times per block to encode and to decode, as a mean over the files.
fn per_block(files: &[Vec<u8>], filter: Filter, rounds: u32) -> Result<[Times; 2]> {
    let mut compressor = Compressor::new(Options::default().with_filter(filter));
    let (mut decompressor, mut means) = (Decompressor::default(), [Times::new(), Times::new()]);
    for raw in files {
        let (mut compressed, mut restored) = (vec![0; max_compressed_len(raw.len())], raw.clone());
        let len = compressor.compress_into(raw, &mut compressed)?;
        let encode = fastest(rounds, || compressor.compress_into(raw, &mut compressed))?;
        let decode =
            fastest(rounds, || decompressor.decompress_into(&compressed[..len], &mut restored))?;
        let share = BLOCK_LEN / raw.len() as f64 / files.len() as f64;
        for (mean, times) in means.iter_mut().zip([encode, decode]) {
            times
                .into_iter()
                .for_each(|(stage, time)| *mean.entry(stage).or_default() += time * share);
        }
    }
    Ok(means)
}

/// The marks stay on afterwards, so this is the last thing to measure.
pub fn report(files: &[Vec<u8>], rounds: u32) -> Result<()> {
    observe(mark);
    let (off, auto) =
        (per_block(files, Filter::Off, rounds)?, per_block(files, Filter::Auto, rounds)?);
    println!("\nhuff's µs per 32 KiB block, mean over the files.\n");
    println!("| stage | `Filter::Off` | `Filter::Auto` |\n| --- | --- | --- |");
    for ((direction, off), auto) in ["encode", "decode"].into_iter().zip(off).zip(auto) {
        for (stage, time) in auto {
            let unfiltered = off.get(&stage).unwrap_or(&0.0);
            println!("| {direction}: {stage:?} | {unfiltered:.2} | {time:.2} |");
        }
    }
    Ok(())
}
