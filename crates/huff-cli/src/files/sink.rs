//! An open output, and the rules for what may be one.

use std::collections::HashSet;
use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::Input;
use super::staged::Staged;
use crate::platform::{self, FileId};
use crate::report::{self, Escaped, Report};

/// Opens outputs, and refuses those that would destroy something.
pub struct Guard {
    inputs: HashSet<FileId>,
    outputs: HashSet<FileId>,
    force: bool,
}

impl Guard {
    pub fn new(inputs: &[Input], force: bool) -> Self {
        let inputs = inputs.iter().filter_map(|input| input.id.clone()).collect();
        Self { inputs, outputs: HashSet::new(), force }
    }

    pub fn stdout(&self) -> Result<Sink> {
        let sink = Sink::stdout()?;
        if let Some(file) = &sink.file {
            self.admit(&sink.name, platform::file_id(None, &file.metadata()?))?;
        }
        Ok(sink)
    }

    /// Opens `path`. A symbolic link there is followed if the user `named` it, and is otherwise
    /// just a name that is taken.
    pub fn create(&self, path: &Path, named: bool) -> Result<Sink> {
        let name = Escaped(path).to_string();
        let failed = || format!("cannot create {name}");
        let mut target = path.to_owned();
        let existing = match fs::symlink_metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            result => Some(result.with_context(failed)?),
        };
        if let Some(entry) = &existing {
            let mut metadata = entry.clone();
            if let Ok(behind) = fs::metadata(path) {
                let id = platform::file_id(Some(path), &behind);
                self.admit(&name, id.clone())?;
                if named && entry.is_symlink() {
                    // /dev/stdout means the open stream, whatever that leads to.
                    let stdout = platform::unbuffered(io::stdout())?.metadata()?;
                    if id.is_some() && id == platform::file_id(None, &stdout) {
                        return Sink::stdout();
                    }
                    if behind.is_file() {
                        target = fs::canonicalize(path).with_context(failed)?;
                    }
                    metadata = behind;
                }
            }
            let replaced = metadata.is_file() || metadata.is_symlink();
            if metadata.is_dir() {
                bail!("{name} is a folder");
            } else if (replaced || platform::is_disk(&metadata)) && !self.force {
                bail!("{name} already exists; use -f to overwrite it");
            } else if !replaced {
                let file = File::options().write(true).open(path).with_context(failed)?;
                return Ok(Sink::new(name, Some(file)));
            }
        }
        let (staged, file) = Staged::create(target).with_context(failed)?;
        Ok(Sink {
            staged: Some(staged),
            replaces: existing.is_some(),
            ..Sink::new(name, Some(file))
        })
    }

    fn admit(&self, name: &str, id: Option<FileId>) -> Result<()> {
        let Some(id) = id else { return Ok(()) };
        ensure!(!self.outputs.contains(&id), "{name} is already the output of another source");
        ensure!(!self.inputs.contains(&id), "{name} is also an input, so it is not overwritten");
        Ok(())
    }

    /// Completes `sink`, with the mode and time of `source`. With `durable`, it is on disk when
    /// this returns. Gives whether it is a regular file that was put in place.
    pub fn commit(
        &mut self,
        sink: Sink,
        source: Option<&Metadata>,
        durable: bool,
        report: &Report,
    ) -> Result<bool> {
        let Sink { name, file: Some(file), staged: Some(staged), replaces, .. } = sink else {
            return Ok(false);
        };
        let timed = source.map_or(Ok(()), |source| file.set_modified(source.modified()?));
        if let Err(error) = platform::set_access(&file, source).and(timed) {
            report.warning(format_args!("cannot set the mode and time of {name}: {error}"));
        }
        let failed = || format!("cannot write {name}");
        // Some file systems report a full disk only now, and the old target must outlive that.
        if durable || replaces {
            file.sync_all().with_context(failed)?;
        }
        staged.rename(replaces).with_context(failed)?;
        self.outputs.extend(platform::file_id(Some(staged.target()), &file.metadata()?));
        if durable {
            staged.sync_name().with_context(|| format!("cannot sync the folder of {name}"))?;
        }
        Ok(true)
    }
}

/// Has no buffer. Dropping it before [`Guard::commit`] removes a regular file.
pub struct Sink {
    pub name: String,
    pub written: u64,
    file: Option<File>,
    staged: Option<Staged>,
    replaces: bool,
}

impl Sink {
    fn new(name: String, file: Option<File>) -> Self {
        Self { name, written: 0, file, staged: None, replaces: false }
    }

    pub fn nowhere() -> Self {
        Self::new("verified".to_owned(), None)
    }

    pub fn stdout() -> Result<Self> {
        Ok(Self::new("standard output".to_owned(), Some(platform::unbuffered(io::stdout())?)))
    }

    pub fn is_terminal(&self) -> bool {
        self.staged.is_none() && self.file.as_ref().is_some_and(File::is_terminal)
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.file.as_mut().map_or(Ok(bytes.len()), |file| file.write(bytes)) {
            Ok(len) => {
                self.written += len as u64;
                Ok(len)
            }
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe && self.staged.is_none() => {
                report::clear_progress();
                platform::end_by_closed_pipe()
            }
            Err(error) => {
                Err(io::Error::new(error.kind(), format!("cannot write {}: {error}", self.name)))
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
