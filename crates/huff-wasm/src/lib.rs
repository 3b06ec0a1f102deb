//! The WebAssembly module under the npm package. `ts/module.ts` declares these exports, and is their
//! only caller. For any other target, or with no feature, the crate is empty.
//!
//! The caller makes a session, fills its input, and calls `step` until that gives no more output.
//! A call that can fail returns a length. A negative one, `!len`, says that the output is an error's
//! description in place of data.

#![cfg(all(target_arch = "wasm32", any(feature = "decoder", feature = "encoder")))]
#![allow(unsafe_code, reason = "exports need `no_mangle`")]

#[cfg(feature = "decoder")]
mod decoding;
#[cfg(feature = "encoder")]
mod encoding;
mod session;

use huff_core::Dictionary;
use session::Session;

#[unsafe(no_mangle)]
extern "C" fn free(session: Box<Session>) {
    drop(session);
}

/// Replaces the input by `len` bytes, for the caller to fill.
#[unsafe(no_mangle)]
extern "C" fn input(session: &mut Session, len: usize) -> *mut u8 {
    session.input.resize(len, 0);
    session.taken = 0;
    session.input.as_mut_ptr()
}

/// Where the latest call's output is. It lasts until the next call on this session.
#[unsafe(no_mangle)]
extern "C" fn output(session: &Session) -> *const u8 {
    session.output().as_ptr()
}

/// Takes the input as a dictionary.
#[unsafe(no_mangle)]
extern "C" fn add_dictionary(session: &mut Session) -> isize {
    session.run(|coder, input| {
        coder.add_dictionary(&Dictionary::from_bytes(std::mem::take(input))?);
        Ok(())
    })
}

/// Codes input until there is output. A length of 0 says that all the input has been taken.
#[unsafe(no_mangle)]
extern "C" fn step(session: &mut Session) -> isize {
    session.run(|coder, input| {
        while !input.is_empty() && coder.pending().is_empty() {
            *input = &input[coder.take(input)?..];
        }
        Ok(())
    })
}

/// Gives all the output for the input so far. With `is_end` it also ends the stream.
#[unsafe(no_mangle)]
extern "C" fn flush(session: &mut Session, is_end: bool) -> isize {
    session.run(|coder, _| coder.flush(is_end))
}

/// Starts on a new stream.
#[unsafe(no_mangle)]
extern "C" fn reset(session: &mut Session) {
    session.coder.reset();
}
