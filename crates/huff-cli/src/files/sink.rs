//! An open output, and the rules for what may be one among all the files of a command.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use huff_stream::internal::{Target, TargetOptions, read_back};

use super::inputs::Input;
use super::interrupt;
use crate::args::{Destination, Plan};
use crate::platform::{self, FileId, Status};
use crate::report::{self, Escaped, Report};

/// Opens outputs, and refuses those that would destroy an input or an earlier output.
pub struct Guard {
    inputs: HashSet<FileId>,
    outputs: HashSet<FileId>,
    options: TargetOptions,
    /// Whether the user chose the output's name, so that a link there is meant to be followed.
    named: bool,
}

impl Guard {
    pub fn new(inputs: &[Input], plan: &Plan) -> Self {
        let inputs = inputs.iter().filter_map(|input| input.id).collect();
        let named = matches!(plan.destination, Destination::File(_));
        let options = TargetOptions::default()
            .with_overwrite(plan.force)
            .with_follow_links(named)
            .with_holes(plan.holes);
        Self { inputs, outputs: HashSet::new(), options, named }
    }

    pub fn stdout(&self) -> Result<Sink> {
        let file = platform::unbuffered(io::stdout())?;
        self.check_unused(STDOUT, Status::of_file(&file)?.id)?;
        let is_console = file.is_terminal();
        let target = Some(Target::in_place(file, self.options));
        Ok(Sink { is_console, ..Sink::new(STDOUT.to_owned(), target) })
    }

    /// Opens `path`, to take the mode and time of `original`, and with `sync` to end up on disk.
    pub fn create(&self, path: &Path, original: Option<&File>, sync: bool) -> Result<Sink> {
        let name = Escaped(path).to_string();
        let found = Status::of_path(path).ok();
        if let Some(found) = &found {
            self.check_unused(&name, found.id)?;
        }
        let create = || Target::create(path, original, self.options.with_sync(sync));
        // Opening a FIFO waits for a reader, and makes no temporary file.
        let special = found.as_ref().is_some_and(|found| found.len.is_none());
        let in_place = special && (self.named || !path.is_symlink());
        let target = if in_place { create() } else { interrupt::remove_on_signal(create) };
        let target = target.map_err(|error| match error.kind() {
            ErrorKind::IsADirectory => anyhow!("{name} is a folder"),
            ErrorKind::AlreadyExists => anyhow!("{name} already exists; use -f to overwrite it"),
            _ if in_place => anyhow!("cannot open {name}: {error}"),
            _ => failure("create", &name, &error),
        })?;
        let path = target.temporary_path().map(|_| path.to_owned());
        // Otherwise /dev/fd/N names a descriptor that watching for signals has just opened.
        ensure!(found.is_some() || path.is_some(), "cannot open {name}: it does not exist");
        Ok(Sink { path, ..Sink::new(name, Some(target)) })
    }

    fn check_unused(&self, name: &str, id: Option<FileId>) -> Result<()> {
        let Some(id) = id else { return Ok(()) };
        ensure!(!self.outputs.contains(&id), "{name} is already the output of another source");
        ensure!(!self.inputs.contains(&id), "{name} is also an input, so it is not overwritten");
        Ok(())
    }

    /// Completes `sink`.
    pub fn commit(&mut self, sink: Sink, report: &Report) -> Result<()> {
        let Sink { name, target: Some(target), path, .. } = sink else { return Ok(()) };
        let committed = target.commit().map_err(|error| failure("write", &name, &error))?;
        if let Some(error) = committed.metadata_error {
            report.warning(format_args!("cannot set the mode and time of {name}: {error}"));
        }
        let Some(path) = path else { return Ok(()) };
        self.outputs.extend(Status::of_path(&path).ok().and_then(|status| status.id));
        Ok(())
    }
}

/// A file that may be written can lie in a folder that may not, and then only a shell's `>` works.
fn failure(verb: &str, name: &str, error: &io::Error) -> anyhow::Error {
    let denied =
        matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem);
    let advice = if denied { "; use -c, and redirect the output" } else { "" };
    // The cause may hold the folder's name.
    anyhow!("cannot {verb} {name}: {}{advice}", Escaped(Path::new(&error.to_string())))
}

const STDOUT: &str = "standard output";

/// Has no buffer. Dropping it before [`Guard::commit`] removes a regular file.
pub struct Sink {
    pub name: String,
    target: Option<Target>,
    /// Where it will be put, unless it is written in place.
    path: Option<PathBuf>,
    /// Whether it is standard output, and a terminal.
    is_console: bool,
}

impl Sink {
    fn new(name: String, target: Option<Target>) -> Self {
        Self { name, target, path: None, is_console: false }
    }

    pub fn nowhere() -> Self {
        Self::new("verified".to_owned(), None)
    }

    /// The complete output as it is on disk, unless it is written in place.
    pub fn read_back(&mut self) -> Result<Option<&File>> {
        let staged = self.target.as_mut().filter(|_| self.path.is_some());
        staged.map(read_back).transpose().map_err(|error| failure("write", &self.name, &error))
    }

    pub fn is_terminal(&self) -> bool {
        self.path.is_none() && self.target.as_ref().is_some_and(|to| to.get_ref().is_terminal())
    }

    fn failed(&self, error: &io::Error) -> io::Error {
        if error.kind() == ErrorKind::BrokenPipe && self.path.is_none() {
            report::clear_progress();
            platform::end_by_closed_pipe()
        }
        io::Error::new(error.kind(), format!("cannot write {}: {error}", self.name))
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(target) = &mut self.target else { return Ok(bytes.len()) };
        let as_text = self.is_console.then(|| platform::write_console_text(bytes)).flatten();
        let written =
            as_text.map_or_else(|| target.write(bytes), |text| text.map(|()| bytes.len()));
        written.map_err(|error| self.failed(&error))
    }

    fn flush(&mut self) -> io::Result<()> {
        let Some(target) = &mut self.target else { return Ok(()) };
        target.flush().map_err(|error| self.failed(&error))
    }
}
