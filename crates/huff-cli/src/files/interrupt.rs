//! Removes the temporary file when a signal ends the process.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io};

use huff_stream::internal::Target;

use crate::{platform, report};

/// A temporary file is created under this lock, and a signal keeps it until the process is gone.
static LATEST: Mutex<Latest> = Mutex::new(Latest { path: None, watched: false });

struct Latest {
    /// The one temporary file that may exist.
    path: Option<PathBuf>,
    /// Whether signals are being watched.
    watched: bool,
}

fn latest() -> MutexGuard<'static, Latest> {
    LATEST.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Creates a target whose temporary file a signal removes. `create` must not block, since the
/// signal handler waits for it.
pub fn remove_on_signal(create: impl FnOnce() -> io::Result<Target>) -> io::Result<Target> {
    let mut latest = latest();
    if !latest.watched {
        platform::on_termination(abandon)?;
        latest.watched = true;
    }
    create().inspect(|target| latest.path = target.temporary_path().map(Path::to_owned))
}

fn abandon() -> MutexGuard<'static, Latest> {
    let latest = latest();
    if let Some(path) = &latest.path {
        // It may have been renamed already.
        let _ = fs::remove_file(path);
    }
    report::clear_progress();
    latest
}
