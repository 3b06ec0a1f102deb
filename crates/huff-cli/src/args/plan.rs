//! What the flags mean together.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use huff_core::io::log::AppendOptions;
use huff_core::{DecodeOptions, Format, Method, Options};
use huff_stream::internal::Transfer;

use super::flags::Args;
use super::format::FormatFlag;
use super::values::Offset;
use crate::inspect::{self, Sweep};
use crate::limits::decode_options;
use crate::log::Appending;
use crate::report::Verbosity;
use crate::train::Training;

const DEFAULT_DICTIONARY_SIZE: usize = 64 << 10;
const DEFAULT_LOG_FLUSH_INTERVAL: Duration = Duration::from_millis(100);

/// A validated command line.
pub struct Plan {
    pub action: Action,
    /// At least one. `-` is standard input.
    pub files: Vec<PathBuf>,
    pub destination: Destination,
    /// The files of `-D`. There is at most one for compressing.
    pub dictionaries: Vec<PathBuf>,
    /// The file of `--patch-from`.
    pub reference: Option<PathBuf>,
    pub limits: DecodeOptions,
    /// The format whose suffix compressed files have.
    pub format: Format,
    pub recursive: bool,
    pub force: bool,
    /// Set only for an action whose output holds all of its source.
    pub remove: bool,
    /// Whether long runs of zeros become holes.
    pub holes: bool,
    /// Whether the input is flushed as it arrives.
    pub live: bool,
    /// Whether compressing prints totals by block type.
    pub block_summary: bool,
    pub verbosity: Verbosity,
}

pub enum Action {
    Compress(Transfer),
    Decompress(Transfer),
    Range { decoding: Transfer, offset: Offset, length: u64 },
    Append(Appending),
    Follow { offset: Offset, length: u64 },
    Salvage,
    Test(Transfer),
    List,
    Explain(inspect::Format),
    DecodeBits,
    Bench(Sweep, inspect::Format),
    Train(Training),
    Completions(clap_complete::Shell),
    Man,
}

pub enum Destination {
    /// Beside each source, or standard output for standard input.
    Beside,
    /// Under this folder, at each source's path.
    Mirror(PathBuf),
    Stdout,
    File(PathBuf),
    Nowhere,
}

impl Action {
    pub fn reads_huff(&self) -> bool {
        matches!(
            self,
            Self::Decompress(_) | Self::Range { .. } | Self::Salvage | Self::Test(_) | Self::List
        )
    }

    pub fn writes_huff(&self) -> bool {
        matches!(self, Self::Compress(_))
    }

