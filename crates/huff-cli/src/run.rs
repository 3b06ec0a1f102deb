//! Carries out a plan, one source at a time.

use std::fs;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use huff_core::io::Loss;
use huff_stream::internal::Sizes;

use crate::args::{self, Action, Destination, Offset, Plan};
use crate::coding::Coding;
use crate::files::{self, Guard, Input, Sink, Source};
use crate::limits::with_advice;
use crate::list::{BlockSummary, Listing, NO_PIPE};
use crate::platform::FileId;
use crate::report::{Report, ratio};
use crate::{dictionaries, inspect, log, platform, train};

const TEXT_BUFFER_LEN: usize = 64 << 10;

pub fn run(plan: &Plan, report: &Report) -> Result<()> {
    platform::heed_signals_as_first_process()?;
    let (dictionaries, mut dictionary_files) = dictionaries::load(&plan.dictionaries)?;
    let reference = plan.reference.as_deref().map(dictionaries::open_reference).transpose()?;
    let (reference, reference_file) = reference.unzip();
    let mut inputs = match &plan.action {
        Action::Train(training) => return train::train(training, plan, report),
        &Action::Follow { offset, length } => {
            return log::follow(plan, (offset, length), &dictionaries, dictionary_files, report);
        }
        Action::Completions(_) | Action::Man => Vec::new(),
        _ => files::gather(plan, report),
    };
    if shows_progress(plan, &inputs) {
        let add = |sum: u64, input: &Input| sum.checked_add(input.len?);
        report.expect(inputs.iter().try_fold(0, add));
    }
    let listing = Listing::new(plan.verbosity);
    let sources = inputs.len();
    let reference_id = reference_file.as_ref().and_then(|file| file.id);
    inputs.append(&mut dictionary_files);
    inputs.extend(reference_file);
    if let (Action::Append(appending), 1) = (&plan.action, sources) {
        log::append(appending, &inputs, &dictionaries, report);
        return Ok(());
    }
    let guard = Guard::new(&inputs, plan);
    let (inputs, dictionary_files) = inputs.split_at(sources);
    let coding = Coding { limits: plan.limits, dictionaries, reference };
    let mut runner =
        Runner { plan, report, coding, dictionary_files, reference_id, guard, listing };
    // One bad source is reported, and does not stop the rest.
    for input in inputs {
        if let Err(error) = runner.process(input).map_err(with_advice) {
            report.error(format_args!("{input}: {error:#}"));
        }
    }
    runner.finish()
}

/// A bar needs work that reads all of its input, and a terminal that nothing else is using.
fn shows_progress(plan: &Plan, inputs: &[Input]) -> bool {
    let reads_all = matches!(
        plan.action,
        Action::Compress(_) | Action::Decompress(_) | Action::Salvage | Action::Test(_)
    );
    let uses_stdin = inputs.iter().any(|input| input.path.is_none());
    let uses_stdout = match plan.destination {
        Destination::Beside => uses_stdin,
        Destination::Stdout => true,
        Destination::File(_) | Destination::Mirror(_) | Destination::Nowhere => false,
    };
    let shared =
        (uses_stdin && io::stdin().is_terminal()) || (uses_stdout && io::stdout().is_terminal());
    reads_all && !plan.live && !shared
}

/// What to report about one source.
#[derive(Default)]
struct Done {
    /// Set if all of it was compressed or decompressed.
    sizes: Option<Sizes>,
    /// Its totals by block type, if they were asked for.
    blocks: Vec<String>,
    /// Whether zeros followed its last frame.
    padded: bool,
}

/// What `--rm` does with a source, once its output has its name.
enum Removal {
    Verified,
    /// It stays for this reason, with a warning.
    Kept(&'static str),
    /// It stays, and that is a failure.
    Refused(anyhow::Error),
}

struct Runner<'a> {
    plan: &'a Plan,
    report: &'a Report,
    coding: Coding,
    dictionary_files: &'a [Input],
    reference_id: Option<FileId>,
    guard: Guard,
    listing: Listing,
}

