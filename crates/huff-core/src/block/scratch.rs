//! Working memory for kernels.

use crate::arch::CHUNK;

/// A buffer that starts on a cache line and grows on demand. Its contents are unspecified.
#[derive(Default)]
pub(crate) struct Scratch(Vec<u8>);

impl Scratch {
    pub fn get(&mut self, len: usize) -> &mut [u8] {
        if self.0.len() < len + CHUNK {
            // Fresh zeroed pages cost nothing until they are touched.
            self.0 = vec![0; len + CHUNK];
        }
        let start = self.0.as_ptr().addr().wrapping_neg() % CHUNK;
        &mut self.0[start..][..len]
    }
}
