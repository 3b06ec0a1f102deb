//! The blocking engine, for the command and the Python package. This module is outside the
//! compatibility promise: the crates pin each other's exact version.

pub use crate::engine::endpoints::Sizes;
pub use crate::engine::feeder::Feeder;
#[cfg(windows)]
pub use crate::engine::sys::{
    FileId, file_id, is_device_name, path_id, regular_file_len, remove_file,
};
#[cfg(unix)]
pub use crate::engine::sys::{Interest, create_folder_like, wait};
pub use crate::engine::target::{Target, TargetOptions, read_back};
pub use crate::engine::transfer::{Transfer, decoder_for, fitted, transfer_slice};
