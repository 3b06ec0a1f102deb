//! Messages and the progress bar, on standard error.

use std::cell::Cell;
use std::fmt::{self, Display, Write as _};
use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitCode;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::platform;

/// Work that is over sooner shows no bar.
const PROGRESS_DELAY: Duration = Duration::from_millis(500);
/// Short of a full line, so that the echo of Ctrl-C does not wrap and strand the bar.
const BAR: &str = "{bar:32} {percent:>3}% {bytes:>11} {bytes_per_sec:>13} {eta:>3} left";
const COUNTER: &str = "{spinner} {bytes:>11} {bytes_per_sec:>13} {elapsed:>3}";

/// Static, so that a signal can clear it.
static PROGRESS: OnceLock<ProgressBar> = OnceLock::new();

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

/// What the user is told, and the exit status that follows.
#[derive(Debug)]
pub struct Report {
    verbosity: Verbosity,
    failed: Cell<bool>,
    /// When the bar is due, and the bytes to read in all if that is known.
    due: Cell<Option<(Instant, Option<u64>)>>,
    done: Cell<u64>,
}

impl Report {
    pub fn new(verbosity: Verbosity) -> Self {
        Self { verbosity, failed: Cell::new(false), due: Cell::new(None), done: Cell::new(0) }
    }

    /// Also makes the exit status 1.
    pub fn error(&self, message: impl Display) {
        self.failed.set(true);
        print(format_args!("huff: {message}"));
    }

    pub fn warning(&self, message: impl Display) {
        if self.verbosity >= Verbosity::Normal {
            print(format_args!("huff: {message}"));
        }
    }

    pub fn detail(&self, message: impl Display) {
        if self.verbosity >= Verbosity::Verbose {
            print(message);
        }
    }

    /// Allows a progress bar for reading `total` bytes.
    pub fn expect(&self, total: Option<u64>) {
        if self.verbosity >= Verbosity::Normal && io::stderr().is_terminal() {
            self.due.set(Some((Instant::now() + PROGRESS_DELAY, total)));
        }
    }

    /// Counts `len` bytes as read.
    pub fn advance(&self, len: u64) {
        let Some((due, total)) = self.due.get() else { return };
        self.done.set(self.done.get() + len);
        if let Some(bar) = PROGRESS.get() {
            bar.set_position(self.done.get());
        } else if Instant::now() >= due {
            let style = ProgressStyle::with_template(if total.is_some() { BAR } else { COUNTER });
            let bar = total.map_or_else(ProgressBar::no_length, ProgressBar::new);
            let bar = bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            let bar = PROGRESS.get_or_init(|| bar.with_position(self.done.get()));
            // The bytes so far took longer than the bar has lived, so they would inflate its rate.
            bar.tick();
            bar.reset_eta();
        }
    }

    pub fn finish(self) -> ExitCode {
        clear_progress();
        if self.failed.get() { ExitCode::FAILURE } else { ExitCode::SUCCESS }
    }
}

pub fn clear_progress() {
    if let Some(bar) = PROGRESS.get() {
        bar.finish_and_clear();
    }
}

fn print(message: impl Display) {
    // If standard error fails there is nowhere to say so, and the work should go on.
    let write = || drop(platform::write_message(&format!("{message}\n")));
    match PROGRESS.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// Shows a path on one line, with nothing in it that a terminal would act on.
pub struct Escaped<'a>(pub &'a Path);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for chunk in self.0.as_os_str().as_encoded_bytes().utf8_chunks() {
            for character in chunk.valid().chars() {
                let reorders =
                    matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
                if character.is_control() || reorders {
                    write!(f, "{}", character.escape_default())?;
                } else {
                    f.write_char(character)?;
                }
            }
            chunk.invalid().iter().try_for_each(|byte| write!(f, "\\x{byte:02x}"))?;
        }
        Ok(())
    }
}

/// The compressed length as a percentage of the uncompressed one.
pub fn ratio(compressed: u128, uncompressed: u128) -> String {
    match uncompressed {
        0 => "-".to_owned(),
        _ => format!("{:.1}%", compressed as f64 * 100.0 / uncompressed as f64),
    }
}
