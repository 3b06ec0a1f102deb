//! Descriptors, readiness and renaming on Unix.

pub use std::fs::rename as rename_over;
use std::fs::{File, Metadata};
use std::io::{self, Seek};
use std::os::fd::{AsFd, OwnedFd, RawFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::Path;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags};
use rustix::fs::OFlags;
use rustix::io::Errno;

use super::interest::Interest;

/// How long to wait for a file that cannot be polled, so that retries do not spin.
const RETRY_DELAY: Duration = Duration::from_millis(10);

/// The length of `file`, unless it is a pipe, a device or the like.
pub fn regular_file_len(file: &File) -> io::Result<Option<u64>> {
    let metadata = file.metadata()?;
    Ok(metadata.is_file().then_some(metadata.len()))
}

pub fn create_new(path: &Path, private: bool) -> io::Result<File> {
    let mode = if private { 0o600 } else { 0o666 };
    File::options().read(true).write(true).create_new(true).mode(mode).open(path)
}

pub fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

/// Asks that the next reads of `file`, which has been synced, come from its disk and not from memory.
#[cfg(target_os = "linux")]
pub fn evict(file: &File) {
    // This is advice, which some file systems do not take.
    let _ = rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::DontNeed);
}

/// Syncs `file`, unless it or its file system does not support that.
pub fn sync(file: &File) -> io::Result<()> {
    let is_unsupported = |result: &io::Result<()>| {
        let causes = [
            Errno::INVAL,
            Errno::NOTSUP,
            Errno::OPNOTSUPP,
            Errno::NOSYS,
            Errno::NOTTY,
            Errno::BADF,
        ];
        result.as_ref().err().and_then(Errno::from_io_error).is_some_and(|e| causes.contains(&e))
    };
    let mut result = file.sync_all();
    // On Darwin that was `F_FULLFSYNC`, which some file systems refuse, with all sorts of errors,
    // even though they have `fsync`.
    let refused =
        result.as_ref().is_err_and(|error| Errno::from_io_error(error) != Some(Errno::IO));
    if cfg!(target_vendor = "apple") && refused {
        result = rustix::fs::fsync(file).map_err(Into::into);
    }
    if is_unsupported(&result) { Ok(()) } else { result }
}

#[cfg(any(target_os = "linux", target_vendor = "apple"))]
pub fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE)?)
}

#[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
pub fn rename_new(_from: &Path, _to: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// On Unix a device is known by its metadata, never by its name.
pub fn open_device(_path: &Path, _overwrite: bool) -> Option<io::Result<File>> {
    None
}

pub fn is_disk(metadata: &Metadata) -> bool {
    metadata.file_type().is_block_device()
}

/// Whether writing to what was `found` would touch what `source` reads. On a terminal or a socket
/// it would not.
pub fn is_same_data(_path: &Path, found: &Metadata, source: &File) -> io::Result<bool> {
    let two_way = found.file_type().is_char_device() || found.file_type().is_socket();
    Ok(!two_way && is_same_file(found, &source.metadata()?))
}

fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

/// The position of a regular file that stands at its end, unless it appends and so ignores seeks.
pub fn end_to_extend(mut file: &File) -> Option<u64> {
    let len = file.metadata().ok().filter(Metadata::is_file)?.len();
    let appends = rustix::fs::fcntl_getfl(file).ok()?.contains(OFlags::APPEND);
    file.stream_position().ok().filter(|&position| position == len && !appends)
}

/// Waits until a call would not block. Returns `false` if that is not known in time.
pub fn wait(file: &File, interest: Interest, timeout: Option<Duration>) -> bool {
    let flags = match interest {
        Interest::Read => PollFlags::IN,
        Interest::Write => PollFlags::OUT,
    };
    let mut polled = [PollFd::new(file, flags)];
    let limit = timeout.and_then(|timeout| timeout.try_into().ok());
    let ready = rustix::event::poll(&mut polled, limit.as_ref());
    // Darwin's `poll` does not support devices, and says so at once.
    if polled[0].revents().contains(PollFlags::NVAL) {
        std::thread::sleep(timeout.unwrap_or(RETRY_DELAY).min(RETRY_DELAY));
        return false;
    }
    ready.is_ok_and(|count| count > 0)
}

/// Makes a FIFO that was just opened non-blocking, so that all waiting for it is done in [`wait`].
/// Only Linux is sure to have given it flags of its own, whatever its path was.
pub fn make_cancellable(file: &File) {
    if cfg!(target_os = "linux") && file.metadata().is_ok_and(|file| file.file_type().is_fifo()) {
        // A file that stays blocking is only slower to stop.
        let _ = rustix::io::ioctl_fionbio(file, true);
    }
}

/// The open file that `path` stands for, if it is one such as `/dev/fd/3` or `/proc/self/fd/3`.
pub fn open_descriptor(path: &Path) -> Option<io::Result<File>> {
    let number = path.file_name()?.to_str()?.parse().ok()?;
    if !lists_descriptors(&path.with_file_name(".")) {
        return None;
    }
    // The number may be another process's.
    let is_named = |file: &File| matches!((file.metadata(), path.metadata()), (Ok(a), Ok(b)) if is_same_file(&a, &b));
    let shared = duplicate(number).ok().map(File::from).filter(is_named);
    Some(shared.map_or_else(|| File::options().append(true).open(path), Ok))
}

#[cfg(target_os = "linux")]
fn lists_descriptors(folder: &Path) -> bool {
    rustix::fs::statfs(folder).is_ok_and(|system| system.f_type == rustix::fs::PROC_SUPER_MAGIC)
}

#[cfg(not(target_os = "linux"))]
fn lists_descriptors(folder: &Path) -> bool {
    folder.canonicalize().is_ok_and(|folder| folder == Path::new("/dev/fd"))
}

/// Opening its path on Linux would give a position of its own, and would fail for a socket.
fn duplicate(number: RawFd) -> io::Result<OwnedFd> {
    match number {
        1 => io::stdout().as_fd().try_clone_to_owned(),
        2 => io::stderr().as_fd().try_clone_to_owned(),
        #[cfg(target_os = "linux")]
        0.. => {
            use rustix::process::{PidfdFlags, PidfdGetfdFlags, getpid, pidfd_getfd, pidfd_open};
            let process = pidfd_open(getpid(), PidfdFlags::empty())?;
            Ok(pidfd_getfd(process, number, PidfdGetfdFlags::empty())?)
        }
        _ => Err(io::ErrorKind::Unsupported.into()),
    }
}
