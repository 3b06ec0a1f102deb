//! huff's time per stage of a 32 KiB block.

use std::time::Instant;

use huff_core::internal::stages::Stages;

/// The stages, and the microseconds that each takes.
type Times = Vec<(&'static str, f64)>;

/// One pass over a file: the mean over those blocks that get a code.
fn pass(stages: &mut Stages, plain: &[u8]) -> Times {
    let (mut totals, mut laps, mut blocks) = (Times::new(), Times::with_capacity(16), 0.0);
    let mut rest = plain;
    while let Some(block) = rest.split_off(..32 << 10) {
        laps.clear();
        let mut last = Instant::now();
        let coded = stages.run(block, rest, &mut |stage| {
            let now = Instant::now();
            laps.push((stage, (now - std::mem::replace(&mut last, now)).as_secs_f64() * 1e6));
        });
        if coded {
            combine(&mut totals, &laps, |total, lap| total + lap);
            blocks += 1.0;
        }
    }
    totals.into_iter().map(|(stage, total)| (stage, total / blocks)).collect()
}

fn combine(into: &mut Times, more: &Times, merge: fn(f64, f64) -> f64) {
    into.iter_mut().zip(more).for_each(|((_, old), (_, new))| *old = merge(*old, *new));
    if into.is_empty() {
        into.clone_from(more);
    }
}

pub fn report(files: &[Vec<u8>], rounds: u32) {
    let (mut stages, mut sums, mut counted) = (Stages::default(), Times::new(), 0.0);
    for plain in files {
        let mut best = Times::new();
        (0..rounds).for_each(|_| combine(&mut best, &pass(&mut stages, plain), f64::min));
        counted += f64::from(!best.is_empty());
        combine(&mut sums, &best, |sum, time| sum + time);
    }
    println!(
        "\nhuff per unfiltered 32 KiB block, mean over the files.\n\n| stage | µs |\n| --- | --- |"
    );
    for (stage, sum) in sums {
        println!("| {stage} | {:.2} |", sum / counted);
    }
}
