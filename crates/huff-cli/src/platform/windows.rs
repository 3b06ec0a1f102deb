//! The nearest that Windows comes to `unix`. Ctrl-C leaves the temporary file behind there.

use std::fs::{File, Metadata};
use std::io;
use std::os::windows::io::AsHandle;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// The same for every name of one file, hard links aside.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FileId(PathBuf);

pub fn file_id(path: Option<&Path>, _metadata: &Metadata) -> Option<FileId> {
    path?.canonicalize().ok().map(FileId)
}

pub fn change_stamp(metadata: &Metadata) -> impl Eq {
    metadata.created().ok()
}

pub fn is_disk(_metadata: &Metadata) -> bool {
    false
}

pub fn unbuffered(stream: impl AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

pub fn set_access(file: &File, source: Option<&Metadata>) -> io::Result<()> {
    source.map_or(Ok(()), |source| file.set_permissions(source.permissions()))
}

pub fn sync_folder(_path: &Path) -> io::Result<()> {
    Ok(())
}

/// Never knows, so every read may be the last for a while.
pub fn wait_readable(_file: &File, _timeout: Option<Duration>) -> bool {
    false
}

pub fn on_termination<T>(_clean_up: fn() -> T) -> io::Result<()> {
    Ok(())
}

pub fn end_by_closed_pipe() -> ! {
    std::process::exit(1)
}
