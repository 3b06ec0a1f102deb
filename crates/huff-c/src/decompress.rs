//! `huff_dctx`, and the functions that decompress.

use std::ffi::{c_char, c_int, c_void};

use huff_core::{DecodeOptions, Decoder, Decompressor, Dictionary};

use crate::buffers::{InBuffer, OutBuffer, Streams, input, whole};
use crate::dictionary::Dict;
use crate::handle::Handle;
use crate::status::{ERROR_STATE, Failure, Result, Status, required, status_of};

const D_MAX_OUTPUT: c_int = 200;
const D_MAX_WINDOW: c_int = 201;
const D_MAX_BLOCK_SIZE: c_int = 202;
const D_TRAILING_ZEROS: c_int = 203;

/// As the command's, so that what `huff --long` writes opens without a setting.
const DEFAULT_MAX_WINDOW: usize = 128 << 20;

pub type Dctx = Handle<Decompression>;

#[derive(Default)]
pub struct Decompression {
    pub settings: Settings,
    /// Each coder is made at its first use after a change of settings.
    whole: Option<Decompressor>,
    stream: Option<Decoder>,
}

pub struct Settings {
    options: DecodeOptions,
    dictionaries: Vec<Dictionary>,
}

impl Default for Settings {
    fn default() -> Self {
        let options = DecodeOptions::default().with_max_window(DEFAULT_MAX_WINDOW);
        Self { options, dictionaries: Vec::new() }
    }
}

impl Settings {
    fn set(&mut self, option: c_int, value: u64) -> Result {
        let size = value.try_into().unwrap_or(usize::MAX);
        self.options = match option {
            D_MAX_OUTPUT => self.options.with_max_output(value),
            D_MAX_WINDOW => self.options.with_max_window(size),
            D_MAX_BLOCK_SIZE => self.options.with_max_block_size(size),
            D_TRAILING_ZEROS => self.options.with_trailing_zeros(value != 0),
            _ => return Err(Failure::argument(format!("{option} is not a HUFF_D_ option"))),
        };
        Ok(())
    }

    /// Makes a decoder of any kind, through its constructor and its `with_dictionary`.
    pub fn apply<D>(
        &self,
        new: impl FnOnce(DecodeOptions) -> D,
        with_dictionary: fn(D, &Dictionary) -> D,
    ) -> D {
        self.dictionaries.iter().fold(new(self.options), with_dictionary)
    }

    fn decompressor(&self) -> Decompressor {
        self.apply(Decompressor::new, Decompressor::with_dictionary)
    }
}

impl Decompression {
    /// The settings, for a change.
    fn between_frames(&mut self) -> Result<&mut Settings> {
        if self.stream.as_ref().is_some_and(|decoder| decoder.total_in() > 0 && !is_done(decoder)) {
            return Err(Failure::new(
                ERROR_STATE,
                "a frame has begun: end it or reset the context",
            ));
        }
        (self.whole, self.stream) = (None, None);
        Ok(&mut self.settings)
    }

    fn decoder(&mut self) -> &mut Decoder {
        self.stream
            .get_or_insert_with(|| self.settings.apply(Decoder::new, Decoder::with_dictionary))
    }
}

fn is_done(decoder: &Decoder) -> bool {
    decoder.at_frame_end() && decoder.pending().is_empty()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn huff_decompress(
    dst: *mut c_void,
    dst_capacity: usize,
    dst_size: Option<&mut usize>,
    src: *const c_void,
    src_size: usize,
) -> Status {
    let code = |src: &_, dst: &mut _| Settings::default().decompressor().decompress_into(src, dst);
    // SAFETY: the caller vouches for the buffers.
    status_of(|| unsafe { whole((dst, dst_capacity), dst_size, (src, src_size), code) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn huff_decompressed_size(
    size: Option<&mut u64>,
    src: *const c_void,
    src_size: usize,
) -> Status {
    status_of(|| {
        // SAFETY: the caller vouches for the buffer.
        let src = unsafe { input(src.cast(), src_size)? };
        *required(size, "size")? = huff_core::decompressed_len(src)?;
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn huff_dctx_create() -> Box<Dctx> {
    Box::default()
}

#[unsafe(no_mangle)]
extern "C" fn huff_dctx_free(dctx: Option<Box<Dctx>>) {
    drop(dctx);
}

#[unsafe(no_mangle)]
extern "C" fn huff_dctx_set(dctx: Option<&mut Dctx>, option: c_int, value: u64) -> Status {
    Dctx::call(dctx, |context| context.between_frames()?.set(option, value))
}

#[unsafe(no_mangle)]
extern "C" fn huff_dctx_add_dict(dctx: Option<&mut Dctx>, dict: Option<&Dict>) -> Status {
    Dctx::call(dctx, |context| {
        let dictionary = required(dict, "dict")?.clone();
        context.between_frames()?.dictionaries.push(dictionary);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn huff_dctx_reset(dctx: Option<&mut Dctx>) -> Status {
    Dctx::call(dctx, |context| {
        context.stream.iter_mut().for_each(Decoder::reset);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn huff_dctx_error(dctx: Option<&Dctx>) -> *const c_char {
    Dctx::message(dctx)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn huff_decompress_dctx(
    dctx: Option<&mut Dctx>,
    dst: *mut c_void,
    dst_capacity: usize,
    dst_size: Option<&mut usize>,
    src: *const c_void,
    src_size: usize,
) -> Status {
    Dctx::call(dctx, |context| {
        let decompressor = context.whole.get_or_insert_with(|| context.settings.decompressor());
        let code = |src: &_, dst: &mut _| decompressor.decompress_into(src, dst);
        // SAFETY: the caller vouches for the buffers.
        unsafe { whole((dst, dst_capacity), dst_size, (src, src_size), code) }
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn huff_decompress_stream(
    dctx: Option<&mut Dctx>,
    output: Option<&mut OutBuffer>,
    input: Option<&mut InBuffer>,
    remaining: Option<&mut usize>,
) -> Status {
    Dctx::call(dctx, |context| {
        // SAFETY: the caller vouches for the buffers.
        let mut streams = unsafe { Streams::new(output, input)? };
        let decoder = context.decoder();
        while streams.step(|src, dst| decoder.decode(src, dst))? && !is_done(decoder) {}
        let left = decoder.pending().len() + usize::from(!decoder.at_frame_end());
        remaining.into_iter().for_each(|remaining| *remaining = left);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn huff_decompress_end(dctx: Option<&mut Dctx>) -> Status {
    Dctx::call(dctx, |context| {
        let decoder = context.decoder();
        if !decoder.pending().is_empty() {
            return Err(Failure::new(ERROR_STATE, "data is still waiting for room in the output"));
        }
        decoder.finish()?;
        decoder.reset();
        Ok(())
    })
}