impl Runner<'_> {
    fn process(&mut self, input: &Input) -> Result<()> {
        let Plan { action, force, remove, .. } = self.plan;
        // Before it is opened, since opening a FIFO waits for a writer.
        self.check_kind(input)?;
        let source = Source::open(input, self.report)?;
        ensure!(
            *force || !action.reads_huff() || !source.is_terminal(),
            "compressed data is not read from a terminal; use -f to force it, or -h for help"
        );
        let mut sink = self.open_sink(input, &source)?;
        ensure!(
            *force || !action.writes_huff() || !sink.is_terminal(),
            "compressed data is not written to a terminal; use -f to force it, or -h for help"
        );
        let done = self.transfer(input, &source, &mut sink);
        // An output that stays after a failure holds all the good data, even if that ends in zeros.
        let flushed = sink.flush();
        let (done, ()) = (done?, flushed?);
        let removal = match input.path.as_deref().filter(|_| *remove) {
            Some(path) => Some((path, self.decide_removal(input, &source, &mut sink, &done)?)),
            None => None,
        };
        let name = sink.name.clone();
        self.guard.commit(sink, self.report)?;
        self.report_done(input, &name, &done);
        match removal {
            Some((path, Removal::Verified)) => return source.remove(path),
            Some((_, Removal::Refused(error))) => return Err(error),
            Some((_, Removal::Kept(reason))) => {
                self.report.warning(format_args!("{input}: kept, as {reason}"));
            }
            None => {}
        }
        Ok(())
    }

    /// Compares the output on disk with a source that `--rm` may remove. If they differ it fails,
    /// so that the output never takes its name.
    fn decide_removal(
        &self,
        input: &Input,
        source: &Source<'_>,
        sink: &mut Sink,
        done: &Done,
    ) -> Result<Removal> {
        let (Some(path), Some(output)) = (&input.path, sink.read_back()?) else {
            return Ok(Removal::Kept("the output is a stream or a device"));
        };
        if self.reference_id.is_some_and(|id| input.id == Some(id)) {
            return Ok(Removal::Kept("it is the reference"));
        } else if self.dictionary_files.iter().any(|file| file.id == input.id) {
            return Ok(Removal::Kept("it is the dictionary"));
        } else if done.padded {
            return Ok(Removal::Kept("a crash may have left those zeros in place of data"));
        } else if fs::symlink_metadata(path).is_ok_and(|entry| !entry.is_file()) {
            return Ok(Removal::Kept("it is not a regular file"));
        }
        let verified = match &self.plan.action {
            Action::Compress(transfer) => self.coding.verify(transfer, output, &source.file),
            Action::Decompress(transfer) => self.coding.verify(transfer, &source.file, output),
            _ => return Ok(Removal::Kept("the output does not hold all of it")),
        };
        // A source that has changed differs through no fault of the output.
        if let Err(error) = source.check_unchanged(path) {
            return Ok(Removal::Refused(error));
        }
        verified.context("not removed, because its output could not be verified against it")?;
        Ok(Removal::Verified)
    }

    fn report_done(&self, input: &Input, output: &str, done: &Done) {
        if let Some(Sizes { read, written, .. }) = done.sizes {
            let (compressed, uncompressed) =
                if self.plan.action.writes_huff() { (written, read) } else { (read, written) };
            let share = ratio(compressed.into(), uncompressed.into());
            self.report
                .detail(format_args!("{input}: {read} -> {written} bytes ({share}), {output}"));
        }
        done.blocks.iter().for_each(|line| self.report.detail(line));
        if done.padded {
            self.report.warning(format_args!("{input}: zeros after the last frame are ignored"));
        }
    }

    /// Refuses a source that is not a regular file, where the work needs one.
    fn check_kind(&self, input: &Input) -> Result<()> {
        let lists = matches!(self.plan.action, Action::List);
        ensure!(!lists || input.seekable, NO_PIPE);
        let by_name = matches!(self.plan.destination, Destination::Beside | Destination::Mirror(_));
        let unfit = by_name && input.path.is_some() && input.len.is_none();
        ensure!(!unfit, "is not a regular file; name an output with -o or -c");
        Ok(())
    }

    fn open_sink(&self, input: &Input, source: &Source<'_>) -> Result<Sink> {
        let is_file = input.path.is_some() && source.is_regular();
        let sync = is_file && self.plan.remove;
        let path = match (&self.plan.destination, &input.path) {
            (Destination::Nowhere, _) => return Ok(Sink::nowhere()),
            (Destination::File(path), _) => path.clone(),
            (Destination::Stdout, _) | (_, None) => return self.guard.stdout(),
            (Destination::Beside, Some(path)) => self.name_beside(path)?,
            (Destination::Mirror(root), Some(path)) => {
                files::mirror(root, &self.name_beside(path)?, sync, self.report)?
            }
        };
        let original = (is_file && self.plan.action.converts()).then_some(&source.file);
        self.guard.create(&path, original, sync)
    }

    fn name_beside(&self, path: &Path) -> Result<PathBuf> {
        let (format, extension) = (self.plan.format, files::extension(self.plan.format));
        if !self.plan.action.writes_huff() {
            return files::decompressed_name(path, format).with_context(|| {
                format!("does not end in .{extension}; name an output with -o or -c")
            });
        }
        let again = files::is_compressed_name(path, format) && !self.plan.force;
        ensure!(
            !again,
            "already ends in .{extension}; use -d to decompress it, or -f to compress it again"
        );
        Ok(files::compressed_name(path, format))
    }

    fn transfer(
        &mut self,
        input: &Input,
        mut source: &Source<'_>,
        sink: &mut Sink,
    ) -> Result<Done> {
        let mut done = Done::default();
        match &self.plan.action {
            Action::Compress(transfer) if self.plan.block_summary => {
                let mut summary = BlockSummary::new(sink);
                done.sizes = Some(self.coding.transfer(transfer, source, &mut summary)?);
                done.blocks = summary.finish()?;
            }
            Action::Compress(transfer) | Action::Decompress(transfer) | Action::Test(transfer) => {
                let sizes = self.coding.transfer(transfer, source, sink)?;
                (done.sizes, done.padded) = (Some(sizes), sizes.trailing_zeros > 0);
            }
            &Action::Range { ref decoding, offset: Offset::FromStart(offset), length } => {
                done.padded = self.coding.range(decoding, source, sink, offset, length)?;
            }
            &Action::Range { offset: Offset::FromEnd(len), length, .. } => {
                self.coding.end(source, sink, len, length)?;
            }
            Action::Salvage => {
                let report =
                    |loss: &_| self.report.error(format_args!("{input}: {}", describe(loss)));
                done.padded =
                    buffered(sink, |out| Ok(self.coding.salvage(source, out, report)?))?;
            }
            Action::List => done.padded = self.listing.add(input, source, sink)?,
            Action::Explain(format) => inspect::explain(&mut source, *format, sink)?,
            Action::DecodeBits => buffered(sink, |out| inspect::decode_bits(&mut source, out))?,
            Action::Bench(sweep, format) => inspect::bench(&mut source, sweep, *format, sink)?,
            Action::Train(_) | Action::Append(_) | Action::Follow { .. } => {}
            Action::Completions(_) | Action::Man => {}
        }
        Ok(done)
    }

    /// Prints what belongs to no one source.
    fn finish(mut self) -> Result<()> {
        let mut text = Vec::new();
        match self.plan.action {
            Action::Completions(shell) => text = args::completions(shell),
            Action::Man => args::write_man_page(&mut text)?,
            _ => self.listing.finish(&mut text)?,
        }
        if !text.is_empty() {
            let mut sink = self.guard.stdout()?;
            sink.write_all(&text)?;
            self.guard.commit(sink, self.report)?;
        }
        Ok(())
    }
}

fn buffered<T>(sink: &mut Sink, work: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let mut out = BufWriter::with_capacity(TEXT_BUFFER_LEN, sink);
    let value = work(&mut out)?;
    out.flush()?;
    Ok(value)
}

fn describe(Loss { compressed, plain: lost, exact, .. }: &Loss) -> String {
    let zeros = format!("output bytes {lost:?} are lost and filled with zeros");
    let cost = match (lost.is_empty(), exact) {
        (true, true) => "no data is lost".to_owned(),
        (true, false) => format!("an unknown amount may be missing at output byte {}", lost.start),
        (false, true) => zeros,
        (false, false) => format!("{zeros}, and more may be missing there"),
    };
    match compressed.is_empty() {
        true => format!("input is missing at byte {}: {cost}", compressed.start),
        false => format!("damage at input bytes {compressed:?}: {cost}"),
    }
}
