//! `huff_cctx`, and the functions that compress.

use std::ffi::{c_char, c_int, c_void};

use huff_core::{Compressor, Dictionary, Encoder, Format, Options};

use crate::buffers::{InBuffer, OutBuffer, Streams, whole};
use crate::dictionary::Dict;
use crate::handle::Handle;
use crate::status::{ERROR_STATE, Failure, Result, Status, status_of};

const C_LEVEL: c_int = 100;
const C_FORMAT: c_int = 101;
const C_WINDOW: c_int = 102;
const C_BLOCK_SIZE: c_int = 103;
const C_INDEX: c_int = 104;
const C_SHORT_FRAMES: c_int = 105;

const FORMAT_HUFF: c_int = 0;
const FORMAT_V4: c_int = 1;
const FORMAT_GZIP: c_int = 2;
const FORMAT_ZLIB: c_int = 3;
const FORMAT_DEFLATE: c_int = 4;

const CONTINUE: c_int = 0;
const FLUSH: c_int = 1;
const END: c_int = 2;

/// Someone who comes from zstd expects repeats to be found, which level 1 does not do.
const DEFAULT_HUFF_LEVEL: u32 = 2;

pub type Cctx = Handle<Compression>;

#[derive(Default)]
pub struct Compression {
    settings: Settings,
    /// Each coder is made at its first use after a change of settings.
    whole: Option<Compressor>,
    stream: Option<Encoder>,
}

/// A zero leaves the default.
#[derive(Default)]
struct Settings {
    level: u32,
    format: Format,
    window: usize,
    block_size: usize,
    index: bool,
    short_frames: Option<bool>,
    dictionary: Option<Dictionary>,
}

impl Settings {
    fn set(&mut self, option: c_int, value: u64) -> Result {
        match option {
            C_LEVEL => self.level = value.try_into().unwrap_or(u32::MAX),
            C_FORMAT => self.format = format(value)?,
            C_WINDOW => self.window = value.try_into().unwrap_or(usize::MAX),
            C_BLOCK_SIZE => self.block_size = value.try_into().unwrap_or(usize::MAX),
            C_INDEX => self.index = value != 0,
            C_SHORT_FRAMES => self.short_frames = Some(value != 0),
            _ => return Err(Failure::argument(format!("{option} is not a HUFF_C_ option"))),
        }
        Ok(())
    }

    fn options(&self) -> Options {
        let mut options = Options::default().with_format(self.format).with_index(self.index);
        if self.level > 0 {
            options = options.with_level(self.level);
        } else if self.format == Format::Huff {
            options = options.with_level(DEFAULT_HUFF_LEVEL);
        }
        if self.window > 0 {
            options = options.with_window(self.window);
        }
        if self.block_size > 0 {
            options = options.with_block_size(self.block_size);
        }
        self.short_frames.into_iter().fold(options, Options::with_short_frames)
    }

    fn compressor(&self) -> Compressor {
        self.dictionary.iter().fold(Compressor::new(self.options()), Compressor::with_dictionary)
    }

    fn encoder(&self) -> Encoder {
        self.dictionary.iter().fold(Encoder::new(self.options()), Encoder::with_dictionary)
    }
}

fn format(value: u64) -> Result<Format> {
    match value.try_into() {
        Ok(FORMAT_HUFF) => Ok(Format::Huff),
        Ok(FORMAT_V4) => Ok(Format::HuffV4),
        Ok(FORMAT_GZIP) => Ok(Format::Gzip),
        Ok(FORMAT_ZLIB) => Ok(Format::Zlib),
        Ok(FORMAT_DEFLATE) => Ok(Format::Deflate),
        _ => Err(Failure::argument(format!("{value} is not a HUFF_FORMAT_ value"))),
    }
}

impl Compression {
    /// The settings, for a change.
    fn between_frames(&mut self) -> Result<&mut Settings> {
        let has_begun = |encoder: &Encoder| encoder.total_in() > 0 || encoder.is_finished();
        if self.stream.as_ref().is_some_and(has_begun) {
            return Err(Failure::new(
                ERROR_STATE,
                "a frame has begun: end it or reset the context",
            ));
        }
        (self.whole, self.stream) = (None, None);
        Ok(&mut self.settings)
    }

