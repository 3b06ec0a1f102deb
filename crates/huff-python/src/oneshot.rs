//! `compress`, `decompress` and `decompress_into`.

use std::cell::Cell;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::thread::LocalKey;

use huff_core::{Compressor, DecodeOptions, Decompressor, Options};
use huff_stream::internal::{Transfer, transfer_slice};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::buffer::{Input, Output};
use crate::encoding::{Encoding, Mode};
use crate::error::{exception, io_exception};
use crate::output::bytes_with;
use crate::settings::{Keywords, Settings};
use crate::signals::{Interruptible, Signals};

/// A result is allocated by its claimed length only up to this many times the input's length. A
/// larger claim is verified first, so that a few forged bytes cannot ask for all memory.
const MAX_TRUSTED_RATIO: u64 = 64;
/// A claim up to this length is trusted whatever the input's length.
const MAX_TRUSTED_LEN: u64 = 4 << 20;
/// After a longer call than this a coder is not kept: its window may be large, and setting up a new
/// one is a negligible part of such a call.
const MAX_CACHED_LEN: usize = 16 << 20;
/// A coder that works in place is the fastest, but no signal can stop it. It gets no more data than
/// takes a fraction of a second: this much to decompress, or to compress up to [`LAST_FAST_LEVEL`].
const MAX_UNINTERRUPTED_LEN: usize = 128 << 20;
const LAST_FAST_LEVEL: u32 = 3;
/// The same for the levels above that one.
const MAX_UNINTERRUPTED_SLOW_LEN: usize = 2 << 20;

/// The coder that this thread used last. For a small input, setting one up takes longer than using it.
type Cache<O, C> = Cell<Option<(Settings<O>, Box<C>)>>;

thread_local! {
    static COMPRESSOR: Cache<Options, Compressor> = const { Cell::new(None) };
    static DECOMPRESSOR: Cache<DecodeOptions, Decompressor> = const { Cell::new(None) };
}

/// Compress a buffer into one frame, and return it as bytes.
///
/// Level 1 is Huffman coding alone. Level 2 adds LZ matching and numeric models, and the levels up
/// to 9 search harder. `threads=0` uses all cores; the result is the same for any number.
///
/// `data` is copied only if it is not C-contiguous. An array of Python objects is refused. The call
/// releases the GIL, so no other thread may write to `data` meanwhile.
///
/// The options are:
///
/// - `format`: "huff", the default; "v4"; or for other readers "gzip", "zlib" or "deflate". Those three
///   default to level 6, and take no dictionary, reference, layout or index.
/// - `dictionary`: a `Dictionary`.
/// - `reference`: the old version for a delta, as a path or a buffer. It implies `format="v4"`.
/// - `layout`: a numeric record's length or fields, such as "u64,f32x3". By default they are detected.
/// - `window`: how far back a match may reach, in bytes. `128 << 20` is the command's `--long`.
/// - `block_size`: the bytes of data in a block.
/// - `index`: whether to add a seek index.
/// - `short_frames`: whether a small input gets the least framing, as it does with a dictionary.
///
/// `dictionary`, `layout` and `window` need level 2 or higher.
#[pyfunction]
#[pyo3(signature = (data, level = None, *, threads = 1, **options))]
pub fn compress<'py>(
    data: &Bound<'py, PyAny>,
    level: Option<i64>,
    threads: usize,
    options: Option<&Keywords<'_>>,
) -> PyResult<Bound<'py, PyBytes>> {
    let (settings, input) = (Settings::compression(level, options)?, Input::new(data)?);
    let source = input.as_slice();
    bytes_with(data.py(), huff_core::max_compressed_len(source.len()) as u64, |output| {
        if threads != 1 {
            return run(Transfer::compress(settings.options), &settings, threads, source, output);
        }
        let is_fast = settings.options.level() <= LAST_FAST_LEVEL;
        if source.len() > if is_fast { MAX_UNINTERRUPTED_LEN } else { MAX_UNINTERRUPTED_SLOW_LEN } {
            let (capacity, mut room) = (output.len(), output);
            let sink = |bytes: &[u8]| Ok(room.write_all(bytes).map(|()| bytes.len())?);
            Encoding::new(&settings, 1)?.run(source, Mode::FlushFrame, sink)?;
            return Ok(capacity - room.len());
        }
        let new = || {
            settings.attach(
                Compressor::new(settings.options),
                Compressor::with_dictionary,
                Compressor::with_reference,
            )
        };
        with_cached(&COMPRESSOR, &settings, source.len(), new, |compressor| {
            compressor.compress_into(source, output).map_err(exception)
        })
    })
}

