//! ISA-L 2.32, loaded when the benchmark runs, so that building it needs no library.

use std::ffi::c_int;
use std::path::Path;

use anyhow::{Context, Result, ensure};

const GZIP_WRAPPER: u16 = 1;
/// `ISAL_DEF_LVL1_DEFAULT` and the next two.
const LEVEL_BUFFER_LENS: [u32; 3] = [282_624, 331_776, 348_160];
/// More than `struct isal_zstate` takes.
const STATE_LEN: usize = 128 << 10;

/// `struct isal_zstream`.
#[repr(C, align(64))]
struct Stream {
    next_in: *const u8,
    avail_in: u32,
    total_in: u32,
    next_out: *mut u8,
    avail_out: u32,
    total_out: u32,
    hufftables: *const u8,
    level: u32,
    level_buf_size: u32,
    level_buf: *mut u8,
    end_of_stream: u16,
    flush: u16,
    gzip_flag: u16,
    hist_bits: u16,
    state: [u8; STATE_LEN],
}

pub struct Isal {
    init: unsafe extern "C" fn(*mut Stream),
    deflate: unsafe extern "C" fn(*mut Stream) -> c_int,
    stream: Box<Stream>,
    level: u32,
    level_buffer: Vec<u8>,
    /// Keeps the functions loaded.
    _library: libloading::Library,
}

impl Isal {
    pub fn open(path: &Path, level: u32) -> Result<Self> {
        let index = level.wrapping_sub(1) as usize;
        let len = *LEVEL_BUFFER_LENS.get(index).context("ISA-L's levels are 1 to 3")?;
        // SAFETY: the user names ISA-L, whose functions have these types. Zeros are a valid `Stream`.
        unsafe {
            let library = libloading::Library::new(path)?;
            Ok(Self {
                init: *library.get(b"isal_deflate_stateless_init")?,
                deflate: *library.get(b"isal_deflate_stateless")?,
                stream: Box::new(std::mem::zeroed()),
                level,
                level_buffer: vec![0; len as usize],
                _library: library,
            })
        }
    }

    pub fn compress(&mut self, raw: &[u8], compressed: &mut [u8]) -> Result<usize> {
        let stream = &mut *self.stream;
        // SAFETY: the stream is at least as large as ISA-L's.
        unsafe { (self.init)(stream) };
        (stream.next_in, stream.avail_in) = (raw.as_ptr(), raw.len().try_into()?);
        stream.next_out = compressed.as_mut_ptr();
        stream.avail_out = compressed.len().try_into().unwrap_or(u32::MAX);
        (stream.level, stream.end_of_stream, stream.gzip_flag) = (self.level, 1, GZIP_WRAPPER);
        stream.level_buf = self.level_buffer.as_mut_ptr();
        stream.level_buf_size = self.level_buffer.len() as u32;
        // SAFETY: each of the three buffers has the length that is given for it.
        let status = unsafe { (self.deflate)(stream) };
        ensure!(status == 0, "ISA-L failed with {status}");
        Ok(stream.total_out as usize)
    }
}
