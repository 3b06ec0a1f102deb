//! The files that `-D` and `--patch-from` name.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use huff_core::{Dictionary, Reference};

use crate::files::Input;
use crate::platform::{self, FileId};
use crate::report::Escaped;

/// A file is read whole, since its id depends on all of it. This stops at an endless device.
const MAX_FILE_LEN: u64 = 1 << 30;

/// Returns each dictionary, and its file, which no output may replace.
pub fn load(paths: &[PathBuf]) -> Result<(Vec<Dictionary>, Vec<Input>)> {
    let failed = |path| format!("cannot use {} as a dictionary", Escaped(path));
    paths.iter().map(|path| read(path).with_context(|| failed(path))).collect()
}

/// Returns the reference, and its file, which no output may replace.
pub fn open_reference(path: &Path) -> Result<(Reference, Input)> {
    let open = || {
        // Before it is opened, since opening a FIFO waits for a writer.
        let status = platform::Status::of_path(path)?;
        ensure!(status.seekable, "it is read in place, so it must be a regular file or a disk");
        Ok((Reference::open(path)?, protected(path, status.id)))
    };
    open().with_context(|| format!("cannot use {} as a reference", Escaped(path)))
}

fn protected(path: &Path, id: Option<FileId>) -> Input {
    Input { path: Some(path.into()), id, len: None, seekable: false, found: false }
}

fn read(path: &Path) -> Result<(Dictionary, Input)> {
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    let id = platform::Status::of_file(&file).ok().and_then(|status| status.id);
    let len = file.take(MAX_FILE_LEN + 1).read_to_end(&mut bytes)? as u64;
    ensure!(len <= MAX_FILE_LEN, "it is over 1G");
    Ok((Dictionary::from_bytes(&bytes)?, protected(path, id)))
}
