//! What the workspace's other crates need of this crate. It is outside the compatibility promise:
//! the crates pin each other's exact version.

pub use crate::arch::supported_tiers;
#[cfg(fuzzing)]
pub use crate::arch::with_tier;
pub use crate::block::stages;
#[cfg(fuzzing)]
pub use crate::bypass::without_checks;
pub use crate::dictionary::dictionary_sha256;
pub use crate::frame::batch;
pub use crate::frame::outline::{Outline, Outliner};
pub use crate::frame::sliced;
pub use crate::log::{POLL_INTERVAL, Snapshot, frame_len as log_frame_len, open_repaired};
pub use crate::lz::levels::effort as level_effort;
pub use crate::options::{Overlay, fit_window};
pub use crate::reference::reference_file;

/// The state machine of the seeking decoders.
pub mod seek {
    pub use crate::seek::{Cache, Halt, Seeker};
}

/// The errors and limits of this crate, for a decoder of another format.
pub mod foreign {
    use crate::{DecodeOptions, Error};

    /// [`Error::Corrupt`].
    pub fn corrupt(offset: u64, cause: &'static str) -> Error {
        Error::Corrupt { offset, cause }
    }

    /// [`Error::UnexpectedEof`].
    pub fn unexpected_eof(offset: u64) -> Error {
        Error::UnexpectedEof { offset }
    }

    /// Checks that the input at `offset` may add `len` bytes to an output of `done`.
    pub fn check_output(
        limits: &DecodeOptions,
        done: u64,
        len: u64,
        offset: u64,
    ) -> Result<(), Error> {
        limits.check_output(done, len, offset)
    }

    /// [`Error::OptionNotInFormat`], for the format of `options`.
    pub fn not_in_format(options: &crate::Options, option: &'static str) -> Error {
        Error::OptionNotInFormat { option, format: options.format().name() }
    }

    /// See [`DecodeOptions::with_trailing_zeros`].
    pub fn accepts_trailing_zeros(limits: &DecodeOptions) -> bool {
        limits.trailing_zeros
    }
}
