//! The C library. `include/huff.h` documents each function, and is its contract.
//!
//! A pointer to one value arrives as an `Option` of a reference, so a null one is `None`. Only
//! buffers arrive as raw pointers, and the functions that take them are `unsafe`: the caller vouches
//! that each is null or valid for its size.

#![allow(unsafe_code)]

mod buffers;
mod compress;
mod decompress;
mod dictionary;
mod handle;
#[cfg(test)]
mod header_tests;
mod reader;
mod status;

use std::ffi::c_char;

#[unsafe(no_mangle)]
extern "C" fn huff_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
