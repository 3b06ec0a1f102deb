//! What the flags mean together.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use huff_core::{Method, Options};

use super::Args;
use crate::inspect::{Format, Sweep};
use crate::report::Verbosity;

/// A command line that makes sense.
pub struct Plan {
    pub action: Action,
    /// At least one. `-` is standard input.
    pub files: Vec<PathBuf>,
    pub destination: Destination,
    pub recursive: bool,
    pub force: bool,
    /// Set only for an action whose output holds all of its source.
    pub remove: bool,
    /// `None` for all cores.
    pub threads: Option<NonZeroUsize>,
    pub verbosity: Verbosity,
}

pub enum Action {
    Compress { options: Options, flush_interval: Option<Duration> },
    Decompress,
    Range { offset: u64, length: u64 },
    Salvage,
    Test,
    List,
    Explain(Format),
    DecodeBits,
    Bench(Sweep, Format),
    Completions(clap_complete::Shell),
    Man,
}

pub enum Destination {
    /// Beside each source, or standard output for standard input.
    Beside,
    Stdout,
    File(PathBuf),
    Nowhere,
}

impl Action {
    pub fn reads_huff(&self) -> bool {
        matches!(
            self,
            Self::Decompress | Self::Range { .. } | Self::Salvage | Self::Test | Self::List
        )
    }

    pub fn writes_huff(&self) -> bool {
        matches!(self, Self::Compress { .. })
    }

    /// Whether the output is the source in another form, and so takes its mode and time.
    pub fn converts(&self) -> bool {
        matches!(
            self,
            Self::Compress { .. } | Self::Decompress | Self::Range { .. } | Self::Salvage
        )
    }
}

impl TryFrom<Args> for Plan {
    type Error = anyhow::Error;

    fn try_from(mut args: Args) -> Result<Self> {
        let action = args.action()?;
        if args.files.is_empty() {
            args.files.push("-".into());
        }
        let single = args.files.len() == 1;
        ensure!(single || args.output.is_none(), "-o takes one source; use -c to join several");
        let inspects = matches!(action, Action::Explain(_) | Action::Bench(..));
        ensure!(single || !inspects, "--explain and --bench take one file");
        let destination = match (args.output, &action) {
            (_, Action::Test) => Destination::Nowhere,
            (Some(path), _) if path.as_os_str() != "-" => Destination::File(path),
            (Some(_), _) => Destination::Stdout,
            (None, _) if args.stdout || !action.converts() => Destination::Stdout,
            (None, Action::Range { .. }) if args.files.iter().any(|f| f.as_os_str() != "-") => {
                bail!(
                    "--offset and --length need -c or -o, so that a part is not taken for the whole"
                )
            }
            (None, _) => Destination::Beside,
        };
        Ok(Self {
            remove: args.rm && matches!(action, Action::Compress { .. } | Action::Decompress),
            action,
            files: args.files,
            destination,
            recursive: args.recursive,
            force: args.force,
            threads: args.threads.and_then(NonZeroUsize::new),
            verbosity: match (args.quiet, args.verbose) {
                (true, _) => Verbosity::Quiet,
                (_, true) => Verbosity::Verbose,
                _ => Verbosity::Normal,
            },
        })
    }
}

impl Args {
    /// The compression flags are accepted and unused with `-d`, as `tar -I` passes them both ways.
    fn action(&self) -> Result<Action> {
        let format = self.format.unwrap_or(Format::Text);
        if self.bench {
            ensure!(matches!(format, Format::Text | Format::Json), "--bench prints text or json");
            return Ok(Action::Bench(self.sweep()?, format));
        }
        let lists = self.block_size.len() > 1 || self.window.len() > 1;
        ensure!(!lists, "only --bench takes a list for --block-size or --window");
        Ok(match self {
            Self { explain: true, .. } => Action::Explain(format),
            Self { decompress: true, format: Some(Format::Bits), .. } => Action::DecodeBits,
            Self { format: Some(_), .. } => {
                bail!("--format goes with --explain or --bench, or as --format bits with -d")
            }
            Self { completions: Some(shell), .. } => Action::Completions(*shell),
            Self { man: true, .. } => Action::Man,
            Self { list: true, .. } => Action::List,
            Self { test: true, .. } => Action::Test,
            Self { salvage: true, .. } => Action::Salvage,
            Self { offset, length, .. } if offset.is_some() || length.is_some() => {
                Action::Range { offset: offset.unwrap_or(0), length: length.unwrap_or(u64::MAX) }
            }
            Self { decompress: true, .. } => Action::Decompress,
            _ => Action::Compress { options: self.options()?, flush_interval: self.flush_interval },
        })
    }

    fn options(&self) -> Result<Options> {
        let mut options = Options::default()
            .with_method(self.method.unwrap_or_default())
            .with_filter(self.filter.unwrap_or_default())
            .with_index(!self.no_index);
        if let Some(&size) = self.block_size.first() {
            options = options.with_block_size(size);
        }
        if let Some(&window) = self.window.first() {
            options = options.with_window(window);
        }
        options.validate()?;
        Ok(options)
    }

    fn sweep(&self) -> Result<Sweep> {
        let options = |method| Options::default().with_method(self.method.unwrap_or(method));
        options(Method::Blockwise).with_filter(self.filter.unwrap_or_default()).validate()?;
        for &size in &self.block_size {
            options(Method::Blockwise).with_block_size(size).validate()?;
        }
        for &window in &self.window {
            options(Method::Window).with_window(window).validate()?;
        }
        Ok(Sweep {
            method: self.method,
            filter: self.filter,
            windows: self.window.clone(),
            block_sizes: self.block_size.clone(),
        })
    }
}
