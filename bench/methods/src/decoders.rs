//! Timing the toolkit's three serial decoders.

use anyhow::ensure;
use harness::{best, in_turn, timed};
use huff_core::code::{Algorithm, Decoder, Tree, byte_weights};

const RUNS: u32 = 7;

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
    let times = in_turn(&decoders, RUNS, |(name, decoder)| {
        let (decoded, time) = timed(|| decoder.decode(&message));
        ensure!(decoded? == symbols, "the {name} decoded something else");
        Ok(time)
    })?;
    let mut table = "| decoder | million symbols/s |\n| --- | ---: |\n".to_owned();
    for ((name, _), times) in decoders.iter().zip(times) {
        table += &format!("| {name} | {:.0} |\n", symbols.len() as f64 / best(times) / 1e6);
    }
    Ok(table)
}
