//! The table that `-l` prints.

mod blocks;

use std::fmt::Display;
use std::io::{self, Seek, Write};

use anyhow::{Result, ensure};
use huff_core::Method;
use huff_stream::tokio::fs::Transfer;

use crate::files::Source;
use crate::report::{Verbosity, ratio};
use blocks::Census;

pub const NO_PIPE: &str = "-l reads a file from its end, so it cannot list a pipe";

/// The sums over some frames. Their lengths are only claims, so the sums are wide.
#[derive(Default)]
struct Row {
    frames: u64,
    compressed: u128,
    plain: u128,
    /// `None` if the frames differ.
    method: Option<Method>,
    indexed: u64,
}

impl Row {
    fn add(&mut self, other: &Self) {
        self.method = other.method.filter(|_| self.frames == 0 || self.method == other.method);
        self.frames += other.frames;
        self.compressed += other.compressed;
        self.plain += other.plain;
        self.indexed += other.indexed;
    }

    fn write(&self, name: &dyn Display, out: &mut dyn Write) -> io::Result<()> {
        let method = self.method.map_or("mixed", Method::name);
        let index = match self.indexed {
            0 => "no",
            count if count == self.frames => "yes",
            _ => "some",
        };
        let ratio = ratio(self.compressed, self.plain);
        line([&self.frames, &method, &index, &self.compressed, &self.plain, &ratio, name], out)
    }
}

fn line(cells: [&dyn Display; 7], out: &mut dyn Write) -> io::Result<()> {
    let [frames, method, index, compressed, plain, ratio, name] = cells;
    let sizes = format!("{compressed:>13} {plain:>13} {ratio:>7}");
    out.write_all(format!("{frames:>6}  {method:<18} {index:<5} {sizes}  {name}\n").as_bytes())
}

pub struct Listing {
    verbose: bool,
    files: usize,
    total: Row,
}

impl Listing {
    pub fn new(verbosity: Verbosity) -> Self {
        Self { verbose: verbosity == Verbosity::Verbose, files: 0, total: Row::default() }
    }

    pub fn add(
        &mut self,
        name: &dyn Display,
        source: &Source<'_>,
        decoding: &Transfer,
        out: &mut dyn Write,
    ) -> Result<()> {
        ensure!(source.is_seekable(), NO_PIPE);
        let mut row = Row::default();
        for frame in huff_core::io::seek::frames(&source.file) {
            let frame = frame?;
            row.add(&Row {
                frames: 1,
                compressed: frame.compressed_len().into(),
                plain: frame.plain_len().into(),
                method: Some(frame.method()),
                indexed: frame.is_indexed().into(),
            });
        }
        if self.files == 0 {
            line(
                [&"frames", &"method", &"index", &"compressed", &"plain", &"ratio", &"name"],
                out,
            )?;
        }
        self.files += 1;
        self.total.add(&row);
        row.write(name, out)?;
        if self.verbose {
            (&source.file).rewind()?;
            Census::take(|| decoding.run_blocking(&source.file, io::sink(), |_| {}))?.write(out)?;
        }
        Ok(())
    }

    /// Ends a table of several files with their total.
    pub fn finish(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.files > 1 { self.total.write(&"(total)", out) } else { Ok(()) }
    }
}
