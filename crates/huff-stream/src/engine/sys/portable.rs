//! The nearest that the standard library alone comes to `unix`.

use std::fs::{File, Metadata, Permissions};
use std::io;
use std::path::Path;
use std::time::{Duration, SystemTime};

use super::interest::Interest;

/// The source's read-only flag and time, if it is a regular file.
#[derive(Debug)]
pub struct Access(Option<(Permissions, SystemTime)>);

impl Access {
    pub fn of_source(source: &File) -> io::Result<Option<Self>> {
        let metadata = source.metadata().ok().filter(Metadata::is_file);
        metadata.map(|file| Ok(Self(Some((file.permissions(), file.modified()?))))).transpose()
    }

    pub fn of_replaced(_path: &Path) -> io::Result<Option<Self>> {
        Ok(None)
    }

    pub fn make_private(_file: &File) -> io::Result<Self> {
        Ok(Self(None))
    }

    pub fn grant(&self, file: &File) -> io::Result<()> {
        let Some((permissions, modified)) = &self.0 else { return Ok(()) };
        file.set_modified(*modified).and(file.set_permissions(permissions.clone()))
    }
}

/// The length of `file`, unless it is a pipe, a device or the like.
pub fn regular_file_len(file: &File) -> io::Result<Option<u64>> {
    let metadata = file.metadata()?;
    Ok(metadata.is_file().then_some(metadata.len()))
}

pub fn create_new(path: &Path, _private: bool) -> io::Result<File> {
    File::create_new(path)
}

pub fn close(_file: File) -> io::Result<()> {
    Ok(())
}

pub fn means_no_sync(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::Unsupported
}

pub fn rename_new(_from: &Path, _to: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn is_disk(_metadata: &Metadata) -> bool {
    false
}

/// Never knows. A source that is replaced has been read whole by then.
pub fn is_same_data(_found: &Metadata, _source: &File) -> io::Result<bool> {
    Ok(false)
}

pub fn end_to_extend(_file: &File) -> Option<u64> {
    None
}

/// Never knows, so every read may be the last for a while.
pub fn wait(_file: &File, _interest: Interest, _timeout: Option<Duration>) -> bool {
    false
}

pub fn make_cancellable(_file: &File) {}

pub fn open_descriptor(_path: &Path) -> Option<io::Result<File>> {
    None
}
