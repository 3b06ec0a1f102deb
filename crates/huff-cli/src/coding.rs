//! Moves a source to a sink through the libraries.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};

use anyhow::{Context, Result, ensure};
use huff_core::internal::Snapshot;
use huff_core::io::{Loss, salvage_with_reference, seek};
use huff_core::{DecodeOptions, Dictionary, Reference};
use huff_stream::internal::{Sizes, Transfer, decoder_for, fitted};

use crate::files::Source;
use crate::limits::header_options;

/// A frame ends in a checksum of this length, so that many trailing zeros may belong to it.
const CHECK_LEN: usize = 4;
/// How much of a file is read at a time to be compared.
const COMPARED_LEN: usize = 256 << 10;

/// The settings that every mode shares.
pub struct Coding {
    pub limits: DecodeOptions,
    pub dictionaries: Vec<Dictionary>,
    pub reference: Option<Reference>,
}

impl Coding {
    pub fn transfer(
        &self,
        transfer: &Transfer,
        source: &Source<'_>,
        sink: impl Write,
    ) -> io::Result<Sizes> {
        let transfer = source.len().into_iter().fold(transfer.clone(), fitted);
        self.equip(transfer).run_blocking(&source.file, sink, |sizes| source.count(sizes.read))
    }

    fn equip(&self, transfer: Transfer) -> Transfer {
        let transfer = self.reference.iter().fold(transfer, Transfer::with_reference);
        self.dictionaries.iter().fold(transfer, Transfer::with_dictionary)
    }

    /// Checks that the file `compressed` decodes to the file `plain`. They are the two ends of `transfer`.
    pub fn verify(
        &self,
        transfer: &Transfer,
        mut compressed: &File,
        mut plain: &File,
    ) -> io::Result<()> {
        compressed.rewind()?;
        plain.rewind()?;
        let mut expected = Expected(BufReader::with_capacity(COMPARED_LEN, plain));
        self.equip(decoder_for(transfer)).run_blocking(compressed, &mut expected, drop)?;
        if expected.0.fill_buf()?.is_empty() { Ok(()) } else { Err(Expected::difference()) }
    }

    /// Decompresses `length` bytes from `offset`, or as many as there are. Returns whether it met zeros
    /// after the last frame.
    pub fn range(
        &self,
        decoding: &Transfer,
        source: &Source<'_>,
        sink: &mut dyn Write,
        offset: u64,
        length: u64,
    ) -> io::Result<bool> {
        if !source.is_seekable() {
            let mut part = Part { sink, before: offset, left: length };
            return match self.transfer(decoding, source, &mut part) {
                Err(_) if part.is_whole() => Ok(false),
                result => result.map(|sizes| sizes.trailing_zeros > 0),
            };
        }
        self.seek_and_copy(&source.file, sink, offset, length)?;
        Ok(is_padded(source))
    }

    /// Decompresses up to `length` of the last `len` bytes, even if the last frame is unfinished.
    pub fn end(
        &self,
        source: &Source<'_>,
        sink: &mut dyn Write,
        len: u64,
        length: u64,
    ) -> Result<()> {
        ensure!(source.is_seekable(), "a negative --offset needs a file; for a pipe, use tail -c");
        let mut snapshot = Snapshot::new(&source.file, &self.dictionaries)?;
        if snapshot.is_empty() {
            return Ok(());
        }
        let (start, offset) = snapshot.keep_last(len)?;
        match self.seek_and_copy(snapshot, sink, offset, length) {
            // The decoder's offsets count from there.
            copied if start > 0 => {
                copied.with_context(|| format!("in the frames from byte {start}"))
            }
            copied => Ok(copied?),
        }
    }

    fn seek_and_copy(
        &self,
        compressed: impl Read + Seek,
        sink: &mut dyn Write,
        offset: u64,
        length: u64,
    ) -> io::Result<()> {
        let decoder = seek::HuffDecoder::with_options(compressed, self.limits);
        let decoder = self.reference.iter().fold(decoder, seek::HuffDecoder::with_reference);
        let mut decoder =
            self.dictionaries.iter().fold(decoder, seek::HuffDecoder::with_dictionary);
        decoder.seek(SeekFrom::Start(offset))?;
        let mut part = decoder.take(length);
        while let output @ [_, ..] = part.fill_buf()? {
            let len = output.len();
            sink.write_all(output)?;
            part.consume(len);
        }
        Ok(())
    }

    /// Recovers the intact blocks. Returns whether there were zeros after the last frame.
    pub fn salvage(
        &self,
        source: &Source<'_>,
        sink: &mut dyn Write,
        mut report: impl FnMut(&Loss),
    ) -> io::Result<bool> {
        let (seekable, mut lost_to) = (source.is_seekable(), 0);
        let mut input = Tail { source, len: 0, zeros: 0 };
        let (dictionaries, reference) = (&self.dictionaries, self.reference.as_ref());
        salvage_with_reference(&mut input, sink, self.limits, dictionaries, reference, |loss| {
            lost_to = loss.compressed.end;
            report(&loss);
        })?;
        Ok(lost_to < input.len && (input.zeros > CHECK_LEN || seekable && is_padded(source)))
    }
}

/// Whether `source` can seek, and has zeros after its last frame.
pub fn is_padded(source: &Source<'_>) -> bool {
    let last = || seek::frames_with_options(&source.file, header_options()).next()?.ok();
    let end = last().map(|frame| frame.offset() + frame.compressed_len());
    end.is_some_and(|end| (&source.file).seek(SeekFrom::End(0)).is_ok_and(|len| len > end))
}

/// Takes only the bytes that come next in a file.
struct Expected<'a>(BufReader<&'a File>);

impl Expected<'_> {
    fn difference() -> io::Error {
        io::Error::other("they hold different data")
    }
}

impl Write for Expected<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let next = self.0.fill_buf()?;
        let len = next.len().min(bytes.len());
        if next[..len] != bytes[..len] || (len == 0 && !bytes.is_empty()) {
            return Err(Self::difference());
        }
        self.0.consume(len);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Passes on a part of what it is given, and then fails, which stops the decoding.
struct Part<'a> {
    sink: &'a mut dyn Write,
    before: u64,
    left: u64,
}

impl Part<'_> {
    fn is_whole(&self) -> bool {
        self.before == 0 && self.left == 0
    }
}

impl Write for Part<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let skipped = self.before.min(bytes.len() as u64);
        let taken = self.left.min(bytes.len() as u64 - skipped);
        self.sink.write_all(&bytes[skipped as usize..][..taken as usize])?;
        (self.before, self.left) = (self.before - skipped, self.left - taken);
        if self.is_whole() { Err(io::ErrorKind::WriteZero.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}

/// Counts the zeros that the input ends in.
struct Tail<'a, 'b> {
    source: &'a Source<'b>,
    len: u64,
    zeros: usize,
}

impl Read for Tail<'_, '_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = self.source.read(buf)?;
        let data = buf[..len].iter().rposition(|&byte| byte != 0);
        self.zeros = data.map_or(self.zeros.saturating_add(len), |last| len - 1 - last);
        self.len += len as u64;
        Ok(len)
    }
}
