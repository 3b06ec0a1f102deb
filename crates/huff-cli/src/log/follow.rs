//! `--follow`.

use std::io::{BufRead, Write};

use anyhow::Result;
use huff_core::Dictionary;
use huff_core::io::log::Follower;

use crate::args::{Offset, Plan};
use crate::files::{Guard, Input};
use crate::limits::with_advice;
use crate::report::{Escaped, Report};

/// Prints `length` bytes of the plan's one file from `offset`, as they are written.
pub fn follow(
    plan: &Plan,
    (offset, mut length): (Offset, u64),
    dictionaries: &[Dictionary],
    mut inputs: Vec<Input>,
    report: &Report,
) -> Result<()> {
    let (path, name) = (&plan.files[0], Escaped(&plan.files[0]));
    match Input::named(path) {
        Ok(input) => {
            anyhow::ensure!(input.len.is_some(), "{name}: --follow needs a regular file");
            inputs.push(input);
        }
        Err(_) if !path.try_exists().unwrap_or(true) => {
            report.warning(format_args!("{name}: waiting for it to appear"));
        }
        // The follower reports why it cannot be opened.
        Err(_) => {}
    }
    let mut guard = Guard::new(&inputs, plan);
    let mut sink = guard.stdout()?;
    let follower = Follower::with_options(path, plan.limits);
    let follower = dictionaries.iter().fold(follower, Follower::with_dictionary);
    let mut follower = match offset {
        Offset::FromStart(offset) => follower.with_offset(offset),
        Offset::FromEnd(len) => follower.with_last(len),
    };
    while length > 0 {
        let data = follower.fill_buf();
        let data = data.map_err(|error| with_advice(error.into()).context(name.to_string()))?;
        let len = length.min(data.len() as u64);
        sink.write_all(&data[..len as usize]).and_then(|()| sink.flush())?;
        follower.consume(len as usize);
        length -= len;
    }
    guard.commit(sink, report)
}
