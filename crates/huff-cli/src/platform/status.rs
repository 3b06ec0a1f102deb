//! What the command needs to know about a file, in the same terms on every system.

use std::time::SystemTime;

/// The same for every name of one file.
pub type FileId = (u64, u64);

/// Two of these for one file differ if it was written between them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Status {
    /// `None` for a terminal, a socket and the like, where writing does not touch what is read.
    pub id: Option<FileId>,
    /// The length of a regular file.
    pub len: Option<u64>,
    /// Whether it is a regular file or a disk.
    pub seekable: bool,
    pub is_folder: bool,
    pub(super) modified: Option<SystemTime>,
    /// Unix's `ctime`, which changes even with a write that puts the modification time back.
    pub(super) changed: (i64, i64),
}
