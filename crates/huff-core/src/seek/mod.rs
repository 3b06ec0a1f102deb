//! Random access to a stream of frames, without I/O.
//!
//! A jump walks the frames backwards from the last byte (`frames`), looks the offset up in its
//! frame's index (`lookup`), and skips by block headers from there (`walk`). End and index blocks
//! only say where to look: `jump` verifies what they say against a block's own check.
//!
//! Each fetch may be a billed network round trip. So the stream's two ends are read only once, and
//! the range from an index entry to the target is read in one request.
//!
//! Any step may stop with [`Halt::Fetch`]. It changes no state before it has its bytes, so the
//! caller fills the [`Cache`] and calls again.

mod cache;
mod frames;
mod jump;
mod lookup;
mod padding;
mod walk;

use std::io::{self, SeekFrom};

pub use cache::{Cache, Halt};
pub use frames::FrameInfo;
pub(crate) use frames::Frames;
pub(crate) use padding::Padding;

use crate::frame::index;
use crate::{DecodeOptions, Error};
use frames::Catalog;
use jump::Jump;
use walk::{BlockReader, SeekPoint, SkipTo};

/// Up to this far ahead, skipping by block headers is as quick as a jump.
const NEAR: u64 = index::SPACING;
const MAX_READ_AHEAD: usize = 1 << 20;

/// The state of a seeking decoder. Its adapter fills [`cache`](Self::cache) on demand.
#[derive(Debug)]
pub struct Seeker {
    /// The compressed bytes that are in memory.
    pub cache: Cache,
    position: u64,
    padding: Padding,
    catalog: Catalog,
    blocks: BlockReader,
    /// The uncompressed offset being sought, and the unfinished work towards it.
    task: Option<(u64, SeekTask)>,
    failure: Option<Error>,
}

#[derive(Debug)]
enum SeekTask {
    Jump(Box<Jump>),
    SkipTo(SkipTo),
}

impl Seeker {
    /// A seeker at uncompressed offset 0.
    pub fn new(limits: DecodeOptions) -> Self {
        Self {
            cache: Cache::default(),
            position: 0,
            padding: Padding::new(limits.trailing_zeros),
            catalog: Catalog::default(),
            blocks: BlockReader::new(limits),
            task: None,
            failure: None,
        }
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
        self.blocks.data_from(self.position)
    }

    /// Moves past up to `len` bytes of [`pending`](Self::pending).
    pub fn consume(&mut self, len: usize) {
        self.position += len.min(self.pending().len()) as u64;
    }

    /// Decodes the block that holds `target`, or proves that there is none.
    fn load(&mut self, target: u64) -> Result<(), Halt> {
        let result = self.work(target);
        if !matches!(result, Err(Halt::Fetch | Halt::Pause)) {
            self.task = None;
        }
        result
    }

    fn work(&mut self, target: u64) -> Result<(), Halt> {
        self.padding.cut_off(&mut self.cache)?;
        self.task.take_if(|(old_target, _)| *old_target != target);
        let (_, task) = self.task.get_or_insert_with(|| {
            let from = self.blocks.after.unwrap_or_default();
            let distance = target.checked_sub(from.uncompressed_offset());
            self.blocks.read_ahead = match distance {
                Some(0) => (self.blocks.read_ahead * 2 + 4096).min(MAX_READ_AHEAD),
                _ => 0,
            };
            match distance {
                Some(..NEAR) => (target, SeekTask::SkipTo(SkipTo::new(from, target, u64::MAX))),
                _ => (target, SeekTask::Jump(Box::new(Jump::new(target)))),
            }
        });
        loop {
            match task {
                SeekTask::Jump(jump) => {
                    let landing = jump.run(&mut self.cache, &mut self.catalog, &mut self.blocks)?;
                    let Some((landing, bound)) = landing else { return Ok(()) };
                    let is_nearer = |point: &SeekPoint| {
                        (landing.uncompressed_offset()..=target)
                            .contains(&point.uncompressed_offset())
                    };
                    let from = self.blocks.after.filter(is_nearer).unwrap_or(landing);
                    *task = SeekTask::SkipTo(SkipTo::new(from, target, bound));
                }
                SeekTask::SkipTo(skip) => {
                    let after = skip.run(&mut self.cache, &mut self.blocks)?;
                    self.blocks.after = after.or(self.blocks.after);
                    return Ok(());
                }
            }
        }
    }
}
