//! Logs: files that grow while they are read, and whose writer may be killed at any byte.
//!
//! `ending` finds where a file's intact data stops, and which bytes would end its last frame. It
//! walks by block headers (`walk`) from a late frame (`boundary`), and verifies only the last
//! blocks. The `appender` writes those bytes to the file, and a `snapshot` pretends that it has.
//! The `follower` reads on from any point, and never moves past a block that is not verified, so a
//! repair takes nothing from under it.

mod appender;
mod boundary;
mod ending;
mod file;
mod follower;
mod snapshot;
mod source;
mod tail;
#[cfg(test)]
mod tests;
mod walk;

pub use appender::{AppendOptions, Appender, frame_len};
pub use file::open_repaired;
pub use follower::{Follower, POLL_INTERVAL};
pub use snapshot::Snapshot;
