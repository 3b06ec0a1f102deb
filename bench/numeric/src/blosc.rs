//! Blosc2: a shuffle, byte delta or not, then zstd at level 1.
//!
//! The library is loaded at run time, from the project's own build. The `blosc2-sys` crate builds
//! it without the plug-ins, and byte delta is one.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::path::Path;

use anyhow::{Context as _, Result, ensure};
use harness::Coder;

const ZSTD: u8 = 5;
const SHUFFLE: u8 = 1;
const BYTEDELTA: u8 = 35;

/// `blosc2_cparams` of version 3.
#[repr(C)]
struct CompressParams {
    codec: u8,
    codec_meta: u8,
    level: u8,
    use_dict: c_int,
    type_size: i32,
    threads: i16,
    block_size: i32,
    split_mode: i32,
    super_chunk: *mut c_void,
    filters: [u8; 6],
    filters_meta: [u8; 6],
    hooks: [*mut c_void; 3],
    tuner: c_int,
    instrumented: bool,
    plug_in_params: [*mut c_void; 7],
}

/// `blosc2_dparams` of version 3.
#[repr(C)]
struct DecompressParams {
    threads: i16,
    hooks: [*mut c_void; 3],
    type_size: i32,
}

type Context = *mut c_void;
type Code = unsafe extern "C" fn(Context, *const u8, i32, *mut u8, i32) -> c_int;

pub struct Library {
    library: libloading::Library,
    pub version: String,
}

impl Library {
    pub fn open(path: &Path) -> Result<Self> {
        // SAFETY: the user names a build of C-Blosc2, whose header gives these two signatures.
        unsafe {
            let library = libloading::Library::new(path)?;
            let mut blosc = Self { library, version: String::new() };
            let version =
                blosc.get::<unsafe extern "C" fn() -> *const c_char>("get_version_string")?;
            blosc.version = CStr::from_ptr(version()).to_string_lossy().into();
            ensure!(blosc.version.starts_with("3."), "C-Blosc2 {} is not version 3", blosc.version);
            blosc.get::<unsafe extern "C" fn()>("init")?();
            Ok(blosc)
        }
    }

    /// # Safety
    ///
    /// `F` is the type of the function `blosc2_{name}`, and is not called once `self` is dropped.
    unsafe fn get<F: Copy>(&self, name: &str) -> Result<F> {
        // SAFETY: the caller vouches for the type.
        Ok(*unsafe { self.library.get::<F>(format!("blosc2_{name}").as_bytes()) }?)
    }
}

/// One direction: a function, and its context.
struct Direction(Code, Context);

impl Direction {
    fn run(&self, input: &[u8], output: &mut [u8]) -> Result<usize> {
        let (len, room) = (input.len().try_into()?, output.len().try_into().unwrap_or(i32::MAX));
        // SAFETY: the context is for this function, and each pointer comes with its length.
        let written = unsafe { self.0(self.1, input.as_ptr(), len, output.as_mut_ptr(), room) };
        written
            .try_into()
            .ok()
            .filter(|&len| len > 0)
            .with_context(|| format!("Blosc2 error {written}"))
    }
}

pub struct Blosc<'a> {
    directions: [Direction; 2],
    free: unsafe extern "C" fn(Context),
    _library: &'a Library,
}

impl<'a> Blosc<'a> {
    pub fn new(library: &'a Library, record_len: usize, byte_delta: bool) -> Result<Self> {
        type Defaults<P> = unsafe extern "C" fn() -> P;
        type Create<P> = unsafe extern "C" fn(P) -> Context;
        let type_size = u8::try_from(record_len).context("Blosc2 takes records under 256 bytes")?;
        // SAFETY: these are the signatures and the structs of version 3, which `open` has checked.
        unsafe {
            let mut params =
                library.get::<Defaults<CompressParams>>("get_blosc2_cparams_defaults")?();
            (params.codec, params.level, params.type_size) = (ZSTD, 1, type_size.into());
            if byte_delta {
                params.filters[4..].copy_from_slice(&[SHUFFLE, BYTEDELTA]);
                params.filters_meta[5] = type_size;
            }
            let encoder = library.get::<Create<_>>("create_cctx")?(params);
            let params =
                library.get::<Defaults<DecompressParams>>("get_blosc2_dparams_defaults")?();
            let decoder = library.get::<Create<_>>("create_dctx")?(params);
            ensure!(!encoder.is_null() && !decoder.is_null(), "Blosc2 refused its parameters");
            let directions = [
                Direction(library.get("compress_ctx")?, encoder),
                Direction(library.get("decompress_ctx")?, decoder),
            ];
            Ok(Self { directions, free: library.get("free_ctx")?, _library: library })
        }
    }
}

impl Drop for Blosc<'_> {
    fn drop(&mut self) {
        for Direction(_, context) in &self.directions {
            // SAFETY: `new` made it, and the library is still loaded.
            unsafe { (self.free)(*context) };
        }
    }
}

impl Coder for Blosc<'_> {
    fn name(&self) -> String {
        "Blosc2".into()
    }

    fn compress(&mut self, raw: &[u8], compressed: &mut [u8]) -> Result<usize> {
        self.directions[0].run(raw, compressed)
    }

    fn decompress(&mut self, compressed: &[u8], raw: &mut [u8]) -> Result<()> {
        self.directions[1].run(compressed, raw).map(drop)
    }
}
