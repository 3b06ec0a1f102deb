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
    ("io::read", |coded, limits, out| {
        io::copy(&mut read::HuffDecoder::with_options(coded, limits), out).map(drop)
    }),
    ("io::write", |coded, limits, out| {
        let mut decoder = write::HuffDecoder::with_options(out, limits);
        decoder.write_all(coded)?;
        decoder.try_finish()
    }),
    ("io::seek", |coded, limits, out| {
        io::copy(&mut seek::HuffDecoder::with_options(Cursor::new(coded), limits), out).map(drop)
    }),
    ("tokio::bufread", |coded, limits, out| {
        drain(bufread::HuffDecoder::with_options(coded, limits), out)
    }),
];

/// It holds a batch for each job in flight, and some on threads whose memory is counted apart.
pub const PARALLEL: (&str, Decode) = ("tokio::parallel", |coded, limits, out| {
    let threads = NonZeroUsize::new(2).unwrap();
    drain(parallel::read::HuffDecoder::with_options(coded, limits).with_threads(threads), out)
});

const ONE_SHOT: [(&str, Decode); 2] = [
    ("decompress", |coded, limits, out| {
        out.write_all(&Decompressor::new(limits).decompress(coded)?)
    }),
    ("decompress_into", |coded, limits, out| {
        let mut plain = vec![0; 16 << 10];
        let mut decompressor = Decompressor::new(limits);
        let len = match decompressor.decompress_into(coded, &mut plain) {
            Err(huff_core::Error::BufferTooSmall { needed, .. }) => {
                plain.resize(needed as usize, 0);
                decompressor.decompress_into(coded, &mut plain)?
            }
            result => result?,
        };
        out.write_all(&plain[..len])
    }),
];

pub fn all() -> impl Iterator<Item = (&'static str, Decode)> {
    STREAMING.into_iter().chain(ONE_SHOT).chain([PARALLEL])
}

fn bytewise(coded: &[u8], limits: DecodeOptions, out: &mut dyn Write) -> io::Result<()> {
    let mut decoder = Decoder::new(limits);
    for byte in coded.chunks(1) {
        assert_eq!(decoder.decode(byte, &mut [])?.read, 1);
        out.write_all(decoder.pending())?;
        decoder.consume(usize::MAX);
    }
    Ok(decoder.finish()?)
}

/// Shows that a forgery's honest twin is well made, so that the forgery fails for its one lie.
#[track_caller]
pub fn assert_accepted(coded: &[u8], plain: &[u8]) {
    for (name, decode) in all() {
        let mut released = Vec::new();
        let result = decode(coded, DecodeOptions::default(), &mut released);
        assert!(result.is_ok() && released == plain, "{name}: {result:?}");
    }
    assert_eq!(salvaged(coded, plain), Some(Vec::new()));
}

/// Each decoder must name `cause`, and release no more than `sound`, the data before the fault.
#[track_caller]
pub fn assert_decoders_refuse(coded: &[u8], sound: &[u8], cause: &str) {
    for (name, decode) in all() {
        let mut released = Vec::new();
        let Err(error) = decode(coded, DecodeOptions::default(), &mut released) else {
            panic!("{name} accepts a stream in which {cause}");
        };
        assert!(error.to_string().contains(cause), "{name} says {error:?}, not {cause:?}");
        assert!(sound.starts_with(&released), "{name} releases false data");
    }
}

/// As [`assert_decoders_refuse`], and salvage must notice the fault too.
#[track_caller]
pub fn assert_refused(coded: &[u8], sound: &[u8], cause: &str) {
    assert_decoders_refuse(coded, sound, cause);
    let mut losses = 0;
    let limits = DecodeOptions::default();
    let result = salvage(coded, io::sink(), limits, |_| losses += 1);
    assert!(result.is_err() || losses > 0, "salvage overlooks that {cause}");
}

/// Ends `frame` with a block that claims `len` bytes, which must be refused by its offset.
#[track_caller]
pub fn assert_block_refused(
    (frame, sound): (&Frame, &[u8]),
    (kind, body, len): (u8, &[u8], usize),
    cause: &str,
) {
    let coded = frame.clone().claim(kind, body, len, 0).end();
    let error = huff_core::decompress(&coded).expect_err(cause).to_string();
    let place = format!("corrupt data at byte {}: ", frame.entry()[1]);
    assert!(error.starts_with(&place) && error.contains(cause), "{error:?}, not {cause:?}");
    assert_refused(&coded, sound, &error);
}

/// Salvages `coded`, and checks the result against `plain` as far as the losses are exact.
#[track_caller]
pub fn salvaged(coded: &[u8], plain: &[u8]) -> Option<Vec<Loss>> {
    let (mut found, mut losses) = (Vec::new(), Vec::new());
    salvage(coded, &mut found, DecodeOptions::default(), |loss| losses.push(loss)).ok()?;
    let mut expected = plain.to_vec();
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
    pub fn new(coded: &'a [u8]) -> Self {
        Self { inner: Cursor::new(coded), bytes_read: 0 }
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

/// Each streaming decoder must take `coded` in less than `bytes` of heap.
#[track_caller]
pub fn assert_peak_under(coded: &[u8], bytes: usize) {
    for (name, decode) in STREAMING {
        let (result, usage) = measure(|| decode(coded, DecodeOptions::default(), &mut io::sink()));
        assert!(result.is_ok() && usage.peak < bytes, "{name}: {result:?}, {usage:?}");
    }
}
