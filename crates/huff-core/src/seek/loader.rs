//! Brings one block within reach: by skipping ahead if it is near, and otherwise by a jump.

use super::cache::{Cache, Halt};
use super::frames::Catalog;
use super::jump::Jump;
use super::point::SeekPoint;
use super::walk::{BlockReader, SkipTo};
use crate::DecodeOptions;
use crate::options::SPAN_LEN;

/// Up to this far ahead, skipping by block headers is as quick as a jump.
const NEAR: u64 = SPAN_LEN as u64;
const MAX_READ_AHEAD: usize = 1 << 20;

#[derive(Debug)]
pub(super) struct Loader {
    pub blocks: BlockReader,
    /// The uncompressed offset being sought, and the unfinished work towards it.
    task: Option<(u64, SeekTask)>,
}

#[derive(Debug)]
#[allow(clippy::large_enum_variant, reason = "a decoder has just one")]
enum SeekTask {
    Jump(Box<Jump>),
    SkipTo(SkipTo),
}

impl Loader {
    pub fn new(limits: DecodeOptions) -> Self {
        Self { blocks: BlockReader::new(limits), task: None }
    }

    /// Decodes the residual of the block that holds `target`. Returns whether there is such a block.
    pub fn load(
        &mut self,
        target: u64,
        cache: &mut Cache,
        catalog: &mut Catalog,
    ) -> Result<bool, Halt> {
        let result = self.work(target, cache, catalog);
        if !matches!(result, Err(Halt::Fetch | Halt::Pause)) {
            self.task = None;
        }
        result
    }

    fn work(
        &mut self,
        target: u64,
        cache: &mut Cache,
        catalog: &mut Catalog,
    ) -> Result<bool, Halt> {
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
                    let landing = jump.run(cache, catalog, &mut self.blocks)?;
                    let Some((landing, bound)) = landing else { return Ok(false) };
                    let is_nearer = |point: &SeekPoint| {
                        (landing.uncompressed_offset()..=target)
                            .contains(&point.uncompressed_offset())
                    };
                    let from = self.blocks.after.filter(is_nearer).unwrap_or(landing);
                    *task = SeekTask::SkipTo(SkipTo::new(from, target, bound));
                }
                SeekTask::SkipTo(skip) => {
                    let after = skip.run(cache, &mut self.blocks)?;
                    self.blocks.after = after.or(self.blocks.after);
                    return Ok(after.is_some());
                }
            }
        }
    }
}
