//! File identity, permissions, readiness and signals on Unix.

use std::fs::{self, File, Metadata, Permissions};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, fchown};
use std::path::Path;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags};
use rustix::fs::Mode;
use signal_hook::consts::{SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

/// The same for every name of one file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FileId(u64, u64);

/// `None` for a terminal, a socket and the like, where writing does not touch what is read.
pub fn file_id(_path: Option<&Path>, metadata: &Metadata) -> Option<FileId> {
    let kind = metadata.file_type();
    (!kind.is_char_device() && !kind.is_socket()).then(|| FileId(metadata.dev(), metadata.ino()))
}

/// Changes with any write, even one that puts the modification time back.
pub fn change_stamp(metadata: &Metadata) -> impl Eq {
    (metadata.dev(), metadata.ino(), metadata.ctime(), metadata.ctime_nsec())
}

pub fn is_disk(metadata: &Metadata) -> bool {
    metadata.file_type().is_block_device()
}

/// A standard stream without the standard library's buffer.
pub fn unbuffered(stream: impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

/// Gives `file` the owner and mode of `source`, or with none the mode of any new file.
pub fn set_access(file: &File, source: Option<&Metadata>) -> io::Result<()> {
    let Some(source) = source else {
        // Only setting the mask reveals it. No other thread creates files.
        let mask = rustix::process::umask(Mode::empty());
        rustix::process::umask(mask);
        return Ok(rustix::fs::fchmod(file, Mode::from_raw_mode(0o666) & !mask)?);
    };
    let (own, mut mode) = (file.metadata()?, source.mode() & 0o7777);
    if own.gid() != source.gid() && fchown(file, None, Some(source.gid())).is_err() {
        // Another group gets no more than everyone had.
        mode &= !0o2070 | (mode & 0o007) << 3;
    }
    if own.uid() != source.uid() && fchown(file, Some(source.uid()), None).is_err() {
        mode &= !0o4000;
    }
    file.set_permissions(Permissions::from_mode(mode))
}

pub fn sync_folder(path: &Path) -> io::Result<()> {
    File::open(path)?.sync_all()
}

/// Waits until a read would not block. Gives `false` if that cannot be said in time.
pub fn wait_readable(file: &File, timeout: Option<Duration>) -> bool {
    let timeout = timeout.and_then(|timeout| timeout.try_into().ok());
    let ready = rustix::event::poll(&mut [PollFd::new(file, PollFlags::IN)], timeout.as_ref());
    ready.is_ok_and(|count| count > 0)
}

/// Runs `clean_up` on a thread of its own when a signal asks the process to end, and then ends it
/// by that signal while still holding the result. A file-size limit becomes a failed write.
pub fn on_termination<T: 'static>(clean_up: fn() -> T) -> io::Result<()> {
    let hang_up = heeds_hang_up().then_some(SIGHUP);
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGXFSZ].into_iter().chain(hang_up))?;
    let watch = move || {
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            let _held = clean_up();
            end_by(signal);
        }
    };
    std::thread::Builder::new().spawn(watch).map(drop)
}

/// A handler would undo `nohup`, so SIGHUP gets one only where it is known not to be ignored.
fn heeds_hang_up() -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = ignored.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    ignored.is_some_and(|mask| mask >> (SIGHUP - 1) & 1 == 0)
}

/// Ends the process as a closed pipe ends any other filter.
pub fn end_by_closed_pipe() -> ! {
    end_by(SIGPIPE)
}

fn end_by(signal: i32) -> ! {
    let _ = emulate_default_handler(signal);
    std::process::exit(128 + signal)
}
