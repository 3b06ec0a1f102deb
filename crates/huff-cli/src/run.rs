//! Carries out a plan, one source at a time.

use std::fs;
use std::io::{self, BufWriter, IsTerminal, Write};

use anyhow::{Context, Result, ensure};
use huff_core::DecodeOptions;
use huff_core::io::{Loss, salvage};

use crate::args::{self, Action, Destination, Plan};
use crate::coding::{self, Coder};
use crate::files::{self, Guard, Input, Sink, Source};
use crate::inspect;
use crate::list::Listing;
use crate::report::{Report, ratio};

const TEXT_BUFFER_LEN: usize = 64 << 10;

pub fn run(plan: &Plan, report: &Report) -> Result<()> {
    match plan.action {
        Action::Completions(shell) => Ok(Sink::stdout()?.write_all(&args::completions(shell))?),
        Action::Man => buffered(&mut Sink::stdout()?, |out| Ok(args::write_man_page(out)?)),
        _ => run_sources(plan, report),
    }
}

/// One bad source is reported, and does not stop the rest.
fn run_sources(plan: &Plan, report: &Report) -> Result<()> {
    let inputs = files::gather(plan, report);
    if shows_progress(plan, &inputs) {
        let add = |sum: u64, input: &Input| sum.checked_add(input.len?);
        report.expect(inputs.iter().try_fold(0, add));
    }
    let mut runner = Runner {
        plan,
        report,
        guard: Guard::new(&inputs, plan.force),
        coder: Coder::new(plan.threads)?,
        listing: Listing::default(),
    };
    for input in &inputs {
        if let Err(error) = runner.process(input) {
            report.error(format_args!("{input}: {error:#}"));
        }
    }
    Ok(runner.listing.finish(&mut Sink::stdout()?)?)
}

/// A bar needs work that reads all of its input, and a terminal that nothing else is using.
fn shows_progress(plan: &Plan, inputs: &[Input]) -> bool {
    let reads_all = matches!(
        plan.action,
        Action::Compress { flush_interval: None, .. }
            | Action::Decompress
            | Action::Salvage
            | Action::Test
    );
    let uses_stdin = inputs.iter().any(|input| input.path.is_none());
    let uses_stdout = match plan.destination {
        Destination::Beside => uses_stdin,
        Destination::Stdout => true,
        Destination::File(_) | Destination::Nowhere => false,
    };
    let shared =
        (uses_stdin && io::stdin().is_terminal()) || (uses_stdout && io::stdout().is_terminal());
    reads_all && !shared
}

struct Runner<'a> {
    plan: &'a Plan,
    report: &'a Report,
    guard: Guard,
    coder: Coder,
    listing: Listing,
}

impl Runner<'_> {
    fn process(&mut self, input: &Input) -> Result<()> {
        let Plan { action, force, remove, .. } = self.plan;
        let mut source = Source::open(input, self.report)?;
        ensure!(
            *force || !action.reads_huff() || !source.is_terminal(),
            "compressed data is not read from a terminal; use -f to force it, or -h for help"
        );
        let mut sink = self.open_sink(input, &source)?;
        ensure!(
            *force || !action.writes_huff() || !sink.is_terminal(),
            "compressed data is not written to a terminal; use -f to force it, or -h for help"
        );
        self.transfer(input, &mut source, &mut sink)?;

        let (name, read, written) = (sink.name.clone(), source.read, sink.written);
        let file = input.path.as_deref().filter(|_| source.metadata.is_file());
        let model = file.filter(|_| action.converts()).map(|_| &source.metadata);
        let placed = self.guard.commit(sink, model, *remove && file.is_some(), self.report)?;
        let share = match action {
            Action::Compress { .. } => Some(ratio(written.into(), read.into())),
            Action::Decompress | Action::Test => Some(ratio(read.into(), written.into())),
            _ => None,
        };
        if let Some(share) = share {
            self.report
                .detail(format_args!("{input}: {read} -> {written} bytes ({share}), {name}"));
        }
        if let Some(path) = input.path.as_deref().filter(|_| *remove) {
            if !placed {
                self.report
                    .warning(format_args!("{input}: kept, as the output is a stream or a device"));
            } else if !fs::symlink_metadata(path).context("not removed")?.is_file() {
                self.report.warning(format_args!("{input}: kept, as it is not a regular file"));
            } else {
                source.remove(path)?;
            }
        }
        Ok(())
    }

    fn open_sink(&self, input: &Input, source: &Source<'_>) -> Result<Sink> {
        let path = match (&self.plan.destination, &input.path) {
            (Destination::Nowhere, _) => return Ok(Sink::nowhere()),
            (Destination::Stdout, _) | (Destination::Beside, None) => return self.guard.stdout(),
            (Destination::File(path), _) => return self.guard.create(path, true),
            (Destination::Beside, Some(path)) => path,
        };
        ensure!(source.metadata.is_file(), "is not a regular file; name an output with -o or -c");
        let target = if self.plan.action.writes_huff() {
            let again = files::is_compressed_name(path) && !self.plan.force;
            ensure!(
                !again,
                "already ends in .huff; use -d to restore it, or -f to compress it again"
            );
            files::compressed_name(path)
        } else {
            files::restored_name(path)
                .context("does not end in .huff; name an output with -o or -c")?
        };
        self.guard.create(&target, false)
    }

    fn transfer(&mut self, input: &Input, source: &mut Source<'_>, sink: &mut Sink) -> Result<()> {
        match &self.plan.action {
            Action::Compress { options, flush_interval } => {
                Ok(self.coder.compress(source, sink, *options, *flush_interval)?)
            }
            Action::Decompress | Action::Test => Ok(self.coder.decompress(source, sink)?),
            Action::Range { offset, length } => Ok(coding::range(source, sink, *offset, *length)?),
            Action::Salvage => buffered(sink, |out| {
                let report = |loss| self.report.error(format_args!("{input}: {}", describe(&loss)));
                Ok(salvage(source, out, DecodeOptions::default(), report).map(drop)?)
            }),
            Action::List => self.listing.add(input, source, sink),
            Action::Explain(format) => inspect::explain(source, *format, sink),
            Action::DecodeBits => buffered(sink, |out| inspect::decode_bits(source, out)),
            Action::Bench(sweep, format) => inspect::bench(source, sweep, *format, sink),
            Action::Completions(_) | Action::Man => Ok(()),
        }
    }
}

fn buffered(sink: &mut Sink, work: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(TEXT_BUFFER_LEN, sink);
    work(&mut out)?;
    Ok(out.flush()?)
}

fn describe(Loss { compressed, plain, exact, .. }: &Loss) -> String {
    let zeros = format!("output bytes {plain:?} are lost and filled with zeros");
    let cost = match (plain.is_empty(), exact) {
        (true, true) => "no data is lost".to_owned(),
        (true, false) => format!("an unknown amount may be missing at output byte {}", plain.start),
        (false, true) => zeros,
        (false, false) => format!("{zeros}, and more may be missing there"),
    };
    match compressed.is_empty() {
        true => format!("input is missing at byte {}: {cost}", compressed.start),
        false => format!("damage at input bytes {compressed:?}: {cost}"),
    }
}
