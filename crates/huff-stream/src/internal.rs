//! The blocking engine, for the command and the Python package. This module is outside the
//! compatibility promise: the crates pin each other's exact version.

pub use crate::engine::endpoints::Sizes;
#[cfg(unix)]
pub use crate::engine::sys::create_folder_like;
pub use crate::engine::sys::regular_file_len;
pub use crate::engine::target::{Target, TargetOptions};
pub use crate::engine::transfer::{Transfer, transfer_slice};
