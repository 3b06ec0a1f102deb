//! Timing the toolkit's three serial decoders.

use std::time::Instant;

use anyhow::ensure;
use huff_core::code::{Algorithm, Decoder, Tree, byte_weights};

const RUNS: usize = 7;

pub fn table(raw: &[u8]) -> anyhow::Result<String> {
    let symbols: Vec<u32> = raw.iter().copied().map(u32::from).collect();
    let tree = Tree::from_weights(&byte_weights(raw), Algorithm::TwoQueues)?;
    let message = tree.encode(symbols.iter().copied())?;
    let decoders = [
        ("walk by single bits", Decoder::walk(&tree)),
        ("4-bit table", Decoder::table(&tree, 4)?),
        ("8-bit table", Decoder::table(&tree, 8)?),
        ("12-bit table", Decoder::table(&tree, 12)?),
        ("state machine, a byte at a time", Decoder::state_machine(&tree)?),
    ];
    let mut table = "| decoder | million symbols/s |\n| --- | ---: |\n".to_owned();
    for (name, decoder) in decoders {
        let mut best = f64::INFINITY;
        for _ in 0..RUNS {
            let start = Instant::now();
            let decoded = decoder.decode(&message)?;
            best = best.min(start.elapsed().as_secs_f64());
            ensure!(decoded == symbols, "the {name} decoded something else");
        }
        table += &format!("| {name} | {:.0} |\n", symbols.len() as f64 / best / 1e6);
    }
    Ok(table)
}
