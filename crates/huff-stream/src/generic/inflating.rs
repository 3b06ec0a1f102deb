//! Reads gzip, zlib and raw DEFLATE through flate2, under the limits and with the errors of huff's
//! own decoders. Their check comes at the end, so data is released before it is verified.

use flate2::{Decompress, FlushDecompress, Status};
use huff_core::internal::foreign;
use huff_core::{DecodeOptions, Error, Format};

use super::budget::Step;
use super::coder::Coder;

/// The first bytes of gzip.
#[cfg(feature = "fs")]
pub(crate) const GZIP_MAGIC: &[u8] = b"\x1F\x8B";

/// The output of a step, and a little more if that ends the input.
const STEP_LEN: usize = 64 << 10;
/// About how many times as long a byte takes as in huff's level 1.
const COST_PER_BYTE: usize = 4;
const WINDOW_BITS: u8 = 15;

#[derive(Debug)]
pub(crate) struct Inflating {
    format: Format,
    limits: DecodeOptions,
    /// The member that has begun and not ended.
    member: Option<Decompress>,
    /// The output of the latest step, and how much of it has been taken.
    buffer: Buffer,
    taken: usize,
    total_in: u64,
    total_out: u64,
    trailing_zeros: u64,
    failure: Option<Error>,
}

/// Data, which may be private.
#[derive(Default)]
struct Buffer(Vec<u8>);

impl std::fmt::Debug for Buffer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} bytes", self.0.len())
    }
}

impl Inflating {
    /// A decoder of one or more members in `format`, which is none of huff's own.
    pub fn new(format: Format, limits: DecodeOptions) -> Self {
        let (member, buffer, taken, total_in, total_out, trailing_zeros, failure) =
            Default::default();
        Self { format, limits, member, buffer, taken, total_in, total_out, trailing_zeros, failure }
    }

    #[cfg(feature = "fs")]
    pub fn trailing_zeros(&self) -> u64 {
        self.trailing_zeros
    }

    /// Whether `input`, which follows a member, is padding. Raw DEFLATE may begin with a zero.
    fn is_padding(&self, input: &[u8]) -> bool {
        let may_follow =
            self.total_in > 0 && self.member.is_none() && self.format != Format::Deflate;
        let is_accepted = may_follow && foreign::accepts_trailing_zeros(&self.limits);
        self.trailing_zeros > 0 || is_accepted && input.first() == Some(&0)
    }

    fn skip_padding(&mut self, input: &[u8]) -> Result<(), Error> {
        let zeros = input.iter().take_while(|&&byte| byte == 0).count();
        self.trailing_zeros += zeros as u64;
        self.total_in += zeros as u64;
        match zeros == input.len() {
            true => Ok(()),
            false => Err(foreign::corrupt(self.total_in, "data follows the zeros at the end")),
        }
    }

    /// Fills the empty buffer from `input`. If it takes all of that, the inflater holds nothing back.
    fn inflate(&mut self, mut input: &[u8]) -> Result<(), Error> {
        let member = self.member.get_or_insert_with(|| match self.format {
            Format::Gzip => Decompress::new_gzip(WINDOW_BITS),
            format => Decompress::new(format == Format::Zlib),
        });
        let (buffer, start) = (&mut self.buffer.0, self.total_in);
        buffer.reserve_exact(STEP_LEN);
        let status = loop {
            let before = member.total_in();
            let status = member.decompress_vec(input, buffer, FlushDecompress::None);
            let read = member.total_in() - before;
            input = &input[read as usize..];
            self.total_in += read;
            let may_hold_more = input.is_empty() && buffer.len() == buffer.capacity();
            if !may_hold_more || !matches!(status, Ok(Status::Ok | Status::BufError)) {
                break status;
            }
            buffer.reserve_exact(STEP_LEN / 8);
        };
        let len = buffer.len() as u64;
        foreign::check_output(&self.limits, self.total_out, len, start)
            .inspect_err(|_| buffer.clear())?;
        self.total_out += len;
        match status {
            Ok(Status::StreamEnd) => self.member = None,
            Ok(_) => {}
            Err(error) => return Err(foreign::corrupt(self.total_in, cause(error.message()))),
        }
        Ok(())
    }
}

/// What zlib's `message` means.
fn cause(message: Option<&str>) -> &'static str {
    match message {
        Some("incorrect data check" | "incorrect length check") => "the data fails its check",
        Some("incorrect header check") => "no gzip or zlib header begins there",
        _ => "the DEFLATE stream is invalid",
    }
}

impl Coder for Inflating {
    const SEALS: bool = false;

    /// An error comes once the output before it has been taken.
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Result<Step, Error> {
        let (before, mut block_len) = (self.total_in, 0);
        if self.pending().is_empty() {
            self.flush()?;
            self.buffer.0.clear();
            self.taken = 0;
            if self.is_padding(input) {
                self.failure = self.skip_padding(input).err();
            } else if !input.is_empty() {
                self.failure = self.inflate(input).err();
            }
            block_len = self.pending().len();
        }
        let (read, written) =
            ((self.total_in - before) as usize, self.pending().len().min(output.len()));
        output[..written].copy_from_slice(&self.pending()[..written]);
        self.consume(written);
        Ok(Step { read, written, block_len, cost: read.max(block_len) * COST_PER_BYTE })
    }

    fn block_size(&self) -> usize {
        STEP_LEN
    }

    fn pending(&self) -> &[u8] {
        &self.buffer.0[self.taken..]
    }

    fn consume(&mut self, len: usize) {
        self.taken += len.min(self.pending().len());
    }

    fn flush(&mut self) -> Result<(), Error> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    fn finish(&mut self) -> Result<(), Error> {
        if self.failure.is_none() && (self.member.is_some() || self.total_in == 0) {
            self.failure = Some(foreign::unexpected_eof(self.total_in));
        }
        self.flush()
    }

    #[cfg(any(feature = "tokio", feature = "futures-io"))]
    fn reset(&mut self) {
        *self = Self::new(self.format, self.limits);
    }

    fn is_done(&self) -> bool {
        false
    }
}
