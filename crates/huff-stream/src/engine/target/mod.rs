//! An output file that appears atomically: complete, or not at all.

mod holes;
mod staged;

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use self::holes::Holes;
use self::staged::Staged;
use super::cancel::CancelToken;
use super::sys;

/// The most symbolic links that Linux follows in one path.
const MAX_LINKS: usize = 40;

/// How a [`Target`] is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TargetOptions {
    overwrite: bool,
    follow_links: bool,
    holes: bool,
    sync: bool,
}

impl Default for TargetOptions {
    fn default() -> Self {
        Self { overwrite: true, follow_links: true, holes: true, sync: false }
    }
}

impl TargetOptions {
    /// Whether a file may be replaced or a disk written over, as it may by default. If not, that is
    /// an error of the kind `AlreadyExists`, also for a file that appears during the work.
    #[must_use]
    pub fn with_overwrite(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }

    /// Whether a symbolic link at the path is written through, as it is by default. If not, the
    /// link is a file to be replaced, which is safer for a name that the user did not choose.
    #[must_use]
    pub fn with_follow_links(self, follow_links: bool) -> Self {
        Self { follow_links, ..self }
    }

    /// Whether long runs of zeros in a regular file become holes, as they do by default.
    #[must_use]
    pub fn with_holes(self, holes: bool) -> Self {
        Self { holes, ..self }
    }

    /// Whether the data and its name are on disk once committed, as far as the file system can
    /// sync them. By default only a file that replaces another is synced, before it does so.
    #[must_use]
    pub fn with_sync(self, sync: bool) -> Self {
        Self { sync, ..self }
    }
}

/// What [`Target::commit`] reports besides success.
#[derive(Debug)]
#[non_exhaustive]
pub struct Committed {
    /// Why the file lacks the mode, access control list or time that it should have. Some file
    /// systems keep none of them.
    pub metadata_error: Option<io::Error>,
}

/// An output that takes its name only once it is [committed](Self::commit). Its calls block, and it
/// has no buffer.
///
/// | at the path | what happens |
/// | --- | --- |
/// | nothing, or a regular file | A private file `.huff-XXXXXXXX` is written beside it and then renamed. Dropping the target removes that file. |
/// | a device or a FIFO | It is written in place. |
/// | `/dev/fd/3`, `/dev/stdout` and the like | That open file is written in place, from its position. |
/// | a symbolic link | The same goes for what it leads to, and the link stays. |
///
/// A relative path stays relative, so the process must not change its working folder meanwhile.
///
/// ```
/// use std::io::Write;
///
/// use huff_stream::tokio::fs::{Target, TargetOptions};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("note.huff");
/// let mut target = Target::create(&path, None, TargetOptions::default())?;
/// target.write_all(&huff_core::compress(b"all or nothing"))?;
/// assert!(!path.exists());
/// target.commit()?;
/// assert!(path.exists());
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Target {
    // Some systems cannot remove an open file, so this is dropped first.
    file: File,
    staged: Option<Staged>,
    holes: Holes,
    sync: bool,
    cancel: CancelToken,
    /// Set by a failed write, after which the output may lack bytes.
    failure: Option<ErrorKind>,
}

impl Target {
    /// Opens `path` for the data of `source`.
    ///
    /// If `source` is a regular file, the target takes its mode, access control list and
    /// modification time, and its owner and group where that is allowed. Otherwise it gets the
    /// access that a shell's `>` would leave.
    ///
    /// # Errors
    ///
    /// If `path` is a folder, is `source` itself, may not be overwritten or cannot be created.
    pub fn create(
        path: impl AsRef<Path>,
        source: Option<&File>,
        options: TargetOptions,
    ) -> io::Result<Self> {
        Self::open(path.as_ref(), source, options)
    }

    /// Writes to an open file, such as standard output, from its position. If that is non-blocking,
    /// a write waits for it.
    pub fn in_place(file: File, options: TargetOptions) -> Self {
        let end = options.holes.then(|| sys::end_to_extend(&file)).flatten();
        Self::new(file, None, end, options)
    }

    fn new(file: File, staged: Option<Staged>, end: Option<u64>, options: TargetOptions) -> Self {
        let (holes, cancel) = (Holes::after(end), CancelToken::default());
        Self { file, staged, holes, sync: options.sync, cancel, failure: None }
    }

