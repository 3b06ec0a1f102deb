//! Access control lists on macOS. Their entries allow or deny whatever the mode says, and the mode
//! is no mask on them.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use exacl::{AclEntry, Perm};

#[derive(Debug)]
pub struct Acl(Vec<AclEntry>);

impl Acl {
    /// A file that has been unlinked has no path, and counts as having no list.
    pub fn of_file(file: &File) -> io::Result<Self> {
        path_of(file).map_or(Ok(Self(Vec::new())), |path| Self::of_path(&path))
    }

    pub fn of_path(path: &Path) -> io::Result<Self> {
        let mut entries = entries(path);
        // To deny deletion would keep the temporary file from being renamed or removed.
        for entry in entries.iter_mut().filter(|entry| !entry.allow) {
            entry.perms.remove(Perm::DELETE);
        }
        entries.retain(|entry| !entry.perms.is_empty());
        Ok(Self(entries))
    }

    pub fn masks_group(&self) -> bool {
        false
    }

    /// Gives `file` exactly this list, so it loses any entries that it has inherited.
    pub fn apply(&self, file: &File) -> io::Result<()> {
        let path = path_of(file)?;
        if entries(&path) == self.0 { Ok(()) } else { exacl::setfacl(&[path], &self.0, None) }
    }
}

/// `exacl` drops an error's number, so a file system without lists looks like any other failure.
fn entries(path: &Path) -> Vec<AclEntry> {
    exacl::getfacl(path, None).unwrap_or_default()
}

fn path_of(file: &File) -> io::Result<PathBuf> {
    Ok(OsString::from_vec(rustix::fs::getpath(file)?.into_bytes()).into())
}
