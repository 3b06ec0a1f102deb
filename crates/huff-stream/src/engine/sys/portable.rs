//! What every system but Unix does with the standard library alone.

use std::fs::{self, File, Metadata, Permissions};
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
        self.0.as_ref().map_or(Ok(()), |&(_, modified)| file.set_modified(modified))
    }

    /// The read-only flag comes last, since it would keep the temporary name from being removed.
    pub fn grant_after_rename(&self, path: &Path) -> io::Result<()> {
        match &self.0 {
            Some((permissions, _)) if permissions.readonly() => {
                let mut permissions = fs::metadata(path)?.permissions();
                permissions.set_readonly(true);
                fs::set_permissions(path, permissions)
            }
            _ => Ok(()),
        }
    }
}

pub fn create_new(path: &Path, _private: bool) -> io::Result<File> {
    File::create_new(path)
}

pub fn close(_file: File) -> io::Result<()> {
    Ok(())
}

/// Syncs `file`, unless it or its file system does not support that.
pub fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if error.kind() == io::ErrorKind::Unsupported => Ok(()),
        // A console or a pipe has nothing to sync.
        Err(_) if !file.metadata().is_ok_and(|metadata| metadata.is_file()) => Ok(()),
        result => result,
    }
}

pub fn rename_new(_from: &Path, _to: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn is_disk(_metadata: &Metadata) -> bool {
    false
}

pub fn end_to_extend(_file: &File) -> Option<u64> {
    None
}

/// Readiness is unknown, so any read may block.
pub fn wait(_file: &File, _interest: Interest, _timeout: Option<Duration>) -> bool {
    false
}

pub fn make_cancellable(_file: &File) {}

pub fn open_descriptor(_path: &Path) -> Option<io::Result<File>> {
    None
}
