//! The `.huff` suffix.

use std::path::{Path, PathBuf};

const EXTENSION: &str = "huff";

pub fn is_compressed_name(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}

pub fn compressed_name(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(format!(".{EXTENSION}"));
    name.into()
}

pub fn decompressed_name(path: &Path) -> Option<PathBuf> {
    let stem = path.file_stem().filter(|_| is_compressed_name(path))?;
    Some(path.with_file_name(stem))
}
