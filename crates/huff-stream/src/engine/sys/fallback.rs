//! For systems that are neither Unix nor Windows, such as WASI.

pub use std::fs::rename as rename_over;
use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

/// The length of `file`, unless it is a pipe, a device or the like.
pub fn regular_file_len(file: &File) -> io::Result<Option<u64>> {
    let metadata = file.metadata()?;
    Ok(metadata.is_file().then_some(metadata.len()))
}

/// File identity is unknown. A source that is replaced has been read to its end by then.
pub fn is_same_data(_path: &Path, _found: &Metadata, _source: &File) -> io::Result<bool> {
    Ok(false)
}

pub fn open_device(_path: &Path, _overwrite: bool) -> Option<io::Result<File>> {
    None
}
