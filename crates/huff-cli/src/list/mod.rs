//! The table that `-l` prints.

mod blocks;

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{self, BufReader, Read, Seek, Write};

use anyhow::{Result, ensure};
use huff_core::Method;
use huff_core::internal::Snapshot;
use huff_core::io::seek::{FrameInfo, frames_with_options};

use crate::args::format_size;
use crate::coding::is_padded;
use crate::files::Source;
use crate::limits::header_options;
use crate::report::{Verbosity, ratio};
pub use blocks::BlockSummary;

pub const NO_PIPE: &str = "-l reads a file from its end, so it cannot list a pipe";

const READ_LEN: usize = 256 << 10;
/// Above this window, the memory matters enough to be shown without `-v`.
const DEFAULT_WINDOW: usize = 1 << 20;
/// The most dictionaries that a row names.
const MAX_IDS: usize = 8;

/// The largest requirements that any of a set of frames makes of a decoder.
#[derive(Default)]
struct Needs {
    version: u8,
    block_size: usize,
    window: usize,
    memory: usize,
    /// The lowest ids, and one more than [`MAX_IDS`] if there are more.
    dictionaries: BTreeSet<u32>,
    /// The length and the id of the largest reference.
    reference: Option<(u64, u64)>,
}

impl Needs {
    fn of(frame: &FrameInfo) -> Self {
        let (version, block_size) = (frame.version(), frame.block_size());
        let (window, memory) = (frame.window(), frame.memory_needed());
        let dictionaries = frame.dictionary_id().into_iter().collect();
        let reference = frame.reference_len().zip(frame.reference_id());
        Self { version, block_size, window, memory, dictionaries, reference }
    }

    fn add(&mut self, other: &Self) {
        self.version = self.version.max(other.version);
        self.block_size = self.block_size.max(other.block_size);
        self.window = self.window.max(other.window);
        self.memory = self.memory.max(other.memory);
        self.reference = self.reference.max(other.reference);
        self.dictionaries.extend(&other.dictionaries);
        while self.dictionaries.len() > MAX_IDS + 1 {
            self.dictionaries.pop_last();
        }
    }

    /// The memory, rounded up to a unit that is easy to read.
    fn memory(&self) -> String {
        let unit = if self.memory > 8 << 20 { 1 << 20 } else { 1 << 10 };
        format_size(self.memory.next_multiple_of(unit))
    }

    /// One word for the `method` column, from version 2.
    fn summary(&self) -> String {
        let mut word = match self.window {
            0 => format!("v{},short", self.version),
            window => format!("v{},window={}", self.version, format_size(window)),
        };
        if self.window > DEFAULT_WINDOW {
            word += &format!(",memory={}", self.memory());
        }
        word.extend(self.reference.map(|(len, _)| format!(",reference={len}")));
        let ids = self.dictionaries.iter().take(MAX_IDS).map(|id| format!(",dict={id:08x}"));
        word.extend(ids);
        word + if self.dictionaries.len() > MAX_IDS { ",..." } else { "" }
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let window = match self.window {
            0 => "no window".to_owned(),
            len => format!("a window of {}", format_size(len)),
        };
        let (version, blocks) = (self.version, format_size(self.block_size));
        let memory = self.memory();
        let needs = format!("format version {version}, blocks of {blocks}, {window}");
        let reference = self
            .reference
            .map(|(len, id)| format!(", a reference of {len} bytes with id {id:016x}"));
        let reference = reference.unwrap_or_default();
        out.write_all(format!("{:8}needs {needs}, buffers of {memory}{reference}\n", "").as_bytes())
    }
}

/// The totals of a set of frames. Their declared lengths are unverified, so the sums are 128-bit.
#[derive(Default)]
struct Row {
    frames: u64,
    compressed: u128,
    uncompressed: u128,
    /// `None` if the frames differ.
    method: Option<Method>,
    indexed: u64,
    needs: Needs,
}

impl Row {
    fn add(&mut self, other: &Self) {
        self.method = other.method.filter(|_| self.frames == 0 || self.method == other.method);
        self.frames += other.frames;
        self.compressed += other.compressed;
        self.uncompressed += other.uncompressed;
        self.indexed += other.indexed;
        self.needs.add(&other.needs);
    }

    fn write(&self, name: &dyn Display, out: &mut dyn Write) -> io::Result<()> {
        // One word in every case, so that each row has the same fields.
        let method = match (self.method, &self.needs) {
            (None, _) => "mixed".to_owned(),
            (Some(method), Needs { version: ..2, .. }) => method.name().to_owned(),
            (_, needs) => needs.summary(),
        };
        let index = match self.indexed {
            0 => "no",
            count if count == self.frames => "yes",
            _ => "some",
        };
        let ratio = ratio(self.compressed, self.uncompressed);
        line(
            [&self.frames, &method, &index, &self.compressed, &self.uncompressed, &ratio, name],
            out,
        )
    }
}

fn line(cells: [&dyn Display; 7], out: &mut dyn Write) -> io::Result<()> {
    let [frames, method, index, compressed, uncompressed, ratio, name] = cells;
    let sizes = format!("{compressed:>13} {uncompressed:>13} {ratio:>7}");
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

    /// Returns whether zeros follow the last frame.
    pub fn add(
        &mut self,
        name: &dyn Display,
        source: &Source<'_>,
        out: &mut dyn Write,
    ) -> Result<bool> {
        ensure!(source.is_seekable(), NO_PIPE);
        // Whatever keeps a file from being a live log shows as its frames are listed.
        match Snapshot::new(&source.file, &[]) {
            Ok(live) if live.is_unfinished() && !live.is_empty() => {
                let len = live.file_len();
                self.add_row(&format_args!("{name} (unfinished)"), live, Some(len), out)?;
                Ok(false)
            }
            _ => self.add_row(name, &source.file, None, out).map(|()| is_padded(source)),
        }
    }

    /// Lists the frames in `stream`. If they stand for a live log, `file_len` is its true length.
    fn add_row(
        &mut self,
        name: &dyn Display,
        mut stream: impl Read + Seek,
        file_len: Option<u64>,
        out: &mut dyn Write,
    ) -> Result<()> {
        let mut row = Row::default();
        for frame in frames_with_options(&mut stream, header_options()) {
            let frame = frame?;
            row.add(&Row {
                frames: 1,
                compressed: frame.compressed_len().into(),
                uncompressed: frame.plain_len().into(),
                method: Some(frame.method()),
                indexed: frame.is_indexed().into(),
                needs: Needs::of(&frame),
            });
        }
        row.compressed = file_len.map_or(row.compressed, u128::from);
        if self.files == 0 {
            line(
                [&"frames", &"method", &"index", &"compressed", &"uncompressed", &"ratio", &"name"],
                out,
            )?;
        }
        self.files += 1;
        self.total.add(&row);
        row.write(name, out)?;
        if self.verbose {
            stream.rewind()?;
            row.needs.write(out)?;
            let mut summary = BlockSummary::new(io::sink());
            io::copy(&mut BufReader::with_capacity(READ_LEN, stream), &mut summary)?;
            for line in summary.finish()? {
                out.write_all((line + "\n").as_bytes())?;
            }
        }
        Ok(())
    }

    /// Ends a table of several files with their total.
    pub fn finish(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.files > 1 { self.total.write(&"(total)", out) } else { Ok(()) }
    }
}
