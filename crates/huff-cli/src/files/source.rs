//! An open source, and its removal.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::inputs::Input;
use crate::platform::{self, Status};
use crate::report::Report;

/// Counts what is read, for the progress bar too.
#[derive(Debug)]
pub struct Source<'a> {
    pub file: File,
    /// As it was when opened.
    status: Status,
    read: Cell<u64>,
    report: &'a Report,
}

impl<'a> Source<'a> {
    pub fn open(input: &Input, report: &'a Report) -> Result<Self> {
        let file = match &input.path {
            Some(path) => File::open(path)?,
            None => platform::unbuffered(io::stdin())?,
        };
        let status = Status::of_file(&file)?;
        // A link may have taken the place of a file since the walk.
        ensure!(!input.found || status.id == input.id, "was replaced after it was found");
        Ok(Self { file, status, read: Cell::new(0), report })
    }

    /// Notes that `total` bytes have been read so far.
    pub fn count(&self, total: u64) {
        self.report.advance(total - self.read.replace(total));
    }

    /// Its length when it was opened, if it is a regular file.
    pub fn len(&self) -> Option<u64> {
        self.status.len
    }

    pub fn is_regular(&self) -> bool {
        self.status.len.is_some()
    }

    pub fn is_terminal(&self) -> bool {
        !self.is_regular() && self.file.is_terminal()
    }

    /// Whether the stream is all of something that can seek.
    pub fn is_seekable(&self) -> bool {
        self.status.seekable && (&self.file).stream_position().is_ok_and(|position| position == 0)
    }

    /// Checks that `path` is still the file that was read, and that it has not changed.
    pub fn check_unchanged(&self, path: &Path) -> Result<()> {
        let now = Status::of_entry(path).context("not removed")?;
        let unchanged = now == self.status && now.len == Some(self.read.get());
        ensure!(unchanged, "not removed, because it changed while it was read");
        Ok(())
    }

    /// Removes `path`, if it is [unchanged](Self::check_unchanged).
    pub fn remove(self, path: &Path) -> Result<()> {
        self.check_unchanged(path)?;
        platform::remove_file(path).context("not removed")
    }
}

impl Read for &Source<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = read_blocking(&self.file, buf)?;
        self.count(self.read.get() + len as u64);
        Ok(len)
    }
}

/// Reads once, and waits for data even if `file` is non-blocking. Whoever shares standard input may
/// have made it so.
pub fn read_blocking(mut file: &File, buf: &mut [u8]) -> io::Result<usize> {
    loop {
        match file.read(buf) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                platform::wait_readable(file)
            }
            result => return result,
        }
    }
}
