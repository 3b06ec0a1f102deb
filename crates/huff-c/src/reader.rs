//! `huff_reader`, which reads the data at any offset.

use std::ffi::{c_char, c_int, c_void};
use std::io::{self, Read, Seek, SeekFrom};

use huff_core::io::seek::HuffDecoder;

use crate::buffers::output;
use crate::decompress::{Dctx, Settings};
use crate::handle::{Handle, Slot, create};
use crate::status::{Status, required};

type Reader = Handle<HuffDecoder<Source>>;
type ReadFn = unsafe extern "C" fn(
    source: *mut c_void,
    buffer: *mut c_void,
    size: usize,
    offset: u64,
) -> c_int;

/// The caller's compressed bytes.
struct Source {
    read: ReadFn,
    argument: *mut c_void,
    len: u64,
    position: u64,
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.len.saturating_sub(self.position).min(buffer.len() as u64) as usize;
        if len == 0 {
            return Ok(0);
        }
        // SAFETY: the buffer holds `len` bytes, and the reader's creator vouched for the callback.
        match unsafe { (self.read)(self.argument, buffer.as_mut_ptr().cast(), len, self.position) }
        {
            0 => self.position += len as u64,
            result => {
                let message = format!("the callback returned {result} at byte {}", self.position);
                return Err(io::Error::other(message));
            }
        }
        Ok(len)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(offset) => offset,
            SeekFrom::Current(distance) => self.position.saturating_add_signed(distance),
            SeekFrom::End(distance) => self.len.saturating_add_signed(distance),
        };
        Ok(self.position)
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn huff_reader_create(
    reader: Option<&mut Slot<Reader>>,
    dctx: Option<&Dctx>,
    read: Option<ReadFn>,
    source: *mut c_void,
    source_size: u64,
) -> Status {
    create(reader, || {
        let read = required(read, "read")?;
        let source = Source { read, argument: source, len: source_size, position: 0 };
        let defaults = Settings::default();
        let settings = dctx.map_or(&defaults, |dctx| &dctx.state.settings);
        let new = |options| HuffDecoder::with_options(source, options);
        Ok(Reader::new(settings.apply(new, HuffDecoder::with_dictionary)))
    })
}

#[unsafe(no_mangle)]
extern "C" fn huff_reader_free(reader: Option<Box<Reader>>) {
    drop(reader);
}

#[unsafe(no_mangle)]
extern "C" fn huff_reader_size(reader: Option<&mut Reader>, size: Option<&mut u64>) -> Status {
    Reader::call(reader, |decoder| {
        *required(size, "size")? = decoder.seek(SeekFrom::End(0))?;
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn huff_reader_read(
    reader: Option<&mut Reader>,
    dst: *mut c_void,
    dst_capacity: usize,
    dst_size: Option<&mut usize>,
    offset: u64,
) -> Status {
    Reader::call(reader, |decoder| {
        let dst_size = required(dst_size, "dst_size")?;
        *dst_size = 0;
        // SAFETY: the caller vouches for the buffer.
        let dst = unsafe { output(dst, dst_capacity)? };
        decoder.seek(SeekFrom::Start(offset))?;
        while let len @ 1.. = decoder.read(&mut dst[*dst_size..])? {
            *dst_size += len;
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn huff_reader_error(reader: Option<&Reader>) -> *const c_char {
    Reader::message(reader)
}
