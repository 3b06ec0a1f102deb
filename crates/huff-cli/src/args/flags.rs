//! The one definition of the command line. Help, completions and the man page all come from it.

use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Duration;

use clap::{ArgGroup, CommandFactory, Parser, ValueHint};
use huff_core::{Filter, Layout, Method};

use super::format::FormatFlag;
use super::level::{COMPRESSION, Level};
use super::values;

const EXAMPLES: &str = "\
Examples:
  huff model.bin                    write model.bin.huff, and keep model.bin
  huff -2 app.log                   add LZ matching, which text needs
  huff --format=v4 sales.csv        store tables, JSON and logs as columns
  huff --format=gzip app.log        write app.log.gz, which any gzip reads
  huff -d model.bin.huff            decompress it to model.bin
  huff -r --rm logs                 compress a tree, and remove the originals
  tar -I huff -cf src.tar.huff src  archive a folder
  huff --long backup.tar            find repeats up to 128 MiB apart
  huff --patch-from old.tar new.tar write a delta; -d needs old.tar too
  huff --adapt <db | ssh host 'huff -d >db'
                                    compress as hard as the link leaves time for
  huff --train samples -o api.dict  train a dictionary for small messages
  huff -D api.dict request.json     compress with it; -d needs it too
  huff -dc --offset 1G --length 4K big.huff
                                    print 4 KiB from the middle
  app | huff -2 --append -o app.log.huff
                                    write a log that survives a crash
  huff -dc --offset=-4K --follow app.log.huff
                                    print its end, and then what is added

A SIZE is a number of bytes, or has a binary unit: 64K, 64k, 64KiB, 2M, 1G.
The exit status is 0 on success, 1 on failure and 2 on wrong usage.";

const DICTIONARIES: &str = "Small messages";
const LOGS: &str = "Live logs";
const RECOVERY: &str = "Parts and damaged files";
const INSPECTION: &str = "Inspection";
const SETUP: &str = "Setup";

const RELEASE: &str = concat!(env!("CARGO_PKG_VERSION"), ", reads format versions 1 to 4");

static VERSION: LazyLock<String> =
    LazyLock::new(|| format!("{RELEASE} ({} kernels)", huff_core::kernel_tier()));