    /// Returns a lower bound on the work that is left, which is 0 only if there is none.
    fn stream(&mut self, mut streams: Streams<'_>, directive: c_int) -> Result<usize> {
        let conclude: fn(&mut Encoder) -> _ = match directive {
            CONTINUE => |_| Ok(()),
            FLUSH => Encoder::flush,
            END => Encoder::finish,
            _ => return Err(Failure::argument(format!("{directive} is not a directive"))),
        };
        let encoder = self.stream.get_or_insert_with(|| self.settings.encoder());
        while streams.step(|src, dst| encoder.encode(src, dst))? {}
        if streams.unread() == 0 {
            conclude(encoder)?;
            streams.step(|src, dst| encoder.encode(src, dst))?;
        }
        let remaining = encoder.pending().len() + streams.unread();
        if remaining == 0 && encoder.is_finished() {
            encoder.reset();
        }
        Ok(remaining)
    }
}

#[unsafe(no_mangle)]
extern "C" fn huff_compress_bound(src_size: usize) -> usize {
    huff_core::max_compressed_len(src_size)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn huff_compress(
    dst: *mut c_void,
    dst_capacity: usize,
    dst_size: Option<&mut usize>,
    src: *const c_void,
    src_size: usize,
    level: c_int,
) -> Status {
    let settings = Settings { level: level.cast_unsigned(), ..Settings::default() };
    let code = |src: &_, dst: &mut _| settings.compressor().compress_into(src, dst);
    // SAFETY: the caller vouches for the buffers.
    status_of(|| unsafe { whole((dst, dst_capacity), dst_size, (src, src_size), code) })
}

#[unsafe(no_mangle)]
extern "C" fn huff_cctx_create() -> Box<Cctx> {
    Box::default()
}

#[unsafe(no_mangle)]
extern "C" fn huff_cctx_free(cctx: Option<Box<Cctx>>) {
    drop(cctx);
}

#[unsafe(no_mangle)]
extern "C" fn huff_cctx_set(cctx: Option<&mut Cctx>, option: c_int, value: u64) -> Status {
    Cctx::call(cctx, |context| context.between_frames()?.set(option, value))
}

#[unsafe(no_mangle)]
extern "C" fn huff_cctx_set_dict(cctx: Option<&mut Cctx>, dict: Option<&Dict>) -> Status {
    Cctx::call(cctx, |context| {
        context.between_frames()?.dictionary = dict.cloned();
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn huff_cctx_reset(cctx: Option<&mut Cctx>) -> Status {
    Cctx::call(cctx, |context| {
        context.stream.iter_mut().for_each(Encoder::reset);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn huff_cctx_error(cctx: Option<&Cctx>) -> *const c_char {
    Cctx::message(cctx)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn huff_compress_cctx(
    cctx: Option<&mut Cctx>,
    dst: *mut c_void,
    dst_capacity: usize,
    dst_size: Option<&mut usize>,
    src: *const c_void,
    src_size: usize,
) -> Status {
    Cctx::call(cctx, |context| {
        let compressor = context.whole.get_or_insert_with(|| context.settings.compressor());
        let code = |src: &_, dst: &mut _| compressor.compress_into(src, dst);
        // SAFETY: the caller vouches for the buffers.
        unsafe { whole((dst, dst_capacity), dst_size, (src, src_size), code) }
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn huff_compress_stream(
    cctx: Option<&mut Cctx>,
    output: Option<&mut OutBuffer>,
    input: Option<&mut InBuffer>,
    directive: c_int,
    remaining: Option<&mut usize>,
) -> Status {
    Cctx::call(cctx, |context| {
        // SAFETY: the caller vouches for the buffers.
        let left = context.stream(unsafe { Streams::new(output, input)? }, directive)?;
        remaining.into_iter().for_each(|remaining| *remaining = left);
        Ok(())
    })
}
