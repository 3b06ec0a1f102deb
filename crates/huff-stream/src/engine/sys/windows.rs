//! File types, identity, device names and read-only files on Windows.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::os::windows::fs::OpenOptionsExt;
use std::path::{self, Component, Path, Prefix};

/// The length of `file`, unless it is a pipe, a device or the like.
///
/// `File::metadata` cannot tell: it takes a pipe for an empty file, and fails for a console or `NUL`.
pub fn regular_file_len(file: &File) -> io::Result<Option<u64>> {
    if !winapi_util::file::typ(file)?.is_disk() {
        return Ok(None);
    }
    // A raw disk has no metadata.
    Ok(file.metadata().ok().filter(Metadata::is_file).map(|metadata| metadata.len()))
}

/// The volume and the index of a file, which all of its names share.
pub type FileId = (u64, u64);

/// `None` unless `file` is a regular file on a file system that numbers its files.
pub fn file_id(file: &File) -> Option<FileId> {
    regular_file_len(file).ok()??;
    let information = winapi_util::file::information(file).ok()?;
    let index = information.file_index();
    (index != 0 && index != u64::MAX).then_some((information.volume_serial_number(), index))
}

/// Asks for no access, so it also works for a file that another program has locked.
pub fn path_id(path: &Path) -> Option<FileId> {
    file_id(&File::options().access_mode(0).open(path).ok()?)
}

/// Whether `path`, where `found` is, names the file that `source` reads.
pub fn is_same_data(path: &Path, found: &Metadata, source: &File) -> io::Result<bool> {
    Ok(found.is_file() && path_id(path).is_some_and(|id| Some(id) == file_id(source)))
}

/// Whether `path` is one such as `NUL`, `CON` or `\\.\pipe\name`. Those have no metadata, and to ask
/// for a pipe's would use up a connection to it.
pub fn is_device_name(path: &Path) -> bool {
    let Ok(path) = path::absolute(path) else { return false };
    let Some(Component::Prefix(prefix)) = path.components().next() else { return false };
    let Prefix::DeviceNS(device) = prefix.kind() else { return false };
    // Below any other device, as in `\\.\C:\log`, there are ordinary files.
    device.eq_ignore_ascii_case("pipe") || path.file_name().is_none()
}

/// Opens `path` for writing if it names a device. A disk needs `overwrite`.
pub fn open_device(path: &Path, overwrite: bool) -> Option<io::Result<File>> {
    is_device_name(path).then(|| {
        let device = File::options().write(true).open(path)?;
        let refused = !overwrite && winapi_util::file::typ(&device)?.is_disk();
        if refused { Err(ErrorKind::AlreadyExists.into()) } else { Ok(device) }
    })
}

/// Renames `from`, and replaces the file at `to` even if that is read-only, as Unix does.
pub fn rename_over(from: &Path, to: &Path) -> io::Result<()> {
    even_if_read_only(to, || fs::rename(from, to))
}

/// Removes a file even if it is read-only, as Unix does.
///
/// # Errors
///
/// If the file cannot be removed. It is then as it was.
pub fn remove_file(path: &Path) -> io::Result<()> {
    even_if_read_only(path, || fs::remove_file(path))
}

fn even_if_read_only(path: &Path, unlink: impl Fn() -> io::Result<()>) -> io::Result<()> {
    let denied = match unlink() {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => error,
        result => return result,
    };
    let file = fs::symlink_metadata(path).ok().filter(Metadata::is_file);
    let Some(before) = file.map(|file| file.permissions()).filter(|flags| flags.readonly()) else {
        return Err(denied);
    };
    let mut writable = before.clone();
    #[expect(clippy::permissions_set_readonly_false, reason = "on Windows it is only a flag")]
    writable.set_readonly(false);
    fs::set_permissions(path, writable)?;
    unlink().inspect_err(|_| drop(fs::set_permissions(path, before)))
}
