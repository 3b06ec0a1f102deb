//! File identity, the console, wildcards and Ctrl-C on Windows.

use std::ffi::OsString;
use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::os::windows::io::AsHandle;
use std::path::Path;

pub use huff_stream::internal::remove_file;
use huff_stream::internal::{FileId, file_id, is_device_name, path_id, regular_file_len};

use super::status::Status;

/// The exit status of a process that Ctrl-C has ended.
const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;

impl Status {
    pub fn of_file(file: &File) -> io::Result<Self> {
        if regular_file_len(file)?.is_none() {
            return Ok(Self::default());
        }
        Ok(Self::new(&file.metadata()?, file_id(file)))
    }

    /// Follows a symbolic link.
    pub fn of_path(path: &Path) -> io::Result<Self> {
        Self::by_name(path, |path| fs::metadata(path))
    }

    /// Does not follow a symbolic link.
    pub fn of_entry(path: &Path) -> io::Result<Self> {
        Self::by_name(path, |path| fs::symlink_metadata(path))
    }

    fn by_name(path: &Path, metadata: fn(&Path) -> io::Result<Metadata>) -> io::Result<Self> {
        if is_device_name(path) {
            return Ok(Self::default());
        }
        let metadata = metadata(path)?;
        Ok(Self::new(&metadata, metadata.is_file().then(|| path_id(path)).flatten()))
    }

    fn new(metadata: &Metadata, id: Option<FileId>) -> Self {
        Self {
            id,
            len: metadata.is_file().then_some(metadata.len()),
            seekable: metadata.is_file(),
            is_folder: metadata.is_dir(),
            modified: metadata.modified().ok(),
            ..Self::default()
        }
    }
}

/// A standard stream without the standard library's buffer. No byte is translated.
pub fn unbuffered(stream: impl AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// Writes `bytes` to the console on standard output, if they are UTF-8. Written as bytes, they would
/// be shown in the console's code page.
pub fn write_console_text(bytes: &[u8]) -> Option<io::Result<()>> {
    let (text, mut console) = (str::from_utf8(bytes).ok()?, io::stdout());
    Some(console.write_all(text.as_bytes()).and_then(|()| console.flush()))
}

pub fn write_message(message: &str) -> io::Result<()> {
    io::stderr().write_all(message.as_bytes())
}

/// The folder inherits its access from its parent.
pub fn create_folder_like(path: &Path, _model: &Path) -> io::Result<Option<io::Error>> {
    fs::create_dir(path).map(|()| None)
}

/// The arguments with their wildcards expanded, which the shells here leave to the program.
pub fn arguments() -> impl Iterator<Item = OsString> {
    wild::args_os()
}

/// Reads always block here, so there is nothing to wait for.
pub fn wait_readable(_file: &File) {}

/// Runs `clean_up` on a thread of its own at Ctrl-C or Ctrl-Break, and then ends the process while
/// still holding the result.
pub fn on_termination<T: 'static>(clean_up: fn() -> T) -> io::Result<()> {
    ctrlc::set_handler(move || {
        let _held = clean_up();
        std::process::exit(STATUS_CONTROL_C_EXIT.cast_signed());
    })
    .map_err(io::Error::other)
}

/// No process is shielded from Ctrl-C here, so there is nothing to do.
pub fn heed_signals_as_first_process() -> io::Result<()> {
    Ok(())
}

/// There is no SIGPIPE, so this is a silent failure.
pub fn end_by_closed_pipe() -> ! {
    std::process::exit(1)
}
