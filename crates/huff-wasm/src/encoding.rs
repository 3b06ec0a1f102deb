//! Sessions that compress.

use huff_core::{Dictionary, Encoder, Error, Format, Options};

use crate::session::{Coder, Session};

/// In the order of `FORMATS` in `ts/recipes.ts`.
const FORMATS: [Format; 5] =
    [Format::Huff, Format::HuffV4, Format::Gzip, Format::Zlib, Format::Deflate];

/// Someone who comes from zstd or gzip expects repeats to be found, which level 1 does not do.
const DEFAULT_HUFF_LEVEL: u32 = 2;

/// Each setting after the format is a JavaScript number, or NaN for its default.
#[unsafe(no_mangle)]
extern "C" fn encoder(
    format: usize,
    level: f64,
    window: f64,
    block_size: f64,
    index: f64,
    short_frames: f64,
) -> Box<Session> {
    let settings: [(f64, Setter); 5] = [
        (level, |options, value| options.with_level(value as u32)),
        (window, |options, value| options.with_window(value as usize)),
        (block_size, |options, value| options.with_block_size(value as usize)),
        (index, |options, value| options.with_index(value != 0.0)),
        (short_frames, |options, value| options.with_short_frames(value != 0.0)),
    ];
    let defaults = match FORMATS[format] {
        Format::Huff => Options::default().with_level(DEFAULT_HUFF_LEVEL),
        format => Options::default().with_format(format),
    };
    let given = settings.into_iter().filter(|(value, _)| !value.is_nan());
    Session::new(Encoder::new(given.fold(defaults, |options, (value, set)| set(options, value))))
}

type Setter = fn(Options, f64) -> Options;

impl Coder for Encoder {
    fn add_dictionary(&mut self, dictionary: &Dictionary) {
        *self = std::mem::take(self).with_dictionary(dictionary);
    }

    fn take(&mut self, input: &[u8]) -> Result<usize, Error> {
        Ok(self.encode(input, &mut [])?.read)
    }

    fn flush(&mut self, is_end: bool) -> Result<(), Error> {
        if is_end { self.finish() } else { self.flush() }
    }

    fn pending(&self) -> &[u8] {
        self.pending()
    }

    fn drop_pending(&mut self) {
        self.consume(usize::MAX);
    }

    fn reset(&mut self) {
        self.reset();
    }
}
