//! A `tracing` subscriber that writes a compressed log, which survives a kill.
//!
//! `cargo run --example tracing_log [LOG]` adds some events to `LOG`, or to a temporary file, and
//! prints the last of them. Meanwhile, `huff -dc --follow LOG` shows each event as it happens.

use std::io::{self, BufRead, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{env, fs};

use huff_core::Options;
use huff_core::io::log::{Appender, Follower};
use tracing::Level;
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

struct Log(Mutex<Appender>);

impl Log {
    fn lock(&self) -> MutexGuard<'_, Appender> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The subscriber writes each event in one call. It never flushes, so that is done here.
impl Write for &Log {
    fn write(&mut self, event: &[u8]) -> io::Result<usize> {
        let mut appender = self.lock();
        appender.write_all(event)?;
        appender.flush().map(|()| event.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.lock().flush()
    }
}

fn main() -> io::Result<()> {
    let folder = tempfile::tempdir()?;
    let path = env::args_os().nth(1).map_or(folder.path().join("app.log.huff"), PathBuf::from);

    let appender = Appender::open(&path, Options::default().with_level(2).with_index(true))?;
    let removed = appender.removed();
    let log = Arc::new(Log(Mutex::new(appender)));
    // huff has events of its own, and one of those would wait for the lock that its cause holds.
    let filter = Targets::new().with_default(Level::INFO).with_target("huff", LevelFilter::OFF);
    let layer = tracing_subscriber::fmt::layer().with_writer(Arc::clone(&log));
    tracing_subscriber::registry().with(layer.with_filter(filter)).init();

    if removed > 0 {
        tracing::warn!(removed, "the last run was cut short");
    }
    for request in 0..1000 {
        tracing::info!(request, status = 200, "served");
    }
    // A global subscriber is never dropped. Without this, the next run ends the frame.
    log.lock().end_frame()?;

    let mut follower = Follower::new(&path).with_last(200);
    while let last @ [_, ..] = follower.available()? {
        io::stdout().write_all(last)?;
        let len = last.len();
        follower.consume(len);
    }
    println!("{}: {} bytes", path.display(), fs::metadata(&path)?.len());
    Ok(())
}
