//! A log that is open for appending: its lock, its repair and its name.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::Path;

use super::ending::Ending;
use super::source::Source;
use crate::Dictionary;

#[derive(Debug)]
pub(super) struct LogFile {
    pub file: File,
    /// The length that it has unless someone else has changed it.
    pub len: u64,
    /// Whether [`sync`](Self::sync) does anything.
    syncs: bool,
    /// Whether it has been written since the last sync.
    dirty: bool,
    /// Whether the lock is its own to release.
    unlocks: bool,
}

impl LogFile {
    /// Opens and locks `path`. A new file is no more open to others than its `predecessor`.
    pub fn open(path: &Path, predecessor: Option<&File>, syncs: bool) -> io::Result<Self> {
        let file = open_locked(path, predecessor)?;
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Err(io::Error::new(ErrorKind::InvalidInput, "it is not a regular file"));
        }
        // Only on Unix must a new name be synced, and only there can a folder be opened.
        if let Some(folder) = path.parent().filter(|_| syncs && cfg!(unix)) {
            File::open(folder)?.sync_all()?;
        }
        Ok(Self { file, len: metadata.len(), syncs, dirty: false, unlocks: cfg!(unix) })
    }

    /// Cuts away a torn tail, and ends an open frame. Returns the tail's length.
    ///
    /// Wherever this is interrupted, the file is again intact data and a torn tail.
    pub fn repair(&mut self, dictionaries: &[Dictionary]) -> io::Result<u64> {
        let mut source = Source::new(&self.file)?;
        let Ending { kept, mut closing, doubt, .. } = Ending::of(&mut source, dictionaries)?;
        doubt.map_or(Ok(()), Err)?;
        let removed = source.len - kept;
        if removed > 0 {
            self.file.set_len(kept)?;
            // After a power cut, new bytes must not be found amid the old ones.
            self.dirty = true;
            self.sync()?;
        }
        self.file.seek(SeekFrom::Start(kept))?;
        self.len = kept;
        // A length that is wrong has the repair done again.
        self.send(&mut closing).inspect_err(|_| self.len = u64::MAX)?;
        Ok(removed)
    }

    /// Writes `bytes`, and leaves in it those that could not be written.
    pub fn send(&mut self, bytes: &mut Vec<u8>) -> io::Result<()> {
        while !bytes.is_empty() {
            match self.file.write(bytes) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(len) => {
                    (self.len, self.dirty) = (self.len + len as u64, true);
                    bytes.drain(..len);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    pub fn sync(&mut self) -> io::Result<()> {
        if self.syncs && self.dirty {
            self.file.sync_data()?;
            self.dirty = false;
        }
        Ok(())
    }
}

impl Drop for LogFile {
    /// A child process may hold a copy of the descriptor, which would keep the lock.
    fn drop(&mut self) {
        if self.unlocks {
            let _ = self.file.unlock();
        }
    }
}

/// Opens, locks and repairs `path`, for a writer with an encoder of its own. Returns the file, at its
/// end, and the length of the torn tail.
///
/// # Errors
///
/// As [`Appender::open`](super::Appender::open).
pub fn open_repaired(path: &Path, dictionaries: &[Dictionary]) -> io::Result<(File, u64)> {
    let mut log = LogFile::open(path, None, false)?;
    let (removed, file) = (log.repair(dictionaries)?, log.file.try_clone()?);
    log.unlocks = false;
    Ok((file, removed))
}

fn busy() -> io::Error {
    io::Error::new(ErrorKind::ResourceBusy, "another writer has it locked")
}

#[cfg(not(windows))]
fn open_locked(path: &Path, _predecessor: Option<&File>) -> io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    if let Some(predecessor) = _predecessor {
        use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
        options.mode(predecessor.metadata()?.mode() & 0o777);
    }
    let file = options.read(true).append(true).create(true).open(path)?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(fs::TryLockError::WouldBlock) => Err(busy()),
        Err(fs::TryLockError::Error(error)) => Err(error),
    }
}

/// A lock would keep readers out too, so the file is opened without sharing the right to write.
#[cfg(windows)]
fn open_locked(path: &Path, _predecessor: Option<&File>) -> io::Result<File> {
    use std::os::windows::fs::OpenOptionsExt;
    const SHARE_READ_AND_DELETE: u32 = 1 | 4;
    const SHARING_VIOLATION: Option<i32> = Some(32);
    let mut options = OpenOptions::new();
    options.read(true).write(true).create(true).truncate(false).share_mode(SHARE_READ_AND_DELETE);
    options
        .open(path)
        .map_err(|error| if error.raw_os_error() == SHARING_VIOLATION { busy() } else { error })
}

/// What a path leads to, compared with an open file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Named {
    Same,
    /// Another file, of this length.
    Other(u64),
    Nothing,
}

impl Named {
    pub fn compare(path: &Path, file: &File) -> io::Result<Self> {
        let open = identity(&file.metadata()?);
        let Ok(named) = fs::metadata(path) else { return Ok(Self::Nothing) };
        // Where a write changes the identity, one may have come in between.
        let same = identity(&named) == open || identity(&file.metadata()?) != open;
        Ok(if same { Self::Same } else { Self::Other(named.len()) })
    }
}

#[cfg(unix)]
fn identity(metadata: &Metadata) -> impl PartialEq + use<> {
    use std::os::unix::fs::MetadataExt;
    (metadata.dev(), metadata.ino())
}

/// The standard library gives a file's id only on Unix.
#[cfg(not(unix))]
fn identity(metadata: &Metadata) -> impl PartialEq + use<> {
    (metadata.len(), metadata.modified().ok(), metadata.created().ok())
}
