//! What the workspace's other crates need of this crate. It is outside the compatibility promise:
//! the crates pin each other's exact version.

pub use crate::arch::supported_tiers;
#[cfg(fuzzing)]
pub use crate::arch::with_tier;
pub use crate::block::stages;
pub use crate::frame::{batch, seek};
