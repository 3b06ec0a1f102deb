//! Every kind of decoder behind one signature, and what is asked of them all.

use std::io::{self, Cursor, Read, Write};
use std::num::NonZeroUsize;

use huff_core::io::{Loss, read, salvage, seek, write};
use huff_core::{DecodeOptions, Decoder, Decompressor};
use huff_stream::tokio::{bufread, parallel};

use crate::builder::Frame;
use crate::memory::measure;
use crate::runtime::drain;

/// Decodes a stream, and writes whatever the decoder releases, before an error too.
pub type Decode = fn(&[u8], DecodeOptions, &mut dyn Write) -> io::Result<()>;

/// The decoders whose memory does not depend on the length of the data.
pub const STREAMING: [(&str, Decode); 5] = [
    ("Decoder", bytewise),
    ("io::read", |compressed, limits, out| {
        io::copy(&mut read::HuffDecoder::with_options(compressed, limits), out).map(drop)
    }),
    ("io::write", |compressed, limits, out| {
        let mut decoder = write::HuffDecoder::with_options(out, limits);
        decoder.write_all(compressed)?;
        decoder.try_finish()
    }),
    ("io::seek", |compressed, limits, out| {
        io::copy(&mut seek::HuffDecoder::with_options(Cursor::new(compressed), limits), out)
            .map(drop)
    }),
    ("tokio::bufread", |compressed, limits, out| {
        drain(bufread::HuffDecoder::with_options(compressed, limits), out)
    }),
];

/// It holds a batch for each job in flight, and some on threads whose memory is counted apart.
pub const PARALLEL: (&str, Decode) = ("tokio::parallel", |compressed, limits, out| {
    let threads = NonZeroUsize::new(2).unwrap();
    drain(parallel::read::HuffDecoder::with_options(compressed, limits).with_threads(threads), out)
});

const ONE_SHOT: [(&str, Decode); 2] = [
    ("decompress", |compressed, limits, out| {
        out.write_all(&Decompressor::new(limits).decompress(compressed)?)
    }),
    ("decompress_into", |compressed, limits, out| {
        let mut raw = vec![0; 16 << 10];
        let mut decompressor = Decompressor::new(limits);
        let len = match decompressor.decompress_into(compressed, &mut raw) {
            Err(huff_core::Error::BufferTooSmall { needed, .. }) => {
                raw.resize(needed as usize, 0);
                decompressor.decompress_into(compressed, &mut raw)?
            }
            result => result?,
        };
        out.write_all(&raw[..len])
    }),
];

pub fn all() -> impl Iterator<Item = (&'static str, Decode)> {
    STREAMING.into_iter().chain(ONE_SHOT).chain([PARALLEL])
}

fn bytewise(compressed: &[u8], limits: DecodeOptions, out: &mut dyn Write) -> io::Result<()> {
    let mut decoder = Decoder::new(limits);
    for byte in compressed.chunks(1) {
        assert_eq!(decoder.decode(byte, &mut [])?.read, 1);
        out.write_all(decoder.pending())?;
        decoder.consume(usize::MAX);
    }
    Ok(decoder.finish()?)
}

/// Shows that a forgery's honest twin is well made, so that the forgery fails for its one lie.
#[track_caller]
pub fn assert_accepted(compressed: &[u8], raw: &[u8]) {
    for (name, decode) in all() {
        let mut released = Vec::new();
        let result = decode(compressed, DecodeOptions::default(), &mut released);
        assert!(result.is_ok() && released == raw, "{name}: {result:?}");
    }
    assert_eq!(salvaged(compressed, raw), Some(Vec::new()));
}

/// Each decoder must name `cause`, and release no more than `intact`, the data before the fault.
#[track_caller]
pub fn assert_decoders_refuse(compressed: &[u8], intact: &[u8], cause: &str) {
    for (name, decode) in all() {
        let mut released = Vec::new();
        let Err(error) = decode(compressed, DecodeOptions::default(), &mut released) else {
            panic!("{name} accepts a stream in which {cause}");
        };
        assert!(error.to_string().contains(cause), "{name} says {error:?}, not {cause:?}");
        assert!(intact.starts_with(&released), "{name} releases false data");
    }
}

/// As [`assert_decoders_refuse`], and salvage must notice the fault too.
#[track_caller]
pub fn assert_refused(compressed: &[u8], intact: &[u8], cause: &str) {
    assert_decoders_refuse(compressed, intact, cause);
    let mut losses = 0;
    let limits = DecodeOptions::default();
    let result = salvage(compressed, io::sink(), limits, |_| losses += 1);
    assert!(result.is_err() || losses > 0, "salvage overlooks that {cause}");
}

/// Ends `frame` with a block that claims `len` bytes, which must be refused by its offset.
#[track_caller]
pub fn assert_block_refused(
    (frame, intact): (&Frame, &[u8]),
    (kind, body, len): (u8, &[u8], usize),
    cause: &str,
) {
    let compressed = frame.clone().claim(kind, body, len, 0).end();
    let error = huff_core::decompress(&compressed).expect_err(cause).to_string();
    let prefix = format!("corrupt data at byte {}: ", frame.entry()[1]);
    assert!(error.starts_with(&prefix) && error.contains(cause), "{error:?}, not {cause:?}");
    assert_refused(&compressed, intact, &error);
}

/// Salvages `compressed`, and checks the result against `raw` as far as the losses are exact.
#[track_caller]
pub fn salvaged(compressed: &[u8], raw: &[u8]) -> Option<Vec<Loss>> {
    let (mut found, mut losses) = (Vec::new(), Vec::new());
    salvage(compressed, &mut found, DecodeOptions::default(), |loss| losses.push(loss)).ok()?;
    let mut expected = raw.to_vec();
    for loss in &losses {
        let (start, end) = (loss.plain.start as usize, loss.plain.end as usize);
        if !loss.exact {
            expected.truncate(start);
            found.truncate(start);
            break;
        }
        expected[start..end].fill(0);
    }
    assert!(found == expected, "salvage gives false data around {losses:?}");
    Some(losses)
}

/// A source that counts the work asked of it.
pub struct Metered<'a> {
    inner: Cursor<&'a [u8]>,
    pub bytes_read: usize,
}

impl<'a> Metered<'a> {
    pub fn new(compressed: &'a [u8]) -> Self {
        Self { inner: Cursor::new(compressed), bytes_read: 0 }
    }
}

impl Read for Metered<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buf).inspect(|len| self.bytes_read += len)
    }
}

impl io::Seek for Metered<'_> {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}

/// Each streaming decoder must take `compressed` in less than `bytes` of heap.
#[track_caller]
pub fn assert_peak_under(compressed: &[u8], bytes: usize) {
    for (name, decode) in STREAMING {
        let (result, usage) =
            measure(|| decode(compressed, DecodeOptions::default(), &mut io::sink()));
        assert!(result.is_ok() && usage.peak < bytes, "{name}: {result:?}, {usage:?}");
    }
}
