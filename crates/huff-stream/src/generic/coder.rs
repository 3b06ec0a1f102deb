//! The two state machines behind one trait, so that a polling loop serves both directions.

use huff_core::internal::batch;
use huff_core::{DecodeOptions, Decoder, Encoder, Error, Options};

/// What one call to [`Coder::step`] did.
pub(crate) struct Step {
    pub read: usize,
    pub written: usize,
    /// The plain length of the block that was coded, or 0.
    pub coded: usize,
}

pub(crate) trait Coder {
    /// Whether [`finish`](Self::finish) marks the input as whole, where a decoder checks that it is.
    const SEALS: bool;

    /// Codes at most one block. It reads nothing if too much output is pending.
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Result<Step, Error>;

    /// The most that the next step can code.
    fn block_size(&self) -> usize;

    /// About how many times as long a byte takes as at level 1.
    fn effort(&self) -> usize {
        1
    }

    fn pending(&self) -> &[u8];

    fn consume(&mut self, len: usize);

    /// The input has paused. A coder that has failed says so again.
    fn flush(&mut self) -> Result<(), Error>;

    /// The input has ended.
    fn finish(&mut self) -> Result<(), Error>;

    /// Starts over, with the same memory.
    #[cfg(any(feature = "tokio", feature = "futures-io"))]
    fn reset(&mut self);

    /// Whether it wants no more input.
    fn is_done(&self) -> bool;

    /// How much input it is sure to want.
    fn read_limit(&self) -> usize {
        usize::MAX
    }
}

#[derive(Debug)]
pub(crate) struct Encoding {
    encoder: Encoder,
    block_size: usize,
    effort: usize,
}

impl From<Options> for Encoding {
    fn from(options: Options) -> Self {
        let effort = match options.level() {
            ..=1 => 1,
            2..=3 => 4,
            _ => 16,
        };
        Self { encoder: Encoder::new(options), block_size: options.block_size(), effort }
    }
}

impl Coder for Encoding {
    const SEALS: bool = true;

    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Result<Step, Error> {
        let before = self.pending().len();
        let progress = self.encoder.encode(input, output)?;
        let grew = progress.written + self.pending().len() > before;
        let coded = if grew { self.block_size } else { 0 };
        Ok(Step { read: progress.read, written: progress.written, coded })
    }

    fn block_size(&self) -> usize {
        self.block_size
    }

    fn effort(&self) -> usize {
        self.effort
    }

    fn pending(&self) -> &[u8] {
        self.encoder.pending()
    }

    fn consume(&mut self, len: usize) {
        self.encoder.consume(len);
    }

    fn flush(&mut self) -> Result<(), Error> {
        self.encoder.flush()
    }

    fn finish(&mut self) -> Result<(), Error> {
        self.encoder.finish()
    }

    #[cfg(any(feature = "tokio", feature = "futures-io"))]
    fn reset(&mut self) {
        self.encoder.reset();
    }

    fn is_done(&self) -> bool {
        self.encoder.is_finished()
    }
}

#[derive(Debug)]
pub(crate) struct Decoding {
    decoder: Decoder,
    multiple_members: bool,
}

impl From<DecodeOptions> for Decoding {
    fn from(options: DecodeOptions) -> Self {
        Self { decoder: Decoder::new(options), multiple_members: true }
    }
}

impl Decoding {
    #[cfg(feature = "fs")]
    pub fn trailing_zeros(&self) -> u64 {
        self.decoder.trailing_zeros()
    }

    /// Returns what was set before.
    pub fn multiple_members(&mut self, enabled: bool) -> bool {
        std::mem::replace(&mut self.multiple_members, enabled)
    }
}

impl Coder for Decoding {
    const SEALS: bool = false;

    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Result<Step, Error> {
        let before = self.pending().len();
        let progress = self.decoder.decode(input, output)?;
        let coded = progress.written + self.pending().len() - before;
        Ok(Step { read: progress.read, written: progress.written, coded })
    }

    fn block_size(&self) -> usize {
        batch::max_step(&self.decoder)
    }

    fn pending(&self) -> &[u8] {
        self.decoder.pending()
    }

    fn consume(&mut self, len: usize) {
        self.decoder.consume(len);
    }

    fn flush(&mut self) -> Result<(), Error> {
        self.decoder.decode(&[], &mut []).map(drop)
    }

    fn finish(&mut self) -> Result<(), Error> {
        self.decoder.finish()
    }

    #[cfg(any(feature = "tokio", feature = "futures-io"))]
    fn reset(&mut self) {
        self.decoder.reset();
    }

    fn is_done(&self) -> bool {
        !self.multiple_members && self.decoder.at_frame_end()
    }

    fn read_limit(&self) -> usize {
        if self.multiple_members { usize::MAX } else { batch::safe_read_len(&self.decoder) }
    }
}
