//! Working memory for kernels.

use std::cell::Cell;
use std::thread::LocalKey;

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

/// Where a thread keeps some working memory.
pub(crate) type Spare<T> = Cell<Option<Box<T>>>;

/// Lends `work` this thread's memory. No block leaves anything there that a later one needs, so all
/// of a thread's coders share it: a new one allocates nothing, and an idle one holds nothing.
#[inline(always)]
pub(crate) fn with_memory<T: Default, R>(
    spare: &'static LocalKey<Spare<T>>,
    work: impl FnOnce(&mut T) -> R,
) -> R {
    #[cold]
    #[inline(never)]
    fn allocate<T: Default>() -> Box<T> {
        Box::default()
    }
    // A thread that is ending has none, and keeps none.
    let mut memory = spare.try_with(Cell::take).ok().flatten().unwrap_or_else(allocate);
    let result = work(&mut memory);
    let _ = spare.try_with(|spare| spare.set(Some(memory)));
    result
}