    fn open(path: &Path, source: Option<&File>, options: TargetOptions) -> io::Result<Self> {
        if let Some(device) = sys::open_device(path, options.overwrite) {
            return Ok(Self::in_place(device?, options));
        }
        let (mut path, mut found) = (path.to_owned(), if_found(fs::symlink_metadata(path))?);
        let taken = found.is_some();
        let follows = taken && options.follow_links;
        if follows {
            // The system resolves the link first, since it may forbid following a stranger's link.
            found = if_found(fs::metadata(&path))?;
        }
        if let Some((found, source)) = found.as_ref().zip(source)
            && sys::is_same_data(&path, found, source)?
        {
            return Err(io::Error::new(ErrorKind::InvalidInput, "it is also the source"));
        }
        if follows {
            match follow(path)? {
                End::Descriptor(file) => return Ok(Self::in_place(file, options)),
                End::Path(end) => path = end,
            }
        }
        let special = found.as_ref().filter(|found| !found.is_file() && !found.is_symlink());
        if special.is_some_and(Metadata::is_dir) {
            return Err(ErrorKind::IsADirectory.into());
        }
        if taken && !options.overwrite && special.is_none_or(sys::is_disk) {
            return Err(ErrorKind::AlreadyExists.into());
        }
        if special.is_some() {
            let file = File::options().write(true).open(path)?;
            sys::make_cancellable(&file);
            return Ok(Self::in_place(file, options));
        }
        let (staged, file) = Staged::create(path, source, found.is_some(), options.overwrite)?;
        Ok(Self::new(file, Some(staged), options.holes.then_some(0), options))
    }

    pub(super) fn with_cancel(self, cancel: CancelToken) -> Self {
        Self { cancel, ..self }
    }

    /// The file that is being written. Writing to it directly would spoil the output.
    pub fn get_ref(&self) -> &File {
        &self.file
    }

    /// The temporary file, unless the target is written in place. A program that ends on a signal
    /// runs no destructor, and can remove this itself.
    pub fn temporary_path(&self) -> Option<&Path> {
        self.staged.as_ref().map(Staged::path)
    }

    /// Closes the file and gives it its name.
    ///
    /// # Errors
    ///
    /// If any write has failed, or if closing, syncing or renaming does. What was at the path is
    /// then as it was, unless it is written in place or only the sync of its folder failed.
    pub fn commit(mut self) -> io::Result<Committed> {
        self.flush()?;
        let mut metadata_error =
            self.staged.as_ref().and_then(|staged| staged.grant(&self.file).err());
        if self.sync || self.staged.as_ref().is_some_and(Staged::replaces) {
            sys::sync(&self.file)?;
        }
        // A network file system may report a full disk only now.
        sys::close(self.file)?;
        if let Some(staged) = self.staged {
            self.cancel.check()?;
            metadata_error = metadata_error.or(staged.rename(self.sync)?);
        }
        Ok(Committed { metadata_error })
    }

    fn attempt<T>(
        &mut self,
        call: impl FnOnce(&mut Holes, &File, &CancelToken) -> io::Result<T>,
    ) -> io::Result<T> {
        if let Some(kind) = self.failure {
            return Err(io::Error::new(kind, "an earlier write has failed"));
        }
        let result = call(&mut self.holes, &self.file, &self.cancel);
        result.inspect_err(|error| self.failure = Some(error.kind()))
    }
}

/// After a failure, every call fails.
impl Write for Target {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|holes, file, cancel| holes.write(file, bytes, cancel))
    }

    /// Makes the file as long as all that was written, which it is not while it ends in a hole.
    fn flush(&mut self) -> io::Result<()> {
        self.attempt(Holes::close)
    }
}

/// Puts all that was written to `target` on disk, and returns its temporary file, to be read from
/// the start. Nothing more may be written.
///
/// # Errors
///
/// If any write has failed, if syncing does, or if the target is written in place.
pub fn read_back(target: &mut Target) -> io::Result<&File> {
    target.staged.as_ref().ok_or(ErrorKind::Unsupported)?;
    target.flush()?;
    sys::sync(&target.file)?;
    #[cfg(target_os = "linux")]
    sys::evict(&target.file);
    target.file.rewind()?;
    Ok(&target.file)
}

fn if_found(metadata: io::Result<Metadata>) -> io::Result<Option<Metadata>> {
    match metadata {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        result => result.map(Some),
    }
}

/// Where a chain of symbolic links leads.
enum End {
    Descriptor(File),
    Path(PathBuf),
}

/// Goes link by link, since `canonicalize` needs the rights to every folder above, fails for a link
/// to nothing, and would take a descriptor for the name that its file once had.
fn follow(mut path: PathBuf) -> io::Result<End> {
    for _ in 0..=MAX_LINKS {
        if let Some(file) = sys::open_descriptor(&path) {
            return file.map(End::Descriptor);
        }
        if !path.is_symlink() {
            return Ok(End::Path(path));
        }
        path = path.with_file_name(fs::read_link(&path)?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}
