//! The one definition of the command line. Help, completions and the man page all come from it.

mod level;
mod plan;
mod values;

use std::env;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{ArgGroup, CommandFactory, Parser, ValueHint};
use huff_core::{Filter, Layout, Method};

use crate::inspect::Format;
pub use plan::{Action, Destination, Plan};

const EXAMPLES: &str = "\
Examples:
  huff model.bin                    write model.bin.huff, and keep model.bin
  huff -2 app.log                   look for repeats too, as text and tables need
  huff -d model.bin.huff            restore model.bin
  huff -r --rm logs                 compress a tree, and remove the originals
  tar -I huff -cf src.tar.huff src  archive a folder
  huff -dc --offset 1G --length 4K big.huff
                                    print 4 KiB from the middle
  tail -f app.log | huff --flush-interval 100ms > app.log.huff
                                    follow a log

A SIZE is a number of bytes, or has a binary unit: 64K, 64k, 64KiB, 2M, 1G.
The exit status is 0 on success, 1 on failure and 2 on wrong usage.";

const COMPRESSION: &str = "Compression";
const RECOVERY: &str = "Parts and damaged files";
const INSPECTION: &str = "Inspection";
const SETUP: &str = "Setup";

static VERSION: LazyLock<String> = LazyLock::new(|| {
    format!("{} ({} kernels)", env!("CARGO_PKG_VERSION"), huff_core::kernel_tier())
});

/// Compress and restore files and pipes with fast Huffman coding
#[derive(Debug, Parser)]
#[command(name = "huff", version = VERSION.as_str(), after_help = EXAMPLES)]
#[command(args_override_self = true)]
#[command(group(ArgGroup::new("mode").args(["test", "list", "explain", "bench", "completions", "man"])))]
#[command(group(ArgGroup::new("part").args(["offset", "length"]).multiple(true)))]
struct Args {
    /// The files to read. With none, or for -, standard input goes to standard output
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath)]
    files: Vec<PathBuf>,

    /// Restore FILE from FILE.huff
    #[arg(short, long, conflicts_with_all = ["explain", "bench"])]
    decompress: bool,
    /// Verify each file, and write nothing
    #[arg(short, long)]
    test: bool,
    /// Show each file's frames, what decoding them needs, their sizes and ratio
    #[arg(short, long)]
    list: bool,
    /// Write to standard output
    #[arg(short = 'c', long)]
    stdout: bool,
    /// Write to this file
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(conflicts_with_all = ["stdout", "recursive", "test", "list", "completions", "man"])]
    output: Option<PathBuf>,
    /// Write under this folder, each output at its source's path
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    #[arg(conflicts_with_all = ["stdout", "output", "mode", "part", "format"])]
    output_dir: Option<PathBuf>,
    /// Overwrite files, and use a terminal for compressed data; with -dc, pass on other data as it is
    #[arg(short, long)]
    force: bool,
    /// Take the files in folders, following no symbolic link
    #[arg(short, long, conflicts_with_all = ["explain", "bench", "format"])]
    recursive: bool,
    /// Keep each source (the default)
    #[arg(short, long, overrides_with = "rm")]
    keep: bool,
    /// Remove each source once its output is safely on disk
    #[arg(long)]
    rm: bool,
    /// Write long runs of zeros out, and leave no holes
    #[arg(long)]
    no_sparse: bool,
    /// Code on N threads [default: 0, for all cores]
    #[arg(short = 'T', long, value_name = "N")]
    threads: Option<usize>,
    /// Show errors only
    #[arg(short, long, overrides_with = "verbose")]
    quiet: bool,
    /// Show a line for each file; with -l, or -2 and above, also what its blocks were given
    #[arg(short, long)]
    verbose: bool,

    #[command(flatten)]
    level: level::Level,
    /// The coding scheme [default: blockwise]
    #[arg(long, value_name = "NAME", help_heading = COMPRESSION)]
    #[arg(value_parser = values::named(Method::ALL, Method::name))]
    method: Option<Method>,
    /// How blockwise rearranges numeric data [default: auto]
    #[arg(long, value_name = "NAME", help_heading = COMPRESSION)]
    #[arg(value_parser = values::named(Filter::ALL, Filter::name))]
    filter: Option<Filter>,
    /// With -2 and above, the length or fields of numeric records, such as 22 or u64,f32x3 [default: found]
    #[arg(long, value_name = "FIELDS", help_heading = COMPRESSION)]
    layout: Option<Layout>,
    /// Bytes per block, from 256 to 16M, or to 1M from -2 [default: 32K, or 256K from -2]
    #[arg(long, value_name = "SIZE", help_heading = COMPRESSION)]
    #[arg(value_parser = values::small_size, value_delimiter = ',', action = clap::ArgAction::Set)]
    block_size: Vec<usize>,
    /// How far back -2 and above look [default: 1M], or the window method [default: 4K]
    #[arg(long, value_name = "SIZE", help_heading = COMPRESSION)]
    #[arg(value_parser = values::small_size, value_delimiter = ',', action = clap::ArgAction::Set)]
    window: Vec<usize>,
    /// Leave out the seek index
    #[arg(long, help_heading = COMPRESSION)]
    no_index: bool,
    /// Pass on what a pipe has delivered within this time, such as 100ms or 2s. The lengths
    /// then leak what each part has in common with earlier ones: keep secrets and untrusted text apart
    #[arg(long, value_name = "TIME", value_parser = values::duration, help_heading = COMPRESSION)]
    flush_interval: Option<Duration>,

    /// With -d, begin at this offset of the restored data
    #[arg(long, value_name = "SIZE", value_parser = values::size, help_heading = RECOVERY)]
    #[arg(requires = "decompress", conflicts_with_all = ["mode", "format"])]
    offset: Option<u64>,
    /// With -d, restore at most this much
    #[arg(long, value_name = "SIZE", value_parser = values::size, help_heading = RECOVERY)]
    #[arg(requires = "decompress", conflicts_with_all = ["mode", "format"])]
    length: Option<u64>,
    /// With -d, restore what is intact, with zeros for the rest, and list the losses
    #[arg(long, help_heading = RECOVERY)]
    #[arg(requires = "decompress", conflicts_with_all = ["mode", "part", "format"])]
    salvage: bool,

    /// Show FILE's byte counts, optimal code, tree and entropy
    #[arg(long, help_heading = INSPECTION)]
    explain: bool,
    /// Compare the levels and methods on FILE; --window and --block-size then take lists, such as 4K,64K
    #[arg(long, help_heading = INSPECTION)]
    bench: bool,
    /// The form of --explain or --bench; -d reads the bits form back [default: text]
    #[arg(long, value_enum, help_heading = INSPECTION)]
    #[arg(conflicts_with_all = ["test", "list", "completions", "man"])]
    format: Option<Format>,

    /// Print the completion script for a shell
    #[arg(long, value_name = "SHELL", help_heading = SETUP, conflicts_with = "files")]
    completions: Option<clap_complete::Shell>,
    /// Print the man page
    #[arg(long, help_heading = SETUP, conflicts_with = "files")]
    man: bool,
}

/// Reads the command line. On wrong usage it exits with status 2.
pub fn parse() -> Plan {
    level::check_digits(env::args_os())
        .and_then(|()| Plan::try_from(Args::parse()))
        .unwrap_or_else(|cause| Args::command().error(ErrorKind::ArgumentConflict, cause).exit())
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
