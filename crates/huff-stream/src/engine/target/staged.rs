//! A temporary file beside its target. It is renamed, or else removed.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::engine::error::with_context;
use crate::engine::sys::{self, Access};

/// Names are random, so this many collisions mean that no name will work.
const MAX_ATTEMPTS: u32 = 64;

#[derive(Debug)]
pub(super) struct Staged {
    temporary: Temporary,
    target: PathBuf,
    access: Access,
    /// Whether something was at the target to begin with.
    replaces: bool,
    overwrite: bool,
}

impl Staged {
    /// Creates a file that only its owner can read.
    pub fn create(
        target: PathBuf,
        source: Option<&File>,
        replaces: bool,
        overwrite: bool,
    ) -> io::Result<(Self, File)> {
        let access = match source.map(Access::of_source).transpose()?.flatten() {
            None if replaces => Access::of_replaced(&target)?,
            access => access,
        };
        let (temporary, file) = Temporary::beside(&target, access.is_some())
            .map_err(|error| in_folder("no file can be made in", &target, &error))?;
        let access = access.map_or_else(|| Access::make_private(&file), Ok)?;
        Ok((Self { temporary, target, access, replaces, overwrite }, file))
    }

    pub fn path(&self) -> &Path {
        &self.temporary.path
    }

    pub fn replaces(&self) -> bool {
        self.replaces
    }

    pub fn grant(&self, file: &File) -> io::Result<()> {
        self.access.grant(file)
    }

    /// Renames the file to its target, and with `durable` syncs the folder. Returns why the file
    /// lacks a part of its access, if it does.
    pub fn rename(mut self, durable: bool) -> io::Result<Option<io::Error>> {
        let (from, to) = (self.path(), self.target.as_path());
        let renamed =
            if self.overwrite { sys::rename_over(from, to) } else { rename_new(from, to) };
        renamed.map_err(|error| in_folder("it cannot be renamed in", to, &error))?;
        self.temporary.exists = false;
        let metadata_error = self.access.grant_after_rename(&self.target).err();
        if !durable {
            return Ok(metadata_error);
        }
        match File::open(folder(&self.target)) {
            // Syncing a folder takes the right to list it, and on Windows nobody can.
            Err(error) if error.kind() == ErrorKind::PermissionDenied => Ok(()),
            opened => opened.and_then(|folder| sys::sync(&folder)),
        }
        .map_err(|error| in_folder("cannot sync", &self.target, &error))?;
        Ok(metadata_error)
    }
}

/// Renames only if the name is free, in the surest way that the file system has.
fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    let is_final = |result: &io::Result<()>| {
        result.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::AlreadyExists)
    };
    let renamed = sys::rename_new(from, to);
    if is_final(&renamed) {
        return renamed;
    }
    let linked = fs::hard_link(from, to);
    if is_final(&linked) {
        // The output is whole even if its other name stays.
        return linked.map(|()| drop(fs::remove_file(from)));
    }
    match fs::symlink_metadata(to) {
        Ok(_) => Err(ErrorKind::AlreadyExists.into()),
        Err(_) => fs::rename(from, to),
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn in_folder(what: &str, target: &Path, cause: &io::Error) -> io::Error {
    with_context(format_args!("{what} the folder {}", folder(target).display()), cause)
}

/// The `tempfile` crate makes every path absolute, which fails under a folder that the user cannot
/// search.
#[derive(Debug)]
struct Temporary {
    path: PathBuf,
    exists: bool,
}

impl Temporary {
    fn beside(target: &Path, private: bool) -> io::Result<(Self, File)> {
        let (random, mut attempt) = (RandomState::new(), 0);
        loop {
            attempt += 1;
            // The name is short and fixed in length, as the target's may be as long as names get.
            let path =
                folder(target).join(format!(".huff-{:08x}", random.hash_one(attempt) as u32));
            match sys::create_new(&path, private) {
                Err(error)
                    if error.kind() == ErrorKind::AlreadyExists && attempt < MAX_ATTEMPTS => {}
                created => return created.map(|file| (Self { path, exists: true }, file)),
            }
        }
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if self.exists {
            // There is nobody to tell, and the failure that led here matters more.
            let _ = fs::remove_file(&self.path);
        }
    }
}
