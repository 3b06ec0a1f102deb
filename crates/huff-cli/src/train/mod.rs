//! `--train`: makes a dictionary from samples, and measures it on some that it has not seen.

mod samples;

use std::fs;
use std::io::Write;

use anyhow::{Context, Result, anyhow, ensure};
use huff_core::{Compressor, Dictionary, Error, Options};
use tempfile::NamedTempFile;

use crate::args::{Destination, Plan};
use crate::files::{self, Guard, Sink};
use crate::report::{Escaped, Report, ratio};

/// One sample in this many is held out. A prime does not fall in step with samples that alternate.
const HOLD_OUT_PERIOD: usize = 11;

/// The flags of `--train`.
pub struct Training {
    /// The most bytes in the dictionary.
    pub size: usize,
    /// Whether each line is a sample even if there are several files.
    pub lines: bool,
    /// What the gain is measured with.
    pub options: Options,
}

pub fn train(training: &Training, plan: &Plan, report: &Report) -> Result<()> {
    // A misspelt name must not give a dictionary of the other samples.
    for path in plan.files.iter().filter(|path| path.as_os_str() != "-") {
        fs::metadata(path).with_context(|| Escaped(path).to_string())?;
    }
    let inputs = files::gather(plan, report);
    let mut guard = Guard::new(&inputs, plan);
    let mut sink = open_sink(&guard, plan)?;

    let by_line = training.lines || inputs.len() == 1;
    let contents = samples::read(&inputs, by_line, training.size, report)?;
    let (mut samples, mut held_out) = (Vec::new(), Vec::new());
    let all = contents.iter().flat_map(|all| all.split_inclusive(|&byte| by_line && byte == b'\n'));
    for (index, sample) in all.filter(|sample| *sample != b"\n").enumerate() {
        if index % HOLD_OUT_PERIOD == 0 { &mut held_out } else { &mut samples }.push(sample);
    }
    let dictionary = Dictionary::train(&samples, training.size)
        .map_err(|error| explain(error, samples.len() + held_out.len(), by_line))?;
    let gain = measure(&dictionary, &held_out, training.options)?;

    sink.write_all(dictionary.as_bytes())?;
    let (name, len, id) = (sink.name.clone(), dictionary.as_bytes().len(), dictionary.id());
    guard.commit(sink, report)?;
    let (count, unit) = (samples.len(), if by_line { "lines" } else { "files" });
    report.warning(format_args!("{name}: {len} bytes, id {id:08x}, trained on {count} {unit}"));
    report.warning(gain);
    report.warning("a dictionary holds parts of its samples: if they are secret, so is it");
    Ok(())
}

/// Only its owner may read a new dictionary. The samples' modes would not do, since a folder above
/// them may be what keeps them private.
fn open_sink(guard: &Guard, plan: &Plan) -> Result<Sink> {
    let Destination::File(path) = &plan.destination else {
        let sink = guard.stdout()?;
        let allowed = plan.force || !sink.is_terminal();
        ensure!(allowed, "a dictionary is not written to a terminal; use -o, or -f to force it");
        return Ok(sink);
    };
    let private = NamedTempFile::new().context("cannot make a temporary file")?;
    guard.create(path, Some(private.as_file()), false)
}

/// Counts the samples that are held out among those that are needed.
fn explain(error: Error, given: usize, by_line: bool) -> anyhow::Error {
    let Error::TooFewSamples { needed, .. } = error else { return error.into() };
    let needed = needed + needed.div_ceil(HOLD_OUT_PERIOD - 1);
    let advice = match by_line {
        true => "each line is one",
        false => "each file is one, or each line with --lines",
    };
    anyhow!(
        "training needs at least {needed} samples that are not empty, and got {given}; {advice}"
    )
}

/// Describes the sizes of `samples`, each as a frame of its own, without and with `dictionary`.
fn measure(dictionary: &Dictionary, samples: &[&[u8]], options: Options) -> Result<String> {
    let total = |mut compressor: Compressor| -> Result<usize, Error> {
        samples.iter().map(|sample| Ok(compressor.compress(sample)?.len())).sum()
    };
    let without = total(Compressor::new(options))?;
    let with = total(Compressor::new(options).with_dictionary(dictionary))?;
    let raw_len: usize = samples.iter().map(|sample| sample.len()).sum();
    let share = |len: usize| ratio(len as u128, raw_len as u128);
    Ok(format!(
        "{} held out, of {raw_len} bytes, compress at -{} to {} with it and {} without: a gain of {:.2}x",
        samples.len(),
        options.level(),
        share(with),
        share(without),
        without as f64 / with as f64,
    ))
}
