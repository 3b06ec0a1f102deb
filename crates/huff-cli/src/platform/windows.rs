//! The nearest that Windows comes to `unix`. Ctrl-C leaves the temporary file behind there.

use std::fs::{File, Metadata};
use std::io::{self, Write};
use std::os::windows::io::AsHandle;
use std::path::{Path, PathBuf};

/// The same for every name of one file, hard links aside.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FileId(PathBuf);

pub fn file_id(path: Option<&Path>, _metadata: &Metadata) -> Option<FileId> {
    path?.canonicalize().ok().map(FileId)
}

pub fn change_marker(metadata: &Metadata) -> impl Eq {
    metadata.created().ok()
}

pub fn can_seek(metadata: &Metadata) -> bool {
    metadata.is_file()
}

pub fn unbuffered(stream: impl AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

pub fn write_message(message: &str) -> io::Result<()> {
    io::stderr().write_all(message.as_bytes())
}

pub fn create_folder_like(path: &Path, _model: &Path) -> io::Result<Option<io::Error>> {
    std::fs::create_dir(path).map(|()| None)
}

pub fn arguments() -> impl Iterator<Item = std::ffi::OsString> {
    std::env::args_os()
}

pub fn wait_readable(_file: &File) {}

pub fn on_termination<T>(_clean_up: fn() -> T) -> io::Result<()> {
    Ok(())
}

pub fn end_by_closed_pipe() -> ! {
    std::process::exit(1)
}
