//! `--append`. One thread reads the source, so that this one can keep time and heed signals.

use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use huff_core::io::log::{AppendOptions, Appender};
use huff_core::{Dictionary, Error};

use crate::files::{Input, Source, read_blocking};
use crate::limits::with_advice;
use crate::platform::{self, Status};
use crate::report::{Escaped, Report};

const READ_LEN: usize = 256 << 10;
/// How often an idle writer looks for a signal and for a rotation.
const IDLE_INTERVAL: Duration = Duration::from_millis(100);
/// A signal often reaches the program that writes to the pipe too. Its last words are read until it
/// is idle, but for no longer than this.
const GRACE: Duration = Duration::from_millis(500);

static SIGNALLED: AtomicBool = AtomicBool::new(false);
/// A signal ends the process only once it gets this lock.
static LOG_IS_OPEN: Mutex<()> = Mutex::new(());

pub struct Appending {
    pub path: PathBuf,
    pub options: AppendOptions,
    pub flush_interval: Duration,
}

/// `inputs` are the source, and then the dictionary's file.
pub fn append(
    appending: &Appending,
    inputs: &[Input],
    dictionaries: &[Dictionary],
    report: &Report,
) {
    let held = hold_log();
    if let Err(error) = run(appending, inputs, dictionaries, report) {
        report.error(format_args!("{error:#}"));
    }
    drop(held);
    while SIGNALLED.load(Ordering::SeqCst) {
        thread::park();
    }
}

fn hold_log() -> MutexGuard<'static, ()> {
    LOG_IS_OPEN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn run(
    Appending { path, options, flush_interval }: &Appending,
    inputs: &[Input],
    dictionaries: &[Dictionary],
    report: &Report,
) -> Result<()> {
    let (name, input) = (Escaped(path), &inputs[0]);
    let id = Status::of_path(path).ok().and_then(|status| status.id);
    let is_input = id.is_some() && inputs.iter().any(|input| input.id == id);
    ensure!(!is_input, "{name} is also an input, so nothing is appended to it");
    // Opening a FIFO waits for a writer, and a signal must still end that.
    let source = Source::open(input, report).with_context(|| input.to_string())?;
    platform::on_termination(|| {
        SIGNALLED.store(true, Ordering::SeqCst);
        hold_log()
    })?;
    let options = dictionaries.iter().fold(options.clone(), AppendOptions::with_dictionary);
    let mut log = Appender::open(path, options)
        .map_err(with_remedy)
        .with_context(|| format!("cannot append to {name}"))?;
    if let removed @ 1.. = log.removed() {
        report.warning(format_args!("{name}: removed a torn tail of {removed} bytes"));
    }
    // A file's output depends on its data alone.
    let interval = (!source.is_regular()).then_some(*flush_interval);
    let pieces = read_on_thread(source.file)?;
    let read = pump(&pieces, &mut log, interval).and_then(|read| log.finish().map(|()| read));
    let len = read.with_context(|| format!("cannot write {name}"))?;
    let len = len.with_context(|| input.to_string())?;
    report.detail(format_args!("{input}: {len} bytes, appended to {name}"));
    Ok(())
}

fn with_remedy(error: io::Error) -> anyhow::Error {
    match error.get_ref().and_then(|cause| cause.downcast_ref()) {
        Some(Error::Corrupt { .. } | Error::NotHuff { offset: 1.., .. }) => {
            anyhow!("{error}; it is unchanged, so move it aside, and read it with -d --salvage")
        }
        _ => with_advice(error.into()),
    }
}

fn read_on_thread(file: File) -> io::Result<Receiver<io::Result<Vec<u8>>>> {
    let (sender, pieces) = mpsc::sync_channel(1);
    thread::Builder::new().spawn(move || {
        let mut buffer = vec![0; READ_LEN];
        loop {
            let piece = read_blocking(&file, &mut buffer).map(|len| buffer[..len].to_vec());
            if piece.as_ref().is_ok_and(Vec::is_empty) || sender.send(piece).is_err() {
                return;
            }
        }
    })?;
    Ok(pieces)
}

/// Moves `pieces` to `log` until they end or a signal comes, and flushes each within `interval`. The
/// inner result is the source's: its length, or its error.
fn pump(
    pieces: &Receiver<io::Result<Vec<u8>>>,
    log: &mut Appender,
    interval: Option<Duration>,
) -> io::Result<io::Result<u64>> {
    let (mut len, mut flush_at, mut stop_at) = (0, None::<Instant>, None);
    loop {
        let now = Instant::now();
        if flush_at.take_if(|&mut at| at <= now).is_some() {
            log.flush()?;
        }
        if SIGNALLED.load(Ordering::SeqCst) && *stop_at.get_or_insert(now + GRACE) <= now {
            return Ok(Ok(len));
        }
        let wait = flush_at.map_or(IDLE_INTERVAL, |at| IDLE_INTERVAL.min(at - now));
        match pieces.recv_timeout(wait) {
            Ok(Ok(piece)) => {
                flush_at = flush_at.or(interval.map(|interval| Instant::now() + interval));
                log.write_all(&piece)?;
                len += piece.len() as u64;
            }
            Ok(Err(error)) => return Ok(Err(error)),
            Err(RecvTimeoutError::Disconnected) => return Ok(Ok(len)),
            Err(_) if stop_at.is_some() && wait == IDLE_INTERVAL => return Ok(Ok(len)),
            Err(_) if flush_at.is_none() && interval.is_some() => log.flush()?,
            Err(_) => {}
        }
    }
}
