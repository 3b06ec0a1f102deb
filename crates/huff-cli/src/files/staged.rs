//! A temporary file beside its target. It is renamed, or else removed, even on a signal.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use crate::{platform, report};

/// The one temporary file that exists at a time. Creating, renaming and removing it all happen
/// under this lock, and a signal keeps the lock until the process is gone.
static CURRENT: Mutex<Current> = Mutex::new(Current { path: None, watched: false });

struct Current {
    /// Dropping it removes the file.
    path: Option<TempPath>,
    /// Whether signals are being watched.
    watched: bool,
}

fn current() -> MutexGuard<'static, Current> {
    CURRENT.lock().unwrap_or_else(PoisonError::into_inner)
}

fn abandon() -> MutexGuard<'static, Current> {
    let mut current = current();
    current.path = None;
    current
}

pub struct Staged {
    target: PathBuf,
}

impl Staged {
    /// Creates a file that only its owner can read.
    pub fn create(target: PathBuf) -> io::Result<(Self, File)> {
        let mut current = current();
        if !current.watched {
            platform::on_termination(|| (abandon(), report::clear_progress()))?;
            current.watched = true;
        }
        // The name is short and fixed in length, as the target's may be as long as names get.
        let mut builder = tempfile::Builder::new();
        let temporary = builder.prefix(".huff-").make_in(folder(&target), |path| {
            let mut options = File::options();
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
            options.write(true).create_new(true).open(path)
        });
        let (file, path) = temporary?.into_parts();
        current.path = Some(path);
        Ok((Self { target }, file))
    }

    pub fn target(&self) -> &Path {
        &self.target
    }

    /// Gives the file its name. Without `replace`, a file that has appeared there is spared.
    pub fn rename(&self, replace: bool) -> io::Result<()> {
        let mut current = current();
        let path = current.path.take().ok_or(io::ErrorKind::NotFound)?;
        let renamed = if replace {
            path.persist(&self.target)
        } else {
            // Some file systems have no way to rename only if the name is free.
            path.persist_noclobber(&self.target).or_else(|failure| {
                match fs::symlink_metadata(&self.target) {
                    Err(_) => failure.path.persist(&self.target),
                    Ok(_) => Err(failure),
                }
            })
        };
        renamed.map_err(|failure| failure.error)
    }

    pub fn sync_name(&self) -> io::Result<()> {
        platform::sync_folder(folder(&self.target))
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        drop(abandon());
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
