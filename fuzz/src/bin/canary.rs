//! Reads one byte past a heap buffer. `run.sh` goes on only if AddressSanitizer stops this.

use std::hint::black_box;

fn main() {
    let buffer = black_box(vec![0_u8; 8]);
    // SAFETY: none. The read is out of bounds so that the sanitizer has something to catch.
    black_box(unsafe { buffer.as_ptr().add(buffer.len()).read_volatile() });
}
