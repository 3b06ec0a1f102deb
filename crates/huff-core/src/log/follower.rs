//! Reads a log as it is written, by its path.

use std::fs::File;
use std::io::{self, BufRead, ErrorKind, Read};
use std::path::{self, Path, PathBuf};
use std::thread;
use std::time::Duration;

use super::file::Named;
use super::tail::{Start, Tail};
use crate::{DecodeOptions, Dictionary};

/// How long a follower that has read everything waits before it looks again.
pub const POLL_INTERVAL: Duration = Duration::from_millis(25);

/// Reads a compressed file as it is flushed, as `tail -F` does.
///
/// It never reaches an end: a read waits for more data, and [`available`](Self::available) does not.
/// It carries on through a writer's death and the repair that follows, and yields each byte once.
/// If the file is missing, it waits for it. Once the path names another file that is not empty, it
/// reads the rest of the old one, and then the new one from its start. It also starts over if the file
/// is emptied.
///
/// See the [module](crate::io::log) for an example.
#[derive(Debug)]
pub struct Follower {
    path: PathBuf,
    limits: DecodeOptions,
    dictionaries: Vec<Dictionary>,
    /// Where to begin in the file that is opened next.
    start: Start,
    tail: Option<Box<Tail<File>>>,
}

impl Follower {
    /// Follows `path` from the start of its data, with the default [`DecodeOptions`]. The first read
    /// opens it.
    pub fn new(path: impl AsRef<Path>) -> Self {
        Self::with_options(path, DecodeOptions::default())
    }

    /// A follower with the limits in `options`.
    pub fn with_options(path: impl AsRef<Path>, options: DecodeOptions) -> Self {
        let path = path::absolute(&path).unwrap_or_else(|_| path.as_ref().to_owned());
        Self {
            path,
            limits: options,
            dictionaries: Vec::new(),
            start: Start::Offset(0),
            tail: None,
        }
    }

    /// Adds a dictionary that frames may name. Call it before the first read, once for each.
    #[must_use]
    pub fn with_dictionary(mut self, dictionary: &Dictionary) -> Self {
        self.dictionaries.push(dictionary.clone());
        self
    }

    /// Begins at `offset` in the uncompressed data, even if that has not been written yet.
    #[must_use]
    pub fn with_offset(self, offset: u64) -> Self {
        Self { start: Start::Offset(offset), tail: None, ..self }
    }

    /// Begins with the last `len` bytes that the file holds at the first read.
    #[must_use]
    pub fn with_last(self, len: u64) -> Self {
        Self { start: Start::Last(len), tail: None, ..self }
    }

    /// Verified data that has not been [consumed](BufRead::consume): at most one block. It is empty
    /// if the file has no more for now.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is not huff's, is over a limit, or has damage that is not a torn
    /// tail. All data before the fault has been delivered by then.
    pub fn available(&mut self) -> io::Result<&[u8]> {
        if self.tail.is_none() {
            self.open()?;
        }
        if let Some(tail) = &mut self.tail
            && !tail.fill()?
            // A writer ends the old file before it writes to the new one.
            && matches!(Named::compare(&self.path, &tail.source.inner)?, Named::Other(1..))
            && !tail.fill()?
        {
            self.open()?;
            self.tail.iter_mut().try_for_each(|tail| tail.fill().map(drop))?;
        }
        Ok(self.pending())
    }

    fn pending(&self) -> &[u8] {
        self.tail.as_deref().map_or(&[], Tail::pending)
    }

    fn open(&mut self) -> io::Result<()> {
        match File::open(&self.path) {
            Ok(file) => {
                let tail = Tail::new(file, self.start, self.limits, &self.dictionaries)?;
                self.tail = Some(Box::new(tail));
                self.start = Start::Offset(0);
            }
            // Whatever a file that appears later holds is new.
            Err(error) if error.kind() == ErrorKind::NotFound => {
                if let Start::Last(_) = self.start {
                    self.start = Start::Offset(0);
                }
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }
}

impl Read for Follower {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if buf.is_empty() {
            return Ok(0);
        }
        let len = self.fill_buf()?.read(buf)?;
        self.consume(len);
        Ok(len)
    }
}

impl BufRead for Follower {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.available()?.is_empty() {
            thread::sleep(POLL_INTERVAL);
        }
        Ok(self.pending())
    }

    fn consume(&mut self, len: usize) {
        self.tail.iter_mut().for_each(|tail| tail.consume(len));
    }
}