    /// Whether the output is the source in another form, and so takes its mode and time.
    pub fn converts(&self) -> bool {
        matches!(self, Self::Compress(_) | Self::Decompress(_) | Self::Range { .. } | Self::Salvage)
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
        let one_output = single || args.train || args.output.is_none();
        ensure!(one_output, "-o takes one source; use -c to join several");
        let is_tree = args.recursive && !args.train;
        ensure!(
            !is_tree || args.output.is_none(),
            "-o cannot be used with -r; use --output-dir or -c"
        );
        let (limits, level, format) = (args.limits(), args.level(), args.stream_format());
        // Training enters a folder without -r.
        let recursive = args.recursive || args.train && args.files.iter().any(|file| file.is_dir());
        let inspects = matches!(action, Action::Explain(_) | Action::Bench(..));
        ensure!(single || !inspects, "--explain and --bench take one file");
        let piped = args.files.iter().any(|file| file.as_os_str() == "-");
        ensure!(!piped || args.output_dir.is_none(), "--output-dir needs files; use -o for a pipe");
        let destination = match (args.output, &action) {
            (_, Action::Test(_)) => Destination::Nowhere,
            (Some(path), _) if path.as_os_str() != "-" => Destination::File(path),
            (Some(_), _) => Destination::Stdout,
            (None, _) if args.stdout || !action.converts() => Destination::Stdout,
            (None, Action::Range { .. }) if args.files.iter().any(|f| f.as_os_str() != "-") => {
                bail!(
                    "--offset and --length need -c or -o, so that a part is not taken for the whole"
                )
            }
            (None, _) => args.output_dir.map_or(Destination::Beside, Destination::Mirror),
        };
        Ok(Self {
            remove: args.rm && matches!(action, Action::Compress(_) | Action::Decompress(_)),
            live: action.writes_huff() && args.flush_interval.is_some(),
            block_summary: args.verbose && format.is_huff() && level.is_some_and(|level| level > 1),
            action,
            files: args.files,
            destination,
            dictionaries: args.dictionary,
            reference: args.patch_from,
            limits,
            format,
            recursive,
            force: args.force,
            holes: !args.no_sparse,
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
        use inspect::Format::{Bits, Json, Text};

        let report = self.report_format()?;
        let format = report.unwrap_or(Text);
        if self.bench {
            ensure!(matches!(format, Text | Json), "--bench prints text or json");
            return Ok(Action::Bench(self.sweep()?, format));
        }
        let lists = self.block_size.len() > 1 || self.window.len() > 1;
        ensure!(!lists, "only --bench takes a list for --block-size or --window");
        ensure!(self.append || !self.sync, "--sync goes with --append");
        let offset = self.offset.unwrap_or(Offset::FromStart(0));
        let length = self.length.unwrap_or(u64::MAX);
        self.check_format()?;
        Ok(match self {
            Self { explain: true, .. } => Action::Explain(format),
            Self { decompress: true, .. } if report == Some(Bits) => self.decoding_bits()?,
            _ if report.is_some() => {
                bail!("that --format goes with --explain or --bench, or as --format bits with -d")
            }
            Self { completions: Some(shell), .. } => Action::Completions(*shell),
            Self { man: true, .. } => Action::Man,
            Self { train: true, .. } => Action::Train(self.training()?),
            Self { list: true, .. } => Action::List,
            Self { test: true, .. } => Action::Test(self.decoding_any()),
            Self { salvage: true, .. } => Action::Salvage,
            Self { append: true, .. } => Action::Append(self.appending()?),
            Self { follow: true, .. } => {
                let is_one_file = matches!(&self.files[..], [file] if file.as_os_str() != "-");
                ensure!(is_one_file, "--follow takes one file; -dc alone keeps up with a pipe");
                Action::Follow { offset, length }
            }
            _ if self.offset.is_some() || self.length.is_some() => {
                Action::Range { decoding: self.decoding(), offset, length }
            }
            Self { decompress: true, .. } => {
                let to_stdout =
                    self.stdout || self.output.as_ref().is_some_and(|to| to.as_os_str() == "-");
                let passes_through = self.force && to_stdout;
                // gzip is among the formats that `-dcf` copies unchanged, unless it is named.
                let decoding = match passes_through && self.stream_format().is_huff() {
                    true => self.decoding(),
                    false => self.decoding_any(),
                };
                Action::Decompress(decoding.with_pass_through(passes_through))
            }
            _ => Action::Compress(self.encoding()?),
        })
    }

    /// The format to compress to.
    fn stream_format(&self) -> Format {
        match self.format {
            Some(FormatFlag::Stream(format)) => format,
            _ if self.patch_from.is_some() => Format::HuffV4,
            _ => Format::default(),
        }
    }

    /// Refuses a flag that needs one of huff's own formats, if another is named.
    fn check_format(&self) -> Result<()> {
        let flags = [
            (self.long.is_some(), "--long"),
            (!self.dictionary.is_empty(), "-D"),
            (self.patch_from.is_some(), "--patch-from"),
            (self.method.is_some(), "--method"),
            (self.layout.is_some(), "--layout"),
            (self.offset.is_some(), "--offset"),
            (self.length.is_some(), "--length"),
            (self.salvage, "--salvage"),
            (self.list, "-l"),
            (self.append, "--append"),
            (self.follow, "--follow"),
        ];
        let format = self.stream_format();
        match flags.into_iter().find(|&(given, _)| given && !format.is_huff()) {
            Some((_, flag)) => bail!("{flag} does not apply to --format {format}"),
            None => Ok(()),
        }
    }

    fn report_format(&self) -> Result<Option<inspect::Format>> {
        match self.format {
            Some(FormatFlag::Report(format)) => Ok(Some(format)),
            Some(FormatFlag::Stream(format)) if self.explain || self.bench => {
                bail!("--format {format} is for compressing, not for --explain or --bench")
            }
            _ => Ok(None),
        }
    }

    fn decoding_bits(&self) -> Result<Action> {
        let other_action = self.test || self.list || self.salvage || self.follow;
        let part = self.offset.is_some() || self.length.is_some();
        let tree = self.recursive || self.output_dir.is_some();
        ensure!(!(other_action || part || tree), "--format bits only decodes whole files, with -d");
        Ok(Action::DecodeBits)
    }

    fn encoding(&self) -> Result<Transfer> {
        let transfer = self.on_threads(Transfer::compress(self.options()?));
        let transfer = self.adapt.clone().into_iter().fold(transfer, Transfer::with_adaptive_level);
        Ok(self.flush_interval.into_iter().fold(transfer, Transfer::with_flush_interval))
    }

    fn appending(&self) -> Result<Appending> {
        let format = self.stream_format();
        ensure!(format.is_huff(), "--append does not apply to --format {format}");
        let Some(path) = self.output.clone().filter(|path| path.as_os_str() != "-") else {
            bail!("--append needs -o to name a file")
        };
        let options = AppendOptions::new(self.options()?).with_sync(self.sync);
        let flush_interval = self.flush_interval.unwrap_or(DEFAULT_LOG_FLUSH_INTERVAL);
        Ok(Appending { path, options, flush_interval })
    }

    fn decoding(&self) -> Transfer {
        self.on_threads(Transfer::decompress(self.limits()))
    }

    /// As [`decoding`](Self::decoding), and for gzip or the format that is named.
    fn decoding_any(&self) -> Transfer {
        let named = Some(self.stream_format()).filter(|format| !format.is_huff());
        self.decoding().with_source_format(named.unwrap_or(Format::Gzip))
    }

    fn limits(&self) -> DecodeOptions {
        decode_options(self.long.or(self.window.first().copied()))
    }

    fn training(&self) -> Result<Training> {
        ensure!(self.stdout || self.output.is_some(), "--train needs -o to name the dictionary");
        let size = self.dictionary_size.unwrap_or(DEFAULT_DICTIONARY_SIZE);
        Ok(Training { size, lines: self.lines, options: self.options()?.with_short_frames(true) })
    }

    /// The first flag given that needs LZ matching, and so implies level 2.
    fn matching_flag(&self) -> Option<&'static str> {
        let flags = [
            (self.long.is_some(), "--long"),
            (!self.dictionary.is_empty(), "-D"),
            (self.patch_from.is_some(), "--patch-from"),
            (self.train, "--train"),
            (self.adapt.is_some(), "--adapt"),
        ];
        flags.into_iter().find_map(|(given, flag)| given.then_some(flag))
    }

    fn level(&self) -> Option<u32> {
        let default = Options::default().with_format(self.stream_format()).level();
        self.level.0.or(self.matching_flag().map(|_| default.max(2)))
    }

    fn on_threads(&self, transfer: Transfer) -> Transfer {
        self.threads.and_then(NonZeroUsize::new).into_iter().fold(transfer, Transfer::with_threads)
    }

    fn options(&self) -> Result<Options> {
        ensure!(self.dictionary.len() <= 1, "compressing takes one dictionary; give -D once");
        let format = self.stream_format();
        let holds_deltas = self.patch_from.is_none() || format == Format::HuffV4;
        ensure!(holds_deltas, "--patch-from does not apply to --format {format}; use --format v4");
        let mut options = Options::default()
            .with_format(format)
            .with_method(self.method.unwrap_or_default())
            .with_filter(self.filter.unwrap_or_default())
            .with_index(format.is_huff() && !self.no_index);
        if let Some(level) = self.level() {
            options = options.with_level(level);
        }
        if let Some(flag) = self.matching_flag().filter(|_| format.is_huff()) {
            ensure!(options.level() > 1, "{flag} does not apply at level 1; use -2 or higher");
            let method = self.method.unwrap_or_default();
            ensure!(method == Method::Blockwise, "{flag} does not apply to --method {method}");
        }
        if self.short_frames {
            options = options.with_short_frames(true);
        }
        if let Some(layout) = self.layout {
            ensure!(options.level() > 1, "--layout does not apply at level 1; add -2 or higher");
            options = options.with_layout(layout);
        }
        if let Some(&size) = self.block_size.first() {
            options = options.with_block_size(size);
        }
        if let Some(window) = self.long.or(self.window.first().copied()) {
            options = options.with_window(window);
        }
        let has_no_window = format.is_huff() && self.method.is_none() && options.level() == 1;
        ensure!(
            !has_no_window || self.window.is_empty(),
            "--window does not apply at level 1; add -2 or higher, or --method window"
        );
        options.validate()?;
        Ok(options)
    }

    fn sweep(&self) -> Result<Sweep> {
        let sweep = Sweep {
            level: self.level(),
            method: self.method,
            filter: self.filter,
            layout: self.layout,
            windows: self.window.iter().copied().chain(self.long).collect(),
            block_sizes: self.block_size.clone(),
        };
        sweep.validate()?;
        Ok(sweep)
    }
}
