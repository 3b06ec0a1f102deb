//! The command line: `flags` defines it, and `plan` works out what the flags mean together.

mod flags;
mod format;
mod level;
mod plan;
mod values;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use self::flags::Args;
pub use self::flags::{completions, write_man_page};
pub use self::plan::{Action, Destination, Plan};
pub use self::values::{Offset, format_size};
use crate::platform;

/// Reads the command line. On wrong usage it exits with status 2.
pub fn parse() -> Plan {
    let words: Vec<_> = platform::arguments().collect();
    level::check_digits(&words, &Args::command())
        .and_then(|()| Plan::try_from(Args::parse_from(words)))
        .unwrap_or_else(|cause| Args::command().error(ErrorKind::ArgumentConflict, cause).exit())
}
