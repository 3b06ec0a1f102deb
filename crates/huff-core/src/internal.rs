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
pub use crate::log::{POLL_INTERVAL, Snapshot};
pub use crate::options::{Overlay, fit_window};

/// The state machine of the seeking decoders.
pub mod seek {
    pub use crate::seek::{Cache, Halt, Seeker};
}
