//! Random access to a stream of frames, without I/O.
//!
//! A jump walks the frames backwards from the last byte (`frames`), looks the offset up in its
//! frame's index (`lookup`), and skips by block headers from there (`point`, `walk`). End and index blocks
//! only say where to look: `jump` verifies what they say against a block's own check. In a long frame,
//! `far` then fetches the spans that the block copies from.
//!
//! Each fetch may be a billed network round trip. So the stream's two ends are read only once, and
//! the range from an index entry to the target is read in one request.
//!
//! Any step may stop with [`Halt::Fetch`]. It changes no state before it has its bytes, so the
//! caller fills the [`Cache`] and calls again.

mod cache;
mod far;
mod frames;
mod info;
mod jump;
mod loader;
mod lookup;
mod padding;
mod point;
mod scan;
mod spans;
mod walk;

use std::io::{self, SeekFrom};

pub use cache::{Cache, Halt};
pub(crate) use frames::Frames;
pub use info::FrameInfo;
pub(crate) use padding::Padding;

use crate::{DecodeOptions, Dictionary, Error, Reference};
use far::FarSources;
use frames::Catalog;
use loader::Loader;

/// The state of a seeking decoder. Its adapter fills [`cache`](Self::cache) on demand.
#[derive(Debug)]
pub struct Seeker {
    /// The compressed bytes that are in memory.
    pub cache: Cache,
    position: u64,
    padding: Padding,
    catalog: Catalog,
    loader: Loader,
    /// Made when the first block of a long frame is read.
    far: Option<Box<FarSources>>,
    /// The uncompressed offset whose block waits for the sources of its far copies.
    waiting: Option<u64>,
    failure: Option<Error>,
}

impl Seeker {
    /// A seeker at uncompressed offset 0.
    pub fn new(limits: DecodeOptions) -> Self {
        Self {
            cache: Cache::default(),
            position: 0,
            padding: Padding::new(limits.trailing_zeros),
            catalog: Catalog::default(),
            loader: Loader::new(limits),
            far: None,
            waiting: None,
            failure: None,
        }
    }

    /// Adds a dictionary that frames may name.
    pub fn add_dictionary(&mut self, dictionary: &Dictionary) {
        self.loader.blocks.decoder.add_dictionary(dictionary);
        (self.far, self.waiting) = (None, None);
    }

    /// Sets the reference that frames may name.
    pub fn set_reference(&mut self, reference: &Reference) {
        self.loader.blocks.decoder.history.set_reference(reference);
    }

    /// The uncompressed offset of the next byte.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Changes the position, and clears any error. Only [`SeekFrom::End`] needs input. For a
    /// position that a `u64` cannot hold, it returns `Ok(Err(_))` and does not move.
    pub fn seek(&mut self, to: SeekFrom) -> Result<io::Result<u64>, Halt> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => {
                self.load(u64::MAX)?;
                self.catalog.uncompressed_len().checked_add_signed(distance)
            }
        };
        let Some(position) = position else {
            let cause = "seek to a negative or overflowing position";
            return Ok(Err(io::Error::new(io::ErrorKind::InvalidInput, cause)));
        };
        (self.position, self.failure) = (position, None);
        self.cache.drop_request();
        Ok(Ok(position))
    }

    /// Makes [`pending`](Self::pending) hold data, unless the position is at or past the end.
    pub fn fill(&mut self) -> Result<(), Halt> {
        if let Some(error) = &self.failure {
            return Err(error.clone().into());
        }
        if !self.pending().is_empty() {
            return Ok(());
        }
        self.load(self.position).inspect_err(|halt| {
            if let Halt::Fail(error) = halt {
                self.failure = Some(error.clone());
            }
        })
    }

    /// Verified data from the position on: at most one block.
    pub fn pending(&self) -> &[u8] {
        self.loader.blocks.data_from(self.position)
    }

    /// Moves past up to `len` bytes of [`pending`](Self::pending).
    pub fn consume(&mut self, len: usize) {
        self.position += len.min(self.pending().len()) as u64;
    }

    /// Decodes the block that holds `target`, or proves that there is none.
    fn load(&mut self, target: u64) -> Result<(), Halt> {
        let Self { cache, catalog, loader, far, waiting, .. } = self;
        self.padding.cut_off(cache)?;
        let resumed = waiting.take() == Some(target);
        if !resumed && !loader.load(target, cache, catalog)? {
            return Ok(());
        }
        let reader = &mut loader.blocks;
        let Some(shape) = reader.latest.and_then(|block| block.frame.far()) else { return Ok(()) };
        let far = far.get_or_insert_with(|| {
            Box::new(FarSources::new(reader.limits, reader.decoder.dictionaries()))
        });
        if !resumed {
            far.begin(reader, shape)?;
        }
        let result = far.finish(reader, shape, cache, catalog);
        *waiting = matches!(result, Err(Halt::Fetch | Halt::Pause)).then_some(target);
        result
    }
}
