//! File identity, folders, readiness and signals on Unix.

use std::ffi::OsString;
pub use std::fs::remove_file;
use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, mpsc};

use huff_stream::internal::{Interest, Target, TargetOptions};
use rustix::fs::Mode;
use signal_hook::consts::{
    SIGALRM, SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ,
};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::status::Status;

/// The signals that ask a process to end.
const ENDING: [i32; 8] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU];

/// Whether a signal may end the process at once, as there is nothing to clean up.
static NOTHING_TO_CLEAN: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(true.into()));

impl Status {
    pub fn of_file(file: &File) -> io::Result<Self> {
        Ok(Self::new(&file.metadata()?))
    }

    /// Follows a symbolic link.
    pub fn of_path(path: &Path) -> io::Result<Self> {
        Ok(Self::new(&fs::metadata(path)?))
    }

    /// Does not follow a symbolic link.
    pub fn of_entry(path: &Path) -> io::Result<Self> {
        Ok(Self::new(&fs::symlink_metadata(path)?))
    }

    fn new(metadata: &Metadata) -> Self {
        let kind = metadata.file_type();
        let two_way = kind.is_char_device() || kind.is_socket();
        Self {
            id: (!two_way).then(|| (metadata.dev(), metadata.ino())),
            len: kind.is_file().then_some(metadata.len()),
            seekable: kind.is_file() || kind.is_block_device(),
            is_folder: kind.is_dir(),
            modified: metadata.modified().ok(),
            changed: (metadata.ctime(), metadata.ctime_nsec()),
        }
    }
}

/// A terminal takes UTF-8 as it takes any bytes, so nothing is written here.
pub fn write_console_text(_bytes: &[u8]) -> Option<io::Result<()>> {
    None
}

/// A standard stream without the standard library's buffer.
pub fn unbuffered(stream: impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

/// Writes to standard error, and waits if that is non-blocking and full.
pub fn write_message(message: &str) -> io::Result<()> {
    let options = TargetOptions::default().with_holes(false);
    match unbuffered(io::stderr()) {
        Ok(file) => Target::in_place(file, options).write_all(message.as_bytes()),
        // The message may be that no descriptor is left.
        Err(_) => io::stderr().write_all(message.as_bytes()),
    }
}

/// Creates a folder that is no more open to others than `model`. Returns why it is less open, if
/// its access could not be copied.
pub fn create_folder_like(path: &Path, model: &Path) -> io::Result<Option<io::Error>> {
    // The umask can only be read by setting it. No other thread creates files.
    let umask = rustix::process::umask(Mode::RWXG | Mode::RWXO);
    rustix::process::umask(umask);
    #[allow(clippy::useless_conversion, reason = "a mode has 16 bits on macOS")]
    let umask = umask.as_raw_mode().into();
    huff_stream::internal::create_folder_like(path, model, umask)
}

pub fn arguments() -> impl Iterator<Item = OsString> {
    std::env::args_os()
}

/// Waits until a read would not block, or until a signal comes.
pub fn wait_readable(file: &File) {
    huff_stream::internal::wait(file, Interest::Read, None);
}

/// Runs `clean_up` on a thread of its own when a signal asks the process to end, and then ends it
/// by that signal while still holding the result. A file-size limit becomes a failed write.
///
/// If the system refuses the thread, signals keep their usual effect.
pub fn on_termination<T: 'static>(clean_up: fn() -> T) -> io::Result<()> {
    signal_hook::flag::register(SIGXFSZ, Arc::default())?;
    // A handler cannot be taken back, so the thread comes first.
    let (sender, receiver) = mpsc::channel::<Signals>();
    let watch = move || {
        if let Some(signal) = receiver.recv().ok().and_then(|mut all| all.forever().next()) {
            let _held = clean_up();
            end_by(signal);
        }
    };
    if std::thread::Builder::new().spawn(watch).is_ok() {
        sender.send(Signals::new(heeded_signals())?).map_err(|_| io::ErrorKind::BrokenPipe)?;
        NOTHING_TO_CLEAN.store(false, Ordering::SeqCst);
    }
    Ok(())
}

/// Lets signals end a container's first process, to which the system gives them no default effect.
pub fn heed_signals_as_first_process() -> io::Result<()> {
    if is_first_process() {
        for signal in heeded_signals() {
            let condition = Arc::clone(&NOTHING_TO_CLEAN);
            signal_hook::flag::register_conditional_shutdown(signal, 128 + signal, condition)?;
        }
    }
    Ok(())
}

fn is_first_process() -> bool {
    std::process::id() == 1
}

fn heeded_signals() -> impl Iterator<Item = i32> {
    // Where it is not known, only a hang-up is taken to be ignored, so that `nohup` works.
    let ignored = ignored_signals().unwrap_or(1 << (SIGHUP - 1));
    ENDING.into_iter().filter(move |signal| ignored >> (signal - 1) & 1 == 0)
}

/// A bit for each signal that is ignored, from signal 1 up. A handler would undo that.
fn ignored_signals() -> Option<u128> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}

/// Ends the process as a closed pipe ends any other filter.
pub fn end_by_closed_pipe() -> ! {
    end_by(SIGPIPE)
}

fn end_by(signal: i32) -> ! {
    // A first process survives its own signals, and the emulation would then abort it.
    if !is_first_process() {
        let _ = emulate_default_handler(signal);
    }
    std::process::exit(128 + signal)
}
