//! Turns the caller's pointers and sizes into slices, once they have been checked.

use std::ffi::c_void;
use std::slice;

use huff_core::{Error, Progress};

use crate::status::{Failure, Result, required};

#[repr(C)]
pub struct InBuffer {
    src: *const c_void,
    size: usize,
    pos: usize,
}

#[repr(C)]
pub struct OutBuffer {
    dst: *mut c_void,
    size: usize,
    pos: usize,
}

/// # Safety
///
/// `start` is null, or valid for reads of `len` items during `'a`.
pub unsafe fn input<'a, T>(start: *const T, len: usize) -> Result<&'a [T]> {
    check(start, len)?;
    // SAFETY: the caller's condition, and `check` has refused null and a length that is too great.
    Ok(if len == 0 { &[] } else { unsafe { slice::from_raw_parts(start, len) } })
}

/// # Safety
///
/// `start` is null, or valid for writes of `len` bytes that nothing else uses during `'a`.
pub unsafe fn output<'a>(start: *mut c_void, len: usize) -> Result<&'a mut [u8]> {
    check(start.cast::<u8>(), len)?;
    // SAFETY: the caller's condition, and `check` has refused null and a length that is too great.
    Ok(if len == 0 { &mut [] } else { unsafe { slice::from_raw_parts_mut(start.cast(), len) } })
}

fn check<T>(start: *const T, len: usize) -> Result {
    if len > 0 && start.is_null() {
        return Err(Failure::argument("a buffer is NULL, but its size is not 0"));
    }
    if len > isize::MAX as usize / size_of::<T>() {
        return Err(Failure::argument("a buffer's size is more than memory holds"));
    }
    Ok(())
}

/// # Safety
///
/// Each pointer is null, or valid for its length during `'a`.
unsafe fn pair<'a>(
    (src, src_len): (*const c_void, usize),
    (dst, dst_len): (*mut c_void, usize),
) -> Result<(&'a [u8], &'a mut [u8])> {
    let end = src.addr().saturating_add(src_len).min(dst.addr().saturating_add(dst_len));
    if src.addr().max(dst.addr()) < end {
        return Err(Failure::argument("the input and the output overlap"));
    }
    // SAFETY: the caller's condition, and the two do not overlap.
    unsafe { Ok((input(src.cast(), src_len)?, output(dst, dst_len)?)) }
}

/// Runs `code` from one whole buffer to another, and gives `dst_size` the length of its result.
///
/// # Safety
///
/// Each pointer is null, or valid for its length.
pub unsafe fn whole(
    dst: (*mut c_void, usize),
    dst_size: Option<&mut usize>,
    src: (*const c_void, usize),
    code: impl FnOnce(&[u8], &mut [u8]) -> std::result::Result<usize, Error>,
) -> Result {
    let dst_size = required(dst_size, "dst_size")?;
    *dst_size = 0;
    // SAFETY: the caller's condition.
    let (src, dst) = unsafe { pair(src, dst)? };
    *dst_size = code(src, dst).inspect_err(|error| {
        if let &Error::BufferTooSmall { needed, .. } = error {
            *dst_size = needed.try_into().unwrap_or(usize::MAX);
        }
    })?;
    Ok(())
}

/// The two buffers of a streaming call.
pub struct Streams<'a> {
    src: &'a [u8],
    src_pos: &'a mut usize,
    dst: &'a mut [u8],
    dst_pos: &'a mut usize,
}

impl<'a> Streams<'a> {
    /// # Safety
    ///
    /// The pointer in each is null, or valid for its size during `'a`.
    pub unsafe fn new(
        output: Option<&'a mut OutBuffer>,
        input: Option<&'a mut InBuffer>,
    ) -> Result<Self> {
        let (output, input) = (required(output, "output")?, required(input, "input")?);
        if input.pos > input.size || output.pos > output.size {
            return Err(Failure::argument("a buffer's pos is beyond its size"));
        }
        // SAFETY: the caller's condition.
        let (src, dst) = unsafe { pair((input.src, input.size), (output.dst, output.size))? };
        Ok(Self { src, src_pos: &mut input.pos, dst, dst_pos: &mut output.pos })
    }

    /// The input that has not been taken.
    pub fn unread(&self) -> usize {
        self.src.len() - *self.src_pos
    }

    /// Gives `code` the rest of both buffers, and returns whether it moved any byte.
    pub fn step(
        &mut self,
        code: impl FnOnce(&[u8], &mut [u8]) -> std::result::Result<Progress, Error>,
    ) -> Result<bool> {
        let progress = code(&self.src[*self.src_pos..], &mut self.dst[*self.dst_pos..])?;
        *self.src_pos += progress.read;
        *self.dst_pos += progress.written;
        Ok(progress.read > 0 || progress.written > 0)
    }
}
