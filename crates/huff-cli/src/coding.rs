//! Moves a source to a sink through the libraries.

use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};

use huff_stream::tokio::fs::{Sizes, Transfer};

use crate::files::{Sink, Source};

const BUFFER_LEN: usize = 256 << 10;

pub fn transfer(transfer: &Transfer, source: &Source<'_>, sink: &mut Sink) -> io::Result<Sizes> {
    transfer.run_blocking(&source.file, sink, |sizes| source.count(sizes.read))
}

/// Restores `length` bytes from `offset`, or as many as there are.
pub fn range(source: &Source<'_>, sink: &mut Sink, offset: u64, length: u64) -> io::Result<()> {
    if !source.is_seekable() {
        let mut decoder = huff_core::io::read::HuffDecoder::new(source);
        io::copy(&mut (&mut decoder).take(offset), &mut io::sink())?;
        return copy(io::BufReader::with_capacity(BUFFER_LEN, decoder.take(length)), sink);
    }
    let mut decoder = huff_core::io::seek::HuffDecoder::new(&source.file);
    decoder.seek(SeekFrom::Start(offset))?;
    copy(decoder.take(length), sink)
}

fn copy(mut from: impl BufRead, sink: &mut Sink) -> io::Result<()> {
    loop {
        let output = from.fill_buf()?;
        let len = output.len();
        if len == 0 {
            return Ok(());
        }
        sink.write_all(output)?;
        from.consume(len);
    }
}
