//! Measures huff's async adapters beside async-compression's zstd at level 1.
//!
//! ```sh
//! cargo run --release --manifest-path bench/streams/Cargo.toml -- [--quick] FILE...
//! ```
//!
//! Contenders take turns, each figure is the best of its rounds, and every round trip is verified.
//! Messages are cut from the first file. `--quick` does one short round, to show that all runs.

mod contender;
mod heap;
mod memory;
mod report;
mod sizes;
mod sockets;

use std::path::PathBuf;
use std::{env, fs, io};

#[global_allocator]
static ALLOCATOR: heap::Counting = heap::Counting;

/// One file, in memory.
struct Input {
    name: String,
    path: PathBuf,
    plain: Vec<u8>,
}

/// How long to measure.
#[derive(Clone, Copy)]
struct Effort {
    rounds: usize,
    /// The plain bytes of one bulk transfer.
    bulk_len: usize,
    round_trips: usize,
}

const FULL: Effort = Effort { rounds: 15, bulk_len: 64 << 20, round_trips: 5000 };
const QUICK: Effort = Effort { rounds: 1, bulk_len: 1 << 20, round_trips: 200 };

fn load(path: PathBuf) -> io::Result<Input> {
    let named = |cause: &dyn ToString| format!("{}: {}", path.display(), cause.to_string());
    let plain = fs::read(&path).map_err(|error| io::Error::new(error.kind(), named(&error)))?;
    if plain.len() < sockets::MESSAGE_LEN {
        return Err(io::Error::other(named(&"shorter than one message")));
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    Ok(Input { name, path, plain })
}

fn run() -> io::Result<()> {
    let (flags, paths): (Vec<_>, Vec<_>) = env::args_os().skip(1).partition(|arg| arg == "--quick");
    let effort = if flags.is_empty() { FULL } else { QUICK };
    let inputs = paths.into_iter().map(|path| load(path.into())).collect::<io::Result<Vec<_>>>()?;
    let first = inputs.first().ok_or_else(|| io::Error::other("usage: [--quick] FILE..."))?;

    sizes::copy_from_file(&inputs)?;
    sizes::flush_each_line(&inputs)?;
    memory::adapters(&inputs, effort)?;
    sockets::bulk(&inputs, effort)?;
    sockets::round_trips(first, effort)?;
    sockets::many_connections(first)
}

fn main() {
    if let Err(error) = run() {
        eprintln!("{error}");
        std::process::exit(1);
    }
}
