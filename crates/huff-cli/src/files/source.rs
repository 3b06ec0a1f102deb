//! An open source, and its removal.

use std::cell::Cell;
use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::inputs::Input;
use crate::platform;
use crate::report::Report;

/// Counts what is read, for the progress bar too.
#[derive(Debug)]
pub struct Source<'a> {
    pub file: File,
    /// As it was when opened.
    metadata: Metadata,
    read: Cell<u64>,
    report: &'a Report,
}

impl<'a> Source<'a> {
    pub fn open(input: &Input, report: &'a Report) -> Result<Self> {
        let file = match &input.path {
            Some(path) => File::open(path)?,
            None => platform::unbuffered(io::stdin())?,
        };
        let metadata = file.metadata()?;
        // A link may have taken the place of a file since the walk.
        let same = || platform::file_id(input.path.as_deref(), &metadata) == input.id;
        ensure!(!input.found || same(), "was replaced after it was found");
        Ok(Self { file, metadata, read: Cell::new(0), report })
    }

    /// Notes that `total` bytes have been read so far.
    pub fn count(&self, total: u64) {
        self.report.advance(total - self.read.replace(total));
    }

    pub fn is_regular(&self) -> bool {
        self.metadata.is_file()
    }

    pub fn is_terminal(&self) -> bool {
        !self.metadata.is_file() && self.file.is_terminal()
    }

    /// Whether the stream is all of something that can seek.
    pub fn is_seekable(&self) -> bool {
        platform::can_seek(&self.metadata)
            && (&self.file).stream_position().is_ok_and(|position| position == 0)
    }

    /// Removes `path`, if it is still the file that was read and that has not changed.
    pub fn remove(self, path: &Path) -> Result<()> {
        let (then, now) = (&self.metadata, fs::symlink_metadata(path).context("not removed")?);
        let unchanged = platform::change_marker(then) == platform::change_marker(&now)
            && then.modified().ok() == now.modified().ok()
            && [then.len(), now.len()] == [self.read.get(); 2];
        ensure!(unchanged, "not removed, because it changed while it was read");
        fs::remove_file(path).context("not removed")
    }
}

impl Read for &Source<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = loop {
            match (&self.file).read(buf) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                // Whoever shares standard input may have made it non-blocking.
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    platform::wait_readable(&self.file)
                }
                result => break result?,
            }
        };
        self.count(self.read.get() + len as u64);
        Ok(len)
    }
}
