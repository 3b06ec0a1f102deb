//! The `huff` command.
//!
//! `args` turns the command line into a plan, and `run` carries it out file by file. `files` holds
//! the rules that keep data safe, and `coding` joins a source to a sink through the libraries.

mod args;
mod coding;
mod dictionaries;
mod files;
mod inspect;
mod limits;
mod list;
mod log;
mod platform;
mod report;
mod run;
mod train;

use std::process::ExitCode;

fn main() -> ExitCode {
    let plan = args::parse();
    let report = report::Report::new(plan.verbosity);
    if let Err(error) = run::run(&plan, &report) {
        report.error(format_args!("{error:#}"));
    }
    report.finish()
}