/// Compress and decompress files and pipes, with fast Huffman coding and LZ matching
#[derive(Debug, Parser)]
#[command(name = "huff", version = VERSION.as_str(), after_help = EXAMPLES)]
#[command(args_override_self = true)]
#[command(group(ArgGroup::new("mode").args(["test", "list", "explain", "bench", "train", "completions", "man"])))]
#[command(group(ArgGroup::new("part").args(["offset", "length"]).multiple(true)))]
pub struct Args {
    /// The files to read. With none, or for -, standard input goes to standard output
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath)]
    pub files: Vec<PathBuf>,

    /// Decompress FILE.huff or FILE.gz to FILE
    #[arg(short, long, conflicts_with_all = ["explain", "bench", "train"])]
    pub decompress: bool,
    /// Verify each file, and write nothing
    #[arg(short, long)]
    pub test: bool,
    /// Show each file's frame count, method, sizes and ratio
    #[arg(short, long)]
    pub list: bool,
    /// Write to standard output
    #[arg(short = 'c', long)]
    pub stdout: bool,
    /// Write to this file
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(conflicts_with_all = ["stdout", "test", "list", "completions", "man"])]
    pub output: Option<PathBuf>,
    /// Write under this folder, each output at its source's path
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    #[arg(conflicts_with_all = ["stdout", "output", "mode", "part"])]
    pub output_dir: Option<PathBuf>,
    /// Overwrite files, and allow compressed data on a terminal; with -dc, copy other formats unchanged, gzip too
    #[arg(short, long)]
    pub force: bool,
    /// Process the files in folders, without following symbolic links
    #[arg(short, long, conflicts_with_all = ["explain", "bench"])]
    pub recursive: bool,
    /// Keep each source (the default)
    #[arg(short, long, overrides_with = "rm")]
    pub keep: bool,
    /// Remove each source once its output is verified and safely on disk
    #[arg(long)]
    pub rm: bool,
    /// Write long runs of zeros, instead of making a sparse file
    #[arg(long)]
    pub no_sparse: bool,
    /// Use N threads [default: 0, for all cores]
    #[arg(short = 'T', long, value_name = "N")]
    pub threads: Option<usize>,
    /// Show errors only
    #[arg(short, long, overrides_with = "verbose")]
    pub quiet: bool,
    /// Show a line for each file; with -l, or -2 and above, also totals by block type
    #[arg(short, long)]
    pub verbose: bool,

    #[command(flatten)]
    pub level: Level,
    /// The format to compress to [default: huff], or to print with --explain or --bench [default: text]
    #[arg(long, value_enum, help_heading = COMPRESSION, conflicts_with_all = ["completions", "man"])]
    pub format: Option<FormatFlag>,
    /// Let the level follow the speed of the output, within MIN-MAX. The bytes then differ from run to run [default: 1-9]
    #[arg(long, value_name = "MIN-MAX", help_heading = COMPRESSION)]
    #[arg(value_parser = values::levels, num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "1-9", conflicts_with_all = ["explain", "bench", "train"])]
    pub adapt: Option<RangeInclusive<u32>>,
    /// The Huffman coding method [default: blockwise]
    #[arg(long, value_name = "NAME", help_heading = COMPRESSION)]
    #[arg(value_parser = values::named(Method::ALL, Method::name))]
    pub method: Option<Method>,
    /// The byte shuffle or delta that blockwise applies to numeric data; any but auto turns off records and columns [default: auto]
    #[arg(long, value_name = "NAME", help_heading = COMPRESSION)]
    #[arg(value_parser = values::named(Filter::ALL, Filter::name))]
    pub filter: Option<Filter>,
    /// With -2 and above, the length or fields of numeric records, such as 22 or u64,f32x3 [default: detected]
    #[arg(long, value_name = "FIELDS", help_heading = COMPRESSION)]
    pub layout: Option<Layout>,
    /// Bytes per block: 256 to 16M at level 1 [default: 32K], and 256 to 1M at levels 2 to 9 [default: 256K, or 1M in v4]
    #[arg(long, value_name = "SIZE", help_heading = COMPRESSION)]
    #[arg(value_parser = values::small_size, value_delimiter = ',', action = clap::ArgAction::Set)]
    pub block_size: Vec<usize>,
    /// The match window of -2 and above [default: 1M, or 4M in v4], or the history of --method window [default: 4K]
    #[arg(long, value_name = "SIZE", help_heading = COMPRESSION)]
    #[arg(value_parser = values::small_size, value_delimiter = ',', action = clap::ArgAction::Set)]
    pub window: Vec<usize>,
    /// Find repeats up to SIZE apart, 2G at most; implies -2. With -d, accept windows up to SIZE, which only one over 128M needs [default: 128M]
    #[arg(long, value_name = "SIZE", help_heading = COMPRESSION, conflicts_with = "window")]
    #[arg(value_parser = values::window, num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "128M")]
    pub long: Option<usize>,
    /// Store only what is not in OLD, a file of any size; implies --format=v4. With -d, give the same OLD
    #[arg(long, value_name = "OLD", value_hint = ValueHint::FilePath, help_heading = COMPRESSION)]
    #[arg(conflicts_with_all = ["explain", "bench", "train", "append", "follow"])]
    pub patch_from: Option<PathBuf>,
    /// Leave out the seek index
    #[arg(long, help_heading = COMPRESSION)]
    pub no_index: bool,
    /// Flush input from a pipe within this time, such as 100ms or 2s. The compressed lengths
    /// then leak what each part has in common with earlier ones: keep secrets and untrusted text apart
    #[arg(long, value_name = "TIME", value_parser = values::duration, help_heading = COMPRESSION)]
    pub flush_interval: Option<Duration>,

    /// Use FILE, trained or not, as the dictionary; implies -2 and --short-frames. With -d, give it once for each dictionary that the input may need
    #[arg(short = 'D', long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(help_heading = DICTIONARIES, conflicts_with_all = ["explain", "bench", "train"])]
    pub dictionary: Vec<PathBuf>,
    /// Write an input under one block with about 10 bytes of framing, in format version 3
    #[arg(long, help_heading = DICTIONARIES, conflicts_with = "bench")]
    pub short_frames: bool,
    /// Train a dictionary on the files and folders, or on the lines of a single file, and write it to -o
    #[arg(long, help_heading = DICTIONARIES, conflicts_with_all = ["format", "rm"])]
    pub train: bool,
    /// With --train, take each line of each file as a sample
    #[arg(long, help_heading = DICTIONARIES, requires = "train")]
    pub lines: bool,
    /// With --train, the most bytes in the dictionary, from 4K to 8M [default: 64K]
    #[arg(long, alias = "maxdict", value_name = "SIZE", value_parser = values::small_size)]
    #[arg(help_heading = DICTIONARIES, requires = "train")]
    pub dictionary_size: Option<usize>,

    /// Add to the file of -o, and first repair its end if its last writer was killed; implies --flush-interval 100ms
    #[arg(long, help_heading = LOGS, requires = "output")]
    #[arg(conflicts_with_all = ["decompress", "mode", "rm", "adapt", "stdout"])]
    pub append: bool,
    /// With --append, wait for the disk at each flush, so that flushed data survives a power cut
    #[arg(long, help_heading = LOGS)]
    pub sync: bool,
    /// With -dc, keep printing FILE as it grows, is repaired or is rotated
    #[arg(long, help_heading = LOGS, requires = "decompress")]
    #[arg(conflicts_with_all = ["mode", "salvage", "output", "output_dir", "recursive"])]
    pub follow: bool,

    /// With -d, begin at this offset of the uncompressed data; a negative one counts from the end, even in a live log
    #[arg(long, value_name = "SIZE", value_parser = values::offset, help_heading = RECOVERY)]
    #[arg(requires = "decompress", conflicts_with = "mode", allow_hyphen_values = true)]
    pub offset: Option<values::Offset>,
    /// With -d, write at most this many bytes
    #[arg(long, value_name = "SIZE", value_parser = values::size, help_heading = RECOVERY)]
    #[arg(requires = "decompress", conflicts_with = "mode")]
    pub length: Option<u64>,
    /// With -d, recover the intact blocks, write zeros for the rest, and list the losses
    #[arg(long, help_heading = RECOVERY)]
    #[arg(requires = "decompress", conflicts_with_all = ["mode", "part"])]
    pub salvage: bool,

    /// Show FILE's byte counts, optimal code, tree and entropy
    #[arg(long, help_heading = INSPECTION)]
    pub explain: bool,
    /// Compare the levels and methods on FILE; --window and --block-size then take lists, such as 4K,64K
    #[arg(long, help_heading = INSPECTION)]
    pub bench: bool,

    /// Print the completion script for a shell
    #[arg(long, value_name = "SHELL", help_heading = SETUP, conflicts_with = "files")]
    pub completions: Option<clap_complete::Shell>,
    /// Print the man page
    #[arg(long, help_heading = SETUP, conflicts_with = "files")]
    pub man: bool,
}

pub fn completions(shell: clap_complete::Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Args::command(), "huff", &mut script);
    script
}

pub fn write_man_page(out: &mut dyn Write) -> io::Result<()> {
    // The page describes the release, not the CPU that made it.
    let command = Args::command().version(env!("CARGO_PKG_VERSION")).after_help(None);
    clap_mangen::Man::new(command).render(out)?;
    // Left to the generator, the examples would be run together as one paragraph.
    let examples = EXAMPLES.trim_start_matches("Examples:\n").replace('-', "\\-");
    writeln!(out, ".SH EXAMPLES\n.nf\n{examples}\n.fi")
}
