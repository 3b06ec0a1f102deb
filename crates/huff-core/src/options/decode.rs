//! A decoder's limits.

use super::overlay::{Explicit, Field, Overlay};
use super::{LONG_SPAN_LEN, MAX_BLOCK_SIZE, MAX_WINDOW};
use crate::Error;

/// Limits for a decoder that faces untrusted input.
///
/// By default it accepts any block size (the format ends at 16 MiB), a window of up to 1 MiB, or 4 MiB in
/// version 4, and any length of output. An adapter that faces a network has stricter defaults of its own, and keeps
/// each of them unless that limit is set here.
///
/// A sequential decoder holds one compressed block, one uncompressed block, and scratch memory of a few
/// more. From level 2 it also holds the window, and up to 1 MiB for the tables and palettes that last
/// from block to block. A parallel decoder holds that much for each batch in flight.
///
/// ```
/// use huff_core::{DecodeOptions, Decompressor, Error, compress};
///
/// let bomb = compress(&vec![0; 1 << 20]);
/// let mut decompressor = Decompressor::new(DecodeOptions::default().with_max_output(1000));
/// assert!(matches!(decompressor.decompress(&bomb), Err(Error::OutputLimit { .. })));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecodeOptions {
    pub(crate) max_block_size: usize,
    pub(crate) max_window: usize,
    pub(crate) max_output: u64,
    pub(crate) trailing_zeros: bool,
    explicit: Explicit,
}

impl Default for DecodeOptions {
    fn default() -> Self {
        Self {
            max_block_size: MAX_BLOCK_SIZE,
            max_window: MAX_WINDOW,
            max_output: u64::MAX,
            trailing_zeros: false,
            explicit: Explicit::default(),
        }
    }
}

impl DecodeOptions {
    /// Sets every limit to its largest value, which also lifts an adapter's own defaults. Use it
    /// only for trusted input. To lift one limit, give its setter the type's `MAX`.
    pub fn unlimited() -> Self {
        Self::default()
            .with_max_block_size(usize::MAX)
            .with_max_window(usize::MAX)
            .with_max_output(u64::MAX)
    }

    /// Refuses, at its header, a frame that declares larger blocks. A decoder's memory is a small
    /// multiple of this.
    #[must_use]
    pub fn with_max_block_size(self, bytes: usize) -> Self {
        Self { max_block_size: bytes, explicit: self.explicit.with(Field::MaxBlockSize), ..self }
    }

    /// Refuses, at its header, a frame of level 2 or above that declares a larger window. The default
    /// is 1 MiB, or 4 MiB for version 4, so a frame that was written with `--long` needs this raised.
    ///
    /// A decoder's memory grows with the data, up to the window and a quarter of it more, or the
    /// window and a block. Above the default, it grows up to the window and about 10 MiB. A
    /// [`Reference`](crate::Reference) adds 8 MiB at most.
    #[must_use]
    pub fn with_max_window(self, bytes: usize) -> Self {
        Self { max_window: bytes, explicit: self.explicit.with(Field::MaxWindow), ..self }
    }

    /// Refuses, at its header, the block that would take the output of all frames past this.
    #[must_use]
    pub fn with_max_output(self, bytes: u64) -> Self {
        Self { max_output: bytes, explicit: self.explicit.with(Field::MaxOutput), ..self }
    }

    /// Accepts zeros after the last frame, as tapes and some archivers leave. It is off by default,
    /// since a crash can also turn a file's last frames into zeros.
    ///
    /// Zeros with no frame before them, or with anything after them, are still an error.
    /// [`Decoder::trailing_zeros`](crate::Decoder::trailing_zeros) counts them.
    #[must_use]
    pub fn with_trailing_zeros(self, accept: bool) -> Self {
        Self { trailing_zeros: accept, explicit: self.explicit.with(Field::TrailingZeros), ..self }
    }

    /// The largest window of a frame, whose default is larger `from_version_4`.
    pub(crate) fn window_limit(&self, from_version_4: bool) -> usize {
        let is_default = !self.explicit.has(Field::MaxWindow);
        if from_version_4 && is_default { LONG_SPAN_LEN } else { self.max_window }
    }

    /// Checks that the block at `offset` may add `len` bytes to an output of `done`.
    pub(crate) fn check_output(&self, done: u64, len: u64, offset: u64) -> Result<(), Error> {
        let limit = self.max_output;
        if len > limit.saturating_sub(done) {
            Err(Error::OutputLimit { offset, limit })
        } else {
            Ok(())
        }
    }
}

impl Overlay for DecodeOptions {
    fn or(self, defaults: Self) -> Self {
        let source_of = |field| if self.explicit.has(field) { self } else { defaults };
        Self {
            max_block_size: source_of(Field::MaxBlockSize).max_block_size,
            max_window: source_of(Field::MaxWindow).max_window,
            max_output: source_of(Field::MaxOutput).max_output,
            trailing_zeros: source_of(Field::TrailingZeros).trailing_zeros,
            explicit: self.explicit.union(defaults.explicit),
        }
    }
}
