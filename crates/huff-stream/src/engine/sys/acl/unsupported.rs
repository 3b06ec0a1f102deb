//! For systems whose access control lists are neither read nor written.

use std::fs::File;
use std::io;
use std::path::Path;

#[derive(Debug)]
pub struct Acl;

impl Acl {
    pub fn of_file(_file: &File) -> io::Result<Self> {
        Ok(Self)
    }

    pub fn of_path(_path: &Path) -> io::Result<Self> {
        Ok(Self)
    }

    pub fn masks_group(&self) -> bool {
        false
    }

    pub fn apply(&self, _file: &File) -> io::Result<()> {
        Ok(())
    }
}
