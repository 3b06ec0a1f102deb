//! A byte queue that is written in place.

use std::fmt;

/// Bytes waiting to be taken. The storage stays initialised, so making room costs no zeroing.
#[derive(Default)]
pub(super) struct Queue {
    storage: Vec<u8>,
    start: usize,
    end: usize,
}

impl Queue {
    pub fn bytes(&self) -> &[u8] {
        &self.storage[self.start..self.end]
    }

    pub fn len(&self) -> usize {
        self.end - self.start
    }

    pub fn is_empty(&self) -> bool {
        self.start == self.end
    }

    pub fn clear(&mut self) {
        (self.start, self.end) = (0, 0);
    }

    /// Drops all but the first `len` bytes.
    pub fn truncate(&mut self, len: usize) {
        self.end = self.start + len.min(self.len());
    }

    /// Drops up to `len` bytes from the front.
    pub fn consume(&mut self, len: usize) {
        self.start += len.min(self.len());
        if self.is_empty() {
            self.clear();
        }
    }

    /// `len` bytes after the back, to be filled and then [`commit`](Self::commit)ted.
    pub fn room(&mut self, len: usize) -> &mut [u8] {
        if self.storage.is_empty() {
            // A zeroed allocation costs no memory for pages that are never written.
            self.storage = vec![0; len];
        } else if self.end + len > self.storage.len() {
            self.storage.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.len());
            crate::block::grow(&mut self.storage, self.end + len);
        }
        &mut self.storage[self.end..][..len]
    }

    pub fn commit(&mut self, len: usize) {
        self.end += len;
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.room(bytes.len()).copy_from_slice(bytes);
        self.commit(bytes.len());
    }

    /// Puts `bytes` after the first `at` bytes of the queue.
    pub fn insert(&mut self, at: usize, bytes: &[u8]) {
        self.push(bytes);
        self.storage[self.start + at..self.end].rotate_right(bytes.len());
    }

    /// Frees all memory but that of the queued bytes.
    pub fn shrink(&mut self) {
        *self = Self { storage: self.bytes().to_vec(), start: 0, end: self.len() };
    }

    /// The queued bytes and `len` more, to be filled and then [`commit`](Self::commit)ted.
    pub fn with_room(&mut self, len: usize) -> &mut [u8] {
        self.room(len);
        &mut self.storage[self.start..self.end + len]
    }

    /// The memory it holds, however little is queued.
    pub fn capacity(&self) -> usize {
        self.storage.len()
    }

    /// Moves as many bytes as fit into `out`, and returns their number.
    pub fn drain_into(&mut self, out: &mut [u8]) -> usize {
        let len = self.len().min(out.len());
        out[..len].copy_from_slice(&self.bytes()[..len]);
        self.consume(len);
        len
    }
}

/// Leaves the data out, because it may be private.
impl fmt::Debug for Queue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.len())
    }
}
