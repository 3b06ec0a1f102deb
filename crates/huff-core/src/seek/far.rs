//! Fetches the sources of a block's far copies.
//!
//! A source is always the residual of some span, which decodes alone. So a block needs at most the
//! spans of one window, each of them once, and they stay in memory for later reads.

use super::cache::{Cache, Halt};
use super::frames::Catalog;
use super::loader::Loader;
use super::walk::BlockReader;
use crate::{DecodeOptions, Dictionary};

/// Reads spans beside the reader of the blocks that need them, which so keeps its place.
#[derive(Debug)]
pub(super) struct FarSources {
    loader: Loader,
    /// Where the frame begins whose spans are in the window.
    frame_start: Option<u64>,
    /// The spans that the latest block still lacks, in descending order.
    missing: Vec<u64>,
}

impl FarSources {
    pub fn new(limits: DecodeOptions, dictionaries: &[Dictionary]) -> Self {
        let mut loader = Loader::new(limits);
        dictionaries.iter().for_each(|each| loader.blocks.decoder.add_dictionary(each));
        Self { loader, frame_start: None, missing: Vec::new() }
    }

    /// Starts on the block that `reader` has just decoded.
    pub fn begin(&mut self, reader: &mut BlockReader) -> Result<(), Halt> {
        let BlockReader { latest: Some(block), after: Some(after), decoder, .. } = reader else {
            return Ok(());
        };
        if self.frame_start.replace(after.frame_start) != Some(after.frame_start) {
            decoder.expander.start_frame(&block.frame);
        }
        decoder.keep_residual(block)?;
        self.missing.clear();
        self.missing.extend(decoder.expander.missing(block, decoder.copies()));
        self.missing.retain(|&span| span < block.context.span);
        self.missing.sort_unstable_by(|a, b| b.cmp(a));
        self.missing.dedup();
        Ok(())
    }

    /// Loads the spans that this block lacks, and then makes its copies.
    pub fn finish(
        &mut self,
        reader: &mut BlockReader,
        cache: &mut Cache,
        catalog: &mut Catalog,
    ) -> Result<(), Halt> {
        let BlockReader { latest: Some(block), after: Some(after), decoder, .. } = reader else {
            return Ok(());
        };
        while let Some(&span) = self.missing.last() {
            let span_end = (span + 1) * block.frame.span_len() as u64;
            let loaded = self.loader.load(after.uncompressed_start + span_end - 1, cache, catalog);
            if let Err(halt @ (Halt::Fetch | Halt::Pause)) = loaded {
                return Err(halt);
            }
            // Damage late in the span does no harm to a copy from its start.
            let source = &self.loader.blocks;
            if source.latest.is_some_and(|latest| {
                latest.context.span == span
                    && (after.frame_start..block.offset).contains(&latest.offset)
            }) {
                decoder.expander.catch_up(span, source.decoder.span_residual())?;
            }
            if decoder.expander.missing(block, decoder.copies()).any(|lacking| lacking == span) {
                loaded?;
            }
            self.missing.pop();
        }
        Ok(decoder.expand(block)?)
    }
}
