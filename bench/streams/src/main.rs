//! Measures huff's async adapters and HTTP layers, at levels 1 and 2, beside zstd and gzip as
//! async-compression and tower-http run them.
//!
//! ```sh
//! cd bench/streams && cargo run --release -- [--quick] [--only SECTION,...] FILE...
//! ```
//!
//! Start cargo inside `bench/`, whose configuration gives the C peers their flags.
//!
//! | section | measures | on |
//! | --- | --- | --- |
//! | `lines` | size with a flush after every line | each text file |
//! | `first-lines` | the same for the first 20 lines | each text file |
//! | `copy` | size after `tokio::io::copy` from a `File` | each file |
//! | `round-trips` | time and size of 200-byte messages | each text file |
//! | `bulk` | speed and size over loopback TCP | each file |
//! | `heap` | memory per end of a connection | the first file |
//! | `adapters` | the adapters' speed against the one-shot types | each file |
//! | `fairness` | how long timers and connections wait beside a busy encoder, and its speed | each file |
//! | `adaptive` | the adaptive level's time over paced sinks, against the best fixed level's | all files, joined |
//! | `http` | requests a second and bytes for 4 MB of JSON | generated data, and each JSON file of 1 MiB or more |
//! | `inflation` | a server's memory under a request of 1 GiB | generated data |
//!
//! A text file is one with no zero byte. `http` and `inflation` need no file.
//!
//! # Method
//!
//! - zstd runs at level 1, and gzip at its default level on zlib-rs. All get the same writes and
//!   flushes. A size is that of all the bytes sent, headers included.
//! - Over a socket huff is a `HuffStream`, with its default window. Elsewhere it has the level's.
//! - Contenders take turns, each time is the best of its rounds, and every round trip is verified.
//!   `--quick` does one short round, to show that all runs.
//! - The heap of an end is what dropping it frees. zstd's needs glibc and the server's memory needs
//!   Linux; elsewhere they are left blank.

mod adapters;
mod adaptive;
mod contender;
mod fairness;
mod heap;
mod inflation;
mod loopback;
mod memory;
mod report;
mod responses;
mod sizes;
mod sockets;

use std::path::PathBuf;
use std::{env, fs, io};

#[global_allocator]
static ALLOCATOR: heap::Counting = heap::Counting;

type Section = (&'static str, fn(&[Input], Effort) -> io::Result<()>);

const SECTIONS: [Section; 11] = [
    ("lines", sizes::all_lines),
    ("first-lines", sizes::first_lines),
    ("copy", sizes::copy_from_file),
    ("round-trips", sockets::round_trips),
    ("bulk", sockets::bulk),
    ("heap", memory::per_end),
    ("adapters", adapters::overhead),
    ("fairness", fairness::beside_a_copy),
    ("adaptive", adaptive::over_paced_sinks),
    ("http", responses::json),
    ("inflation", inflation::request),
];

/// The sections that make their own data.
const FILELESS: [&str; 2] = ["http", "inflation"];

/// One file, in memory.
struct Input {
    name: String,
    path: PathBuf,
    raw: Vec<u8>,
}

/// The files that hold no zero byte.
fn texts(inputs: &[Input]) -> impl Iterator<Item = &Input> {
    inputs.iter().filter(|input| !input.raw.contains(&0))
}

/// How long to measure.
#[derive(Clone, Copy)]
struct Effort {
    rounds: u32,
    /// The uncompressed bytes of one round of transfers or responses.
    bulk_len: usize,
    round_trips: usize,
    /// The uncompressed bytes each way of the connection that lives longest.
    dialogue_len: usize,
    /// About how long level 2 takes over each paced sink.
    paced_seconds: f64,
}

const FULL: Effort = Effort {
    rounds: 5,
    bulk_len: 32 << 20,
    round_trips: 2000,
    dialogue_len: 10_000_000,
    paced_seconds: 2.0,
};
const QUICK: Effort = Effort {
    rounds: 1,
    bulk_len: 1 << 20,
    round_trips: 200,
    dialogue_len: 100_000,
    paced_seconds: 0.05,
};

fn load(path: PathBuf) -> io::Result<Input> {
    let named = |cause: &dyn ToString| format!("{}: {}", path.display(), cause.to_string());
    let raw = fs::read(&path).map_err(|error| io::Error::new(error.kind(), named(&error)))?;
    if raw.len() < loopback::MESSAGE_LEN {
        return Err(io::Error::other(named(&"shorter than one message")));
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    Ok(Input { name, path, raw })
}

fn usage() -> io::Error {
    let names = SECTIONS.map(|(name, _)| name).join(", ");
    io::Error::other(format!("usage: [--quick] [--only SECTION,...] FILE...\nsections: {names}"))
}

fn named(list: &str) -> Option<Vec<Section>> {
    list.split(',').map(|name| SECTIONS.into_iter().find(|section| section.0 == name)).collect()
}

fn run() -> io::Result<()> {
    let (mut effort, mut sections, mut inputs) = (FULL, SECTIONS.to_vec(), Vec::new());
    let mut args = env::args_os().skip(1);
    while let Some(arg) = args.next() {
        match arg.to_str() {
            Some(inflation::SERVER_FLAG) => return inflation::server(),
            Some("--quick") => effort = QUICK,
            Some("--only") => {
                sections = args.next().and_then(|list| named(list.to_str()?)).ok_or_else(usage)?;
            }
            Some(flag) if flag.starts_with('-') => return Err(usage()),
            _ => inputs.push(load(arg.into())?),
        }
    }
    if inputs.is_empty() && sections.iter().any(|(name, _)| !FILELESS.contains(name)) {
        return Err(usage());
    }
    sections.iter().try_for_each(|(_, measure)| measure(&inputs, effort))
}

fn main() {
    if let Err(error) = run() {
        eprintln!("{error}");
        std::process::exit(1);
    }
}
