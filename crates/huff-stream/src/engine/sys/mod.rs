//! System calls that differ between platforms. `docs/platforms.md` describes what users see of that.

#[cfg(unix)]
mod access;
#[cfg(unix)]
mod acl;
#[cfg(not(any(unix, windows)))]
mod fallback;
mod interest;
#[cfg(not(unix))]
mod portable;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(not(any(unix, windows)))]
pub use fallback::*;
pub use interest::Interest;
#[cfg(not(unix))]
pub use portable::*;
#[cfg(windows)]
pub use windows::*;
#[cfg(unix)]
pub use {access::*, unix::*};