/// Decompress one or more frames, and return their data as bytes.
///
/// A few bytes can stand for a great deal of data, so set `max_output` for untrusted input. The
/// other options are `dictionary`, `reference` and `max_window`, which is 128 MiB by default.
/// `threads=0` uses all cores.
///
/// The result is allocated at once. Where the headers claim more than 4 MiB and more than 64 times the
/// input, the claim is verified first, so the data is decoded twice. `decompress_into` decodes once.
///
/// Raises `huff.Error` if the data is damaged, truncated or over a limit.
#[pyfunction]
#[pyo3(signature = (data, *, threads = 1, **options))]
pub fn decompress<'py>(
    data: &Bound<'py, PyAny>,
    threads: usize,
    options: Option<&Keywords<'_>>,
) -> PyResult<Bound<'py, PyBytes>> {
    let (settings, input) = (Settings::decompression(options)?, Input::new(data)?);
    let source = input.as_slice();
    let len = data.py().detach(|| result_len(&settings, threads, source))?;
    bytes_with(data.py(), len, |output| decode(&settings, threads, source, output))
}

/// Decompress into the start of a writable buffer, such as a NumPy array, and return the length.
///
/// Takes the same options as `decompress`. Raises `ValueError` if the data does not fit. After an
/// exception the contents of `out` are unspecified.
#[pyfunction]
#[pyo3(signature = (data, out, *, threads = 1, **options))]
pub fn decompress_into(
    data: &Bound<'_, PyAny>,
    out: &Bound<'_, PyAny>,
    threads: usize,
    options: Option<&Keywords<'_>>,
) -> PyResult<usize> {
    let settings = Settings::decompression(options)?;
    let (input, mut output) = (Input::new(data)?, Output::new(out)?);
    if output.overlaps(&input) {
        return Err(PyValueError::new_err("the input and the output overlap"));
    }
    let (source, output) = (input.as_slice(), output.as_mut_slice());
    data.py().detach(|| decode(&settings, threads, source, output))
}

/// How much to allocate for the data in `source`.
fn result_len(settings: &Settings<DecodeOptions>, threads: usize, source: &[u8]) -> PyResult<u64> {
    let trusted = (source.len() as u64).saturating_mul(MAX_TRUSTED_RATIO).max(MAX_TRUSTED_LEN);
    match huff_core::decompressed_len(source) {
        Ok(claimed) if claimed <= trusted => Ok(claimed),
        // This also finds the first error, which may lie before the one in the headers.
        _ => {
            let transfer = Transfer::decompress(settings.options);
            run(transfer, settings, threads, source, io::sink()).map(|len| len as u64)
        }
    }
}

fn decode(
    settings: &Settings<DecodeOptions>,
    threads: usize,
    source: &[u8],
    output: &mut [u8],
) -> PyResult<usize> {
    // One thread also serves to report an output that is too small.
    let fits = || huff_core::decompressed_len(source).is_ok_and(|len| len <= output.len() as u64);
    if (threads != 1 || output.len() > MAX_UNINTERRUPTED_LEN) && fits() {
        return run(Transfer::decompress(settings.options), settings, threads, source, output);
    }
    let new = || {
        settings.attach(
            Decompressor::new(settings.options),
            Decompressor::with_dictionary,
            Decompressor::with_reference,
        )
    };
    with_cached(&DECOMPRESSOR, settings, output.len(), new, |decompressor| {
        decompressor.decompress_into(source, output).map_err(exception)
    })
}

/// Runs the engine that the command runs, and returns the length of its output.
fn run<O>(
    transfer: Transfer,
    settings: &Settings<O>,
    threads: usize,
    source: &[u8],
    sink: impl Write,
) -> PyResult<usize> {
    let transfer = NonZeroUsize::new(threads).into_iter().fold(transfer, Transfer::with_threads);
    let transfer = settings.attach(transfer, Transfer::with_dictionary, Transfer::with_reference);
    let sink = Interruptible(sink, Signals::new());
    let sizes = transfer_slice(&transfer, source, sink).map_err(io_exception)?;
    Ok(sizes.written.try_into()?)
}

fn with_cached<O: Clone + PartialEq, C, T>(
    cache: &'static LocalKey<Cache<O, C>>,
    settings: &Settings<O>,
    len: usize,
    new: impl FnOnce() -> C,
    work: impl FnOnce(&mut C) -> T,
) -> T {
    // A reference must not stay open, or in memory, after the call.
    if settings.reference.is_some() {
        return work(&mut new());
    }
    let is_same = |old: &Settings<O>| {
        old.options == settings.options && old.dictionary == settings.dictionary
    };
    let cached = cache.take().filter(|(old, _)| is_same(old));
    let (settings, mut coder) = cached.unwrap_or_else(|| (settings.clone(), Box::new(new())));
    let result = work(&mut coder);
    cache.set((len <= MAX_CACHED_LEN).then_some((settings, coder)));
    result
}
