//! System calls that differ between platforms.

#[cfg(unix)]
mod access;
#[cfg(unix)]
mod acl;
mod interest;
#[cfg(not(unix))]
mod portable;
#[cfg(unix)]
mod unix;

pub use interest::Interest;
#[cfg(not(unix))]
pub use portable::*;
#[cfg(unix)]
pub use {access::*, unix::*};
