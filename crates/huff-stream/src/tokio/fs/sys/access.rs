//! Who may use a finished file on Unix, and its time.

use std::fs::{self, File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;
use std::time::SystemTime;

/// What a private file is given once it is complete.
#[derive(Debug)]
pub struct Access {
    mode: u32,
    uid: u32,
    gid: u32,
    /// With an access control list, the mode's group bits are only its mask. So the mode alone
    /// could give the group what the list denies it.
    list: Option<Vec<u8>>,
    /// Whether, with no `list`, one that the folder has handed down stays.
    inherits: bool,
    modified: Option<SystemTime>,
}

impl Access {
    fn new(metadata: &Metadata, mode_bits: u32, list: Option<Vec<u8>>) -> Self {
        let (mode, uid, gid) = (metadata.mode() & mode_bits, metadata.uid(), metadata.gid());
        Self { mode, uid, gid, list, inherits: true, modified: None }
    }

    /// That of `source`, if it is a regular file.
    pub fn of_source(source: &File) -> io::Result<Option<Self>> {
        let metadata = source.metadata()?;
        let modified = metadata.modified().ok();
        let access = || Self { modified, ..Self::new(&metadata, 0o7777, acl::of_file(source)) };
        Ok(metadata.is_file().then(access))
    }

    /// What a write to the regular file at `path` would leave: all but its set-ID bits.
    pub fn of_replaced(path: &Path) -> io::Result<Option<Self>> {
        let metadata = fs::symlink_metadata(path)?;
        let access = || Self { inherits: false, ..Self::new(&metadata, 0o777, acl::of_path(path)) };
        Ok(metadata.is_file().then(access))
    }

    /// Makes a new, empty file private, and gives the access that it had. Only the system knows
    /// what the umask and the folder's default list come to.
    pub fn withdraw(file: &File) -> io::Result<Self> {
        let access = Self::new(&file.metadata()?, 0o777, None);
        // Where modes cannot be set, `grant` says so.
        let _ = file.set_permissions(Permissions::from_mode(access.mode & 0o600));
        Ok(access)
    }

    pub fn grant(&self, file: &File) -> io::Result<()> {
        let timed = self.modified.map_or(Ok(()), |time| file.set_modified(time));
        let (own, mut mode) = (file.metadata()?, self.mode);
        let in_group = own.gid() == self.gid || fchown(file, None, Some(self.gid)).is_ok();
        let listed = match &self.list {
            Some(list) => in_group && acl::set(file, list),
            None => self.inherits || acl::remove(file),
        };
        if !in_group || !listed {
            // The group is not the same people, so it gets no more than everyone had.
            mode &= !0o2070 | (mode & 0o007) << 3;
        }
        if own.uid() != self.uid && fchown(file, Some(self.uid), None).is_err() {
            mode &= !0o4000;
        }
        file.set_permissions(Permissions::from_mode(mode)).and(timed)
    }
}

#[cfg(target_os = "linux")]
mod acl {
    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr, lgetxattr};
    use rustix::io::Errno;

    use super::{File, Path};

    const NAME: &str = "system.posix_acl_access";

    /// Room for 31 entries, and then the most that Linux allows an attribute.
    const LENGTHS: [usize; 2] = [256, 64 << 10];

    fn read(get: impl Fn(&mut [u8]) -> Result<usize, Errno>) -> Option<Vec<u8>> {
        let attempt = |room| {
            let mut list = vec![0; room];
            get(&mut list).map(|len| list[..len].to_vec())
        };
        LENGTHS.into_iter().map(attempt).find(|list| *list != Err(Errno::RANGE))?.ok()
    }

    pub fn of_file(file: &File) -> Option<Vec<u8>> {
        read(|list| fgetxattr(file, NAME, list))
    }

    pub fn of_path(path: &Path) -> Option<Vec<u8>> {
        read(|list| lgetxattr(path, NAME, list))
    }

    pub fn set(file: &File, list: &[u8]) -> bool {
        fsetxattr(file, NAME, list, XattrFlags::empty()).is_ok()
    }

    pub fn remove(file: &File) -> bool {
        of_file(file).is_none() || fremovexattr(file, NAME).is_ok()
    }
}

#[cfg(not(target_os = "linux"))]
mod acl {
    use super::{File, Path};

    pub fn of_file(_file: &File) -> Option<Vec<u8>> {
        None
    }

    pub fn of_path(_path: &Path) -> Option<Vec<u8>> {
        None
    }

    pub fn set(_file: &File, _list: &[u8]) -> bool {
        false
    }

    pub fn remove(_file: &File) -> bool {
        true
    }
}
