//! The earlier data that a delta copies from. It is read in place, and never loaded whole.

mod pages;

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::num::NonZeroU64;
use std::panic::RefUnwindSafe;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use crc_fast::{CrcAlgorithm, Digest};
pub(crate) use pages::Pages;

use crate::Error;

/// The id covers this many pieces of this length, which is all of a reference of up to 16 MiB. So
/// opening a huge one takes no longer, and each block's own check covers the bytes that it copies.
const SAMPLES: u64 = 256;
const SAMPLE_LEN: u64 = 64 << 10;

/// An old version of some data, against which a new one compresses to a small *delta*. It is the
/// command's `--patch-from`.
///
/// Unlike a [`Dictionary`](crate::Dictionary) it may be of any size, and a file is read in place, with
/// blocking calls. Only long repeats are taken from it. A clone shares the bytes or the open file.
///
/// ```
/// use huff_core::{Compressor, Decompressor, Reference};
///
/// let old: Vec<u8> = (0..99_999u64).flat_map(|n| n.wrapping_pow(9).to_le_bytes()).collect();
/// let new = [&old[500_000..], b"and something new", &old[..500_000]].concat();
/// let reference = Reference::from_bytes(old);
/// let delta = Compressor::default().with_reference(&reference).compress(&new)?;
/// assert!(delta.len() < 200);
/// assert_eq!(Decompressor::default().with_reference(&reference).decompress(&delta)?, new);
/// # Ok::<(), huff_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Reference {
    store: Arc<Store>,
    pub(crate) name: ReferenceName,
}

/// How a frame names its reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ReferenceName {
    pub len: u64,
    pub id: NonZeroU64,
}

enum Store {
    Bytes(Box<dyn AsRef<[u8]> + Send + Sync>),
    File(Mutex<File>, Stamp),
}

// The bytes are only ever read, so a panic cannot leave them half changed.
impl RefUnwindSafe for Store {}

/// Two of these for one file differ if it was written between them.
#[derive(PartialEq, Eq)]
struct Stamp {
    len: u64,
    modified: Option<SystemTime>,
    /// This changes even with a write that puts the modification time back.
    #[cfg(unix)]
    changed: (i64, i64),
}

impl Stamp {
    fn of(file: &File) -> io::Result<Self> {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        let metadata = file.metadata()?;
        Ok(Self {
            len: metadata.len(),
            modified: metadata.modified().ok(),
            #[cfg(unix)]
            changed: (metadata.ctime(), metadata.ctime_nsec()),
        })
    }
}

impl Reference {
    /// Opens the file or disk at `path`, and reads up to 16 MiB of it for its [`id`](Self::id).
    ///
    /// Once the file has changed, coding against it fails with [`Error::ReferenceChanged`]. On Unix a
    /// new name or mode counts as a change.
    ///
    /// # Errors
    ///
    /// If it cannot be opened or read, or cannot seek.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let mut file = File::open(path)?;
        if file.metadata()?.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let (stamp, len) = (Stamp::of(&file)?, file.seek(SeekFrom::End(0))?);
        let (store, mut digest, mut piece) =
            (Store::File(file.into(), stamp), id_digest(), Vec::new());
        for (offset, len) in samples(len) {
            piece.resize(len, 0);
            store.read(offset, &mut piece)?;
            digest.update(&piece);
        }
        Ok(Self::new(store, len, &digest))
    }

    /// A reference in memory, such as a `Vec<u8>` or a mapped file. It is not copied.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        let (len, mut digest) = (bytes.as_ref().len() as u64, id_digest());
        samples(len).for_each(|(at, len)| digest.update(&bytes.as_ref()[at as usize..][..len]));
        Self::new(Store::Bytes(Box::new(bytes)), len, &digest)
    }

    fn new(store: Store, len: u64, digest: &Digest) -> Self {
        let id = NonZeroU64::new(digest.finalize()).unwrap_or(NonZeroU64::MIN);
        Self { store: Arc::new(store), name: ReferenceName { len, id } }
    }

    /// Its length in bytes, which a delta records.
    pub fn len(&self) -> u64 {
        self.name.len
    }

    /// Whether it has no bytes.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// A checksum of up to 16 MiB from all over it, which a delta records too.
    pub fn id(&self) -> u64 {
        self.name.id.get()
    }

    /// Fills `out` with the bytes from `offset`, which lie within it.
    pub(crate) fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), Error> {
        self.store.read(offset, out).map_err(failure)
    }

    pub(crate) fn check_unchanged(&self) -> Result<(), Error> {
        let Store::File(file, stamp) = &*self.store else { return Ok(()) };
        let now = Stamp::of(&lock(file)).map_err(failure)?;
        if now == *stamp { Ok(()) } else { Err(Error::ReferenceChanged) }
    }
}

impl Store {
    fn read(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        match self {
            Self::Bytes(bytes) => {
                (**bytes).as_ref().get(offset as usize..).unwrap_or_default().read_exact(out)
            }
            Self::File(file, _) => {
                let mut file = lock(file);
                file.seek(SeekFrom::Start(offset))?;
                file.read_exact(out)
            }
        }
    }
}

/// The file of `reference`, if it has one, so that no output is put in its place.
pub fn reference_file(reference: &Reference) -> Option<MutexGuard<'_, File>> {
    let Store::File(file, _) = &*reference.store else { return None };
    Some(lock(file))
}

/// Each read seeks first, so a panic leaves nothing amiss.
fn lock(file: &Mutex<File>) -> MutexGuard<'_, File> {
    file.lock().unwrap_or_else(PoisonError::into_inner)
}

fn failure(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => Error::ReferenceChanged,
        kind => Error::ReferenceUnreadable { kind },
    }
}

fn id_digest() -> Digest {
    Digest::new(CrcAlgorithm::Crc64Nvme)
}

/// The offset and length of each piece that the id of a reference of `len` bytes covers.
fn samples(len: u64) -> impl Iterator<Item = (u64, usize)> {
    let step = (len / SAMPLES).max(SAMPLE_LEN);
    let offsets = (0..SAMPLES).map(move |index| index * step).take_while(move |&at| at < len);
    offsets.map(move |at| (at, SAMPLE_LEN.min(len - at) as usize))
}

/// Leaves the data out, because it may be private.
impl fmt::Debug for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Reference({} bytes, id {:016x})", self.len(), self.id())
    }
}
