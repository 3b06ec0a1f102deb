//! Every adapter, behind tokio's traits. Each function runs a case once for each adapter of its
//! kind and each level, and hands it that adapter's constructor.

use std::num::NonZeroUsize;

use huff_stream::tokio::{HuffStream, bufread, parallel, write};
use huff_stream::{DecodeOptions, Options, futures, stream};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::runtime::Builder;
use tokio_util::compat::{FuturesAsyncReadCompatExt, FuturesAsyncWriteCompatExt};
use tokio_util::io::StreamReader;

use crate::data::{At, KIB, LEVELS, MIB};
use crate::driver::{Reading, Writing};
use crate::wire::Wire;

pub const THREADS: NonZeroUsize = NonZeroUsize::new(2).unwrap();

/// How to set up a decoder.
#[derive(Clone, Copy, Default)]
pub struct Setup {
    pub limits: DecodeOptions,
    pub one_frame: bool,
}

impl Setup {
    pub fn within(limits: DecodeOptions) -> Self {
        Self { limits, one_frame: false }
    }
}

pub struct Adapter<O, A> {
    pub name: &'static str,
    pub level: At,
    pub new: fn(Wire, O) -> A,
}

impl<O, A> Adapter<O, A> {
    /// A parallel adapter codes nothing in a poll, and moves a whole batch.
    pub fn most_per_poll(&self) -> usize {
        match (self.name, self.level.0) {
            ("parallel", 1) => 512 * KIB,
            ("parallel", _) => MIB + 256 * KIB,
            _ => 256 * KIB,
        }
    }
}

/// Runs `body` where the blocking pool can be reached.
pub fn in_runtime<T>(body: impl FnOnce() -> T) -> T {
    let runtime = Builder::new_current_thread().build().unwrap();
    let _inside = runtime.enter();
    body()
}

type Entry<O, A> = (&'static str, fn(Wire, O) -> A);

fn each<O, A>(entries: &[Entry<O, A>], case: impl Fn(&Adapter<O, A>)) {
    for (level, &(name, new)) in
        LEVELS.into_iter().flat_map(|l| entries.iter().map(move |e| (l, e)))
    {
        println!("adapter: {name}, {level:?}");
        in_runtime(|| case(&Adapter { name, level, new }));
    }
}

pub fn reading(inner: impl AsyncRead + 'static) -> Reading {
    Reading { inner: Box::pin(inner), uninit: false }
}

fn uninit(inner: impl AsyncRead + 'static) -> Reading {
    Reading { uninit: true, ..reading(inner) }
}

pub fn writing(inner: impl AsyncWrite + 'static) -> Writing {
    Writing(Box::pin(inner))
}

macro_rules! decoder {
    ($module:path, $wire:expr, $setup:expr) => {{
        use $module as module;
        let mut decoder = module::HuffDecoder::with_options($wire, $setup.limits);
        decoder.multiple_members(!$setup.one_frame);
        decoder
    }};
}

pub fn reading_encoders(case: impl Fn(&Adapter<Options, Reading>)) {
    let entries: &[Entry<Options, Reading>] = &[
        ("tokio", |w, o| reading(bufread::HuffEncoder::with_options(w, o))),
        ("tokio, uninit", |w, o| uninit(bufread::HuffEncoder::with_options(w, o))),
        ("futures", |w, o| reading(futures::bufread::HuffEncoder::with_options(w, o).compat())),
        ("stream", |w, o| reading(StreamReader::new(stream::HuffEncoder::with_options(w, o)))),
        ("parallel", |w, o| {
            reading(parallel::read::HuffEncoder::with_options(w, o).with_threads(THREADS))
        }),
    ];
    each(entries, case);
}

pub fn reading_decoders(case: impl Fn(&Adapter<Setup, Reading>)) {
    let entries: &[Entry<Setup, Reading>] = &[
        ("tokio", |w, s| reading(decoder!(bufread, w, s))),
        ("tokio, uninit", |w, s| uninit(decoder!(bufread, w, s))),
        ("futures", |w, s| reading(decoder!(futures::bufread, w, s).compat())),
        ("stream", |w, s| reading(StreamReader::new(decoder!(stream, w, s)))),
        ("parallel", |w, s| reading(decoder!(parallel::read, w, s).with_threads(THREADS))),
        ("duplex", |w, s| {
            let mut stream = HuffStream::with_options(w, Options::default(), s.limits);
            stream.multiple_members(!s.one_frame);
            reading(stream)
        }),
    ];
    each(entries, case);
}

pub fn writing_encoders(case: impl Fn(&Adapter<Options, Writing>)) {
    let entries: &[Entry<Options, Writing>] = &[
        ("tokio", |w, o| writing(write::HuffEncoder::with_options(w, o))),
        ("futures", |w, o| writing(futures::write::HuffEncoder::with_options(w, o).compat_write())),
        ("parallel", |w, o| {
            writing(parallel::write::HuffEncoder::with_options(w, o).with_threads(THREADS))
        }),
        ("duplex", |w, o| writing(HuffStream::with_options(w, o, DecodeOptions::default()))),
    ];
    each(entries, case);
}

pub fn writing_decoders(case: impl Fn(&Adapter<Setup, Writing>)) {
    let entries: &[Entry<Setup, Writing>] = &[
        ("tokio", |w, s| writing(decoder!(write, w, s))),
        ("futures", |w, s| writing(decoder!(futures::write, w, s).compat_write())),
        ("parallel", |w, s| writing(decoder!(parallel::write, w, s).with_threads(THREADS))),
    ];
    each(entries, case);
}
