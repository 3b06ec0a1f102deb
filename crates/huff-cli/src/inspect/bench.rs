//! `--bench`: the size and speeds of each level and method on the user's own data.

use std::io::{Read, Write};
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use huff_core::{Compressor, DecodeOptions, Decompressor, Filter, Options, max_compressed_len};
use serde_json::{Value, json};
use tokio::io::AsyncReadExt;

use super::format::{Format, grouped};
use super::json;
use super::peers::{Adapter, PEERS, Peer};
use super::sweep::{Setting, Sweep};

/// The data is timed in memory, so only this much of it is read.
const MAX_INPUT: usize = 64 << 20;

/// A speed is that of the best run, out of this many or as many as start within the budget.
const RUNS: usize = 30;
const BUDGET: Duration = Duration::from_millis(400);

struct Outcome {
    compressed_bytes: u64,
    percent: f64,
    /// In 10^6 uncompressed bytes a second.
    encode_speed: f64,
    decode_speed: f64,
}

/// Times each setting of `sweep` and each peer on one thread, and verifies every round trip.
pub fn bench(
    input: &mut dyn Read,
    sweep: &Sweep,
    format: Format,
    out: &mut dyn Write,
) -> anyhow::Result<()> {
    let settings = sweep.settings()?;
    let mut data = Vec::new();
    Read::take(input, MAX_INPUT as u64 + 1).read_to_end(&mut data)?;
    ensure!(!data.is_empty(), "the input is empty, so there is nothing to measure");
    let truncated = data.len() > MAX_INPUT;
    data.truncate(MAX_INPUT);

    let run = |(setting, options)| (setting, run_huff(options, &data));
    // The higher levels come last, beside the peers that they compete with.
    let (methods, levels): (Vec<_>, _) =
        settings.into_iter().partition(|(_, options)| options.level() == 1);
    let named = |name| Setting { name, ..Setting::default() };
    let peers = PEERS.iter().map(|peer| (named(peer.name), run_peer(peer, &data)));
    let outcomes = methods.into_iter().map(run).chain(peers).chain(levels.into_iter().map(run));
    let mut rows = outcomes.map(|(setting, outcome)| {
        anyhow::Ok((setting, outcome.with_context(|| format!("{} failed", setting.name))?))
    });
    if format == Format::Json {
        let results = rows.map(|row| row.map(json_row)).collect::<anyhow::Result<Value>>()?;
        let report =
            json!({ "input_bytes": data.len(), "truncated": truncated, "results": results });
        json::write(&report, out)?;
    } else {
        let (part, len) = (if truncated { "the first " } else { "" }, grouped(data.len() as u64));
        writeln!(out, "{part}{len} bytes, in memory on one thread; each round trip is verified\n")?;
        write_cells(["method", "block", "bytes", "size", "encode MB/s", "decode MB/s"], out)?;
        rows.try_for_each(|row| write_row(row?, out))?;
    }
    Ok(out.flush()?)
}

fn run_huff(options: Options, data: &[u8]) -> anyhow::Result<Outcome> {
    let mut compressor = Compressor::new(options);
    let mut decompressor = Decompressor::new(DecodeOptions::unlimited());
    round_trip(
        data,
        |data, compressed| Ok(compressor.compress_into(data, compressed)?),
        |compressed, data| Ok(decompressor.decompress_into(compressed, data)?),
    )
}

fn run_peer(peer: &Peer, data: &[u8]) -> anyhow::Result<Outcome> {
    let runtime = tokio::runtime::Builder::new_current_thread().build()?;
    let run = |adapter: Adapter, from: &[u8], to: &mut [u8]| {
        runtime.block_on(async {
            let (mut reader, mut len) = (adapter(from), 0);
            loop {
                match reader.read(&mut to[len..]).await? {
                    0 => return Ok(len),
                    more => len += more,
                }
            }
        })
    };
    round_trip(data, |from, to| run(peer.encoder, from, to), |from, to| run(peer.decoder, from, to))
}

/// `encode` and `decode` fill the start of their second argument and return the length.
fn round_trip(
    data: &[u8],
    mut encode: impl FnMut(&[u8], &mut [u8]) -> anyhow::Result<usize>,
    mut decode: impl FnMut(&[u8], &mut [u8]) -> anyhow::Result<usize>,
) -> anyhow::Result<Outcome> {
    // The extra room covers the peers' worst cases, and shows a decoder that gives too much.
    let room = max_compressed_len(data.len()) + 1024;
    let (mut compressed, mut restored) = (vec![0; room], vec![0; room]);
    let (compressed_len, encode_time) = best_run(|| encode(data, &mut compressed))?;
    let (restored_len, decode_time) =
        best_run(|| decode(&compressed[..compressed_len], &mut restored))?;
    ensure!(restored[..restored_len] == *data, "the round trip changed the data");
    let speed = |time: Duration| 1e3 * data.len() as f64 / time.as_nanos().max(1) as f64;
    Ok(Outcome {
        compressed_bytes: compressed_len as u64,
        percent: 100.0 * compressed_len as f64 / data.len() as f64,
        encode_speed: speed(encode_time),
        decode_speed: speed(decode_time),
    })
}

fn best_run(mut run: impl FnMut() -> anyhow::Result<usize>) -> anyhow::Result<(usize, Duration)> {
    let (begun, mut len, mut best) = (Instant::now(), 0, Duration::MAX);
    for _ in 0..RUNS {
        let start = Instant::now();
        len = run()?;
        best = best.min(start.elapsed());
        if begun.elapsed() > BUDGET {
            break;
        }
    }
    Ok((len, best))
}

fn json_row((setting, outcome): (Setting, Outcome)) -> Value {
    json!({
        "method": setting.name,
        "level": setting.level,
        "filter": setting.filter.map(Filter::name),
        "window": setting.window,
        "block_size": setting.block_size,
        "coded_bytes": outcome.compressed_bytes,
        "percent": outcome.percent,
        "encode_mb_per_s": outcome.encode_speed,
        "decode_mb_per_s": outcome.decode_speed,
    })
}

fn write_row((setting, outcome): (Setting, Outcome), out: &mut dyn Write) -> anyhow::Result<()> {
    let filter = setting.filter.map(|filter| format!(" {filter}")).unwrap_or_default();
    let window = setting.window.map(|window| format!(" {window}")).unwrap_or_default();
    let cells = [
        format!("{}{filter}{window}", setting.name),
        setting.block_size.map(|size| grouped(size as u64)).unwrap_or_default(),
        grouped(outcome.compressed_bytes),
        format!("{:.2}%", outcome.percent),
        format!("{:.1}", outcome.encode_speed),
        format!("{:.1}", outcome.decode_speed),
    ];
    write_cells(cells.each_ref().map(String::as_str), out)
}

/// Each line is flushed, since the next may take seconds.
fn write_cells(cells: [&str; 6], out: &mut dyn Write) -> anyhow::Result<()> {
    let [method, block, bytes, size, encode, decode] = cells;
    writeln!(out, "{method:22} {block:>10} {bytes:>11} {size:>8} {encode:>12} {decode:>12}")?;
    Ok(out.flush()?)
}
