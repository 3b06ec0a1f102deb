//! The list of all sources. It is complete before anything is written, so that an output is never
//! taken for an input, and every input can be protected.

use std::fmt::{self, Display};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use walkdir::WalkDir;

use super::names::is_compressed_name;
use crate::args::Plan;
use crate::platform::{self, FileId, Status};
use crate::report::{Escaped, Report};

/// A source that has not been opened yet.
#[derive(Debug)]
pub struct Input {
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    pub id: Option<FileId>,
    /// The length of a regular file.
    pub len: Option<u64>,
    /// Whether it is a regular file or a disk.
    pub seekable: bool,
    /// Whether `-r` found it.
    pub found: bool,
}

impl Input {
    fn new(path: Option<PathBuf>, Status { id, len, seekable, .. }: Status, found: bool) -> Self {
        Self { path, id, len, seekable, found }
    }

    pub fn named(path: &Path) -> io::Result<Self> {
        Ok(Self::new(Some(path.to_owned()), Status::of_path(path)?, false))
    }
}

impl Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.path {
            Some(path) => Escaped(path).fmt(f),
            None => f.write_str("standard input"),
        }
    }
}

/// Reports the files that cannot be used, and gives the rest.
pub fn gather(plan: &Plan, report: &Report) -> Vec<Input> {
    let mut inputs = Vec::new();
    for path in &plan.files {
        if let Err(error) = add(path, plan, report, &mut inputs) {
            report.error(format_args!("{}: {error:#}", Escaped(path)));
        }
    }
    inputs
}

fn add(path: &Path, plan: &Plan, report: &Report, inputs: &mut Vec<Input>) -> Result<()> {
    if path.as_os_str() == "-" {
        let status = Status::of_file(&platform::unbuffered(io::stdin())?)?;
        inputs.push(Input::new(None, status, false));
        return Ok(());
    }
    if plan.recursive {
        let kind = fs::symlink_metadata(path)?.file_type();
        ensure!(!kind.is_symlink(), "is a symbolic link, and -r follows none");
        if kind.is_dir() || kind.is_file() {
            walk(path, plan, report, inputs);
            return Ok(());
        }
    }
    let status = Status::of_path(path)?;
    ensure!(!status.is_folder, "is a folder; use -r for the files in it");
    inputs.push(Input::new(Some(path.to_owned()), status, false));
    Ok(())
}

/// Adds the regular files under `root` whose names have the format's suffix, or lack it, as the
/// action needs.
fn walk(root: &Path, plan: &Plan, report: &Report, inputs: &mut Vec<Input>) {
    let first = inputs.len();
    let is_wanted = |path: &Path| is_compressed_name(path, plan.format) == plan.action.reads_huff();
    let fail = |path: &Path, cause: &dyn Display| {
        report.error(format_args!("{}: {cause}", Escaped(path)));
    };
    for entry in WalkDir::new(root) {
        match entry {
            Ok(entry) if entry.file_type().is_dir() => {}
            Ok(entry) => match Status::of_entry(entry.path()) {
                Ok(found) if found.len.is_some() && is_wanted(entry.path()) => {
                    inputs.push(Input::new(Some(entry.path().to_owned()), found, true));
                }
                Ok(_) => report.detail(format_args!("{}: skipped", Escaped(entry.path()))),
                Err(error) => fail(entry.path(), &error),
            },
            Err(error) => match error.io_error() {
                Some(cause) => fail(error.path().unwrap_or(root), cause),
                None => fail(error.path().unwrap_or(root), &"cannot be read"),
            },
        }
    }
    // With -c, the order shows in the output.
    inputs[first..].sort_unstable_by(|a, b| {
        a.path.as_deref().map(Path::as_os_str).cmp(&b.path.as_deref().map(Path::as_os_str))
    });
}
