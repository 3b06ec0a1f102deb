//! Access control lists, which Linux keeps in extended attributes.

use std::fs::File;
use std::io;
use std::path::Path;

use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr, getxattr};
use rustix::io::Errno;

/// The list that says who may use a file or a folder.
const ACCESS: &str = "system.posix_acl_access";
/// The list that a folder hands down to new files.
const DEFAULT: &str = "system.posix_acl_default";
/// The buffer sizes to try: room for 31 entries, and then the most that Linux allows an attribute.
const BUFFER_LENS: [usize; 2] = [256, 64 << 10];

/// The lists of one file or folder. Most have none.
#[derive(Debug)]
pub struct Acl(Vec<(&'static str, Option<Vec<u8>>)>);

impl Acl {
    pub fn of_file(file: &File) -> io::Result<Self> {
        Self::read(&[ACCESS], |name, buffer| fgetxattr(file, name, buffer))
    }

    pub fn of_path(path: &Path) -> io::Result<Self> {
        let names: &[_] = if path.is_dir() { &[ACCESS, DEFAULT] } else { &[ACCESS] };
        Self::read(names, |name, buffer| getxattr(path, name, buffer))
    }

    fn read(
        names: &[&'static str],
        get: impl Fn(&str, &mut [u8]) -> Result<usize, Errno>,
    ) -> io::Result<Self> {
        let read_one = |name| {
            let mut attempts = BUFFER_LENS.into_iter().map(|len| {
                let mut list = vec![0; len];
                get(name, &mut list).map(|len| list[..len].to_vec())
            });
            let list = attempts.find(|list| *list != Err(Errno::RANGE));
            Ok((name, if_present(list.unwrap_or(Err(Errno::RANGE)))?))
        };
        names.iter().copied().map(read_one).collect::<io::Result<_>>().map(Self)
    }

    /// Whether the mode's group bits are this list's mask, and the group's rights are in the list.
    pub fn masks_group(&self) -> bool {
        self.0.iter().any(|(name, list)| *name == ACCESS && list.is_some())
    }

    /// Gives `file` exactly these lists, so it loses any that it has inherited.
    pub fn apply(&self, file: &File) -> io::Result<()> {
        self.0.iter().try_for_each(|&(name, ref list)| match list {
            Some(list) => Ok(fsetxattr(file, name, list, XattrFlags::empty())?),
            // Some file systems refuse to remove even a list that is not there.
            None if if_present(fgetxattr(file, name, &mut [0; 0][..]))?.is_none() => Ok(()),
            None => Ok(fremovexattr(file, name)?),
        })
    }
}

fn if_present<T>(result: Result<T, Errno>) -> io::Result<Option<T>> {
    match result {
        Err(Errno::NODATA | Errno::NOTSUP | Errno::NOSYS) => Ok(None),
        result => Ok(Some(result?)),
    }
}
