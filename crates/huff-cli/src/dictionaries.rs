//! The files that `-D` names.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use huff_core::Dictionary;

use crate::files::Input;
use crate::platform;
use crate::report::Escaped;

/// A file is read whole, since its id depends on all of it. This stops at an endless device.
const MAX_FILE_LEN: u64 = 1 << 30;

/// Returns each dictionary, and its file, which no output may replace.
pub fn load(paths: &[PathBuf]) -> Result<(Vec<Dictionary>, Vec<Input>)> {
    let failed = |path| format!("cannot use {} as a dictionary", Escaped(path));
    paths.iter().map(|path| read(path).with_context(|| failed(path))).collect()
}

fn read(path: &Path) -> Result<(Dictionary, Input)> {
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    let id = platform::Status::of_file(&file).ok().and_then(|status| status.id);
    let len = file.take(MAX_FILE_LEN + 1).read_to_end(&mut bytes)? as u64;
    ensure!(len <= MAX_FILE_LEN, "it is over 1G");
    let input = Input { path: Some(path.into()), id, len: None, seekable: false, found: false };
    Ok((Dictionary::from_bytes(&bytes)?, input))
}
