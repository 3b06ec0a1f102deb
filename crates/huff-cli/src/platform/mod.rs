//! System calls that differ between platforms.

mod status;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

pub use status::{FileId, Status};
#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;
