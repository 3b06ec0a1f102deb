//! Copies permissions, ownership and the modification time on Unix.
//!
//! An output starts private, and gets its source's access once it is complete. Where a part of that
//! cannot be copied, the mode is narrowed, so that nobody gains access that the source denied them.

use std::fs::{self, DirBuilder, File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt, fchown};
use std::path::Path;
use std::time::SystemTime;

use rustix::fs::{Mode, OFlags};

use super::acl::Acl;

const SET_UID: u32 = 0o4000;
const SET_GID: u32 = 0o2000;
const OWNER: u32 = 0o700;
const GROUP: u32 = 0o070;
const OTHERS: u32 = 0o007;
const PERMISSIONS: u32 = OWNER | GROUP | OTHERS;
const ALL_BITS: u32 = 0o7777;

/// What a private file is given once it is complete.
#[derive(Debug)]
pub struct Access {
    /// With an access control list, the group bits are only its mask. So the mode alone could give
    /// the group what the list denies it.
    mode: u32,
    uid: Option<u32>,
    gid: u32,
    /// With `None`, the file keeps the list that it has inherited from its folder.
    acl: Option<Acl>,
    modified: Option<SystemTime>,
}

impl Access {
    fn new(metadata: &Metadata, mode_bits: u32, acl: Option<Acl>) -> Self {
        let (mode, uid, gid) = (metadata.mode() & mode_bits, Some(metadata.uid()), metadata.gid());
        Self { mode, uid, gid, acl, modified: None }
    }

    /// The access of `source`, if it is a regular file.
    pub fn of_source(source: &File) -> io::Result<Option<Self>> {
        let metadata = source.metadata()?;
        if !metadata.is_file() {
            return Ok(None);
        }
        let access = Self::new(&metadata, ALL_BITS, Some(Acl::of_file(source)?));
        Ok(Some(Self { modified: metadata.modified().ok(), ..access }))
    }

    /// What a write to the regular file at `path` would leave: all but its set-ID bits.
    pub fn of_replaced(path: &Path) -> io::Result<Option<Self>> {
        let metadata = fs::symlink_metadata(path)?;
        let access = || Ok(Self::new(&metadata, PERMISSIONS, Some(Acl::of_path(path)?)));
        metadata.is_file().then(access).transpose()
    }

    /// Makes a new, empty file private, and returns the access that it had. Only the system knows
    /// what the umask and the folder's default list add up to.
    pub fn make_private(file: &File) -> io::Result<Self> {
        let access = Self::new(&file.metadata()?, PERMISSIONS, None);
        // Where modes cannot be set, `grant` says so.
        let _ = file.set_permissions(Permissions::from_mode(access.mode & OWNER));
        Ok(access)
    }

    /// Gives `file` this access. That its owner or group cannot be changed is not an error.
    pub fn grant(&self, file: &File) -> io::Result<()> {
        let time_set = self.modified.map_or(Ok(()), |time| file.set_modified(time));
        let (current, mut mode) = (file.metadata()?, self.mode);
        let same_group = current.gid() == self.gid || fchown(file, None, Some(self.gid)).is_ok();
        let acl_set = match &self.acl {
            Some(acl) if !same_group && acl.masks_group() => {
                Err(io::Error::other("its access control list needs a group that you are not in"))
            }
            Some(acl) => acl.apply(file),
            None => Ok(()),
        };
        if acl_set.is_err() {
            // The list may have denied anyone anything.
            mode &= !(SET_GID | GROUP | OTHERS);
        } else if !same_group {
            // People move between the group and the others, so both get only what both had.
            let common = mode >> 3 & mode & OTHERS;
            mode = mode & !(SET_GID | GROUP | OTHERS) | common << 3 | common;
        }
        if self.uid.is_some_and(|uid| uid != current.uid()) && fchown(file, self.uid, None).is_err()
        {
            mode &= !SET_UID;
        }
        file.set_permissions(Permissions::from_mode(mode)).and(acl_set).and(time_set)
    }

    /// On Unix, no access keeps a file from being renamed, so [`grant`](Self::grant) has done it all.
    pub fn grant_after_rename(&self, _path: &Path) -> io::Result<()> {
        Ok(())
    }
}

/// Creates a folder with the group, access control lists and mode of the folder `model`. It stays
/// this user's, who can always fill it. `umask` applies unless `model` has a list.
///
/// Returns why the folder is more private than `model`, if its access could not be set.
///
/// # Errors
///
/// If `model` cannot be inspected or the folder cannot be created.
pub fn create_folder_like(path: &Path, model: &Path, umask: u32) -> io::Result<Option<io::Error>> {
    let acl = Acl::of_path(model)?;
    let mode_bits = if acl.masks_group() { ALL_BITS } else { ALL_BITS & !umask };
    let access = Access::new(&fs::metadata(model)?, mode_bits, Some(acl));
    let access = Access { mode: access.mode | OWNER, uid: None, ..access };
    DirBuilder::new().mode(OWNER).create(path)?;
    let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::NOFOLLOW | OFlags::CLOEXEC;
    let folder = File::from(rustix::fs::open(path, flags, Mode::empty())?);
    Ok(access.grant(&folder).err())
}
