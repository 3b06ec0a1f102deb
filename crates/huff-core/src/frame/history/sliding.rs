//! The sliding window: the data that later blocks may refer to, followed by the current block.

use std::fmt;

use crate::frame::header::Header;

/// The window size divided by the slack that the buffer may hold beyond it. Sliding then copies
/// each byte at most this many times.
const WINDOWS_PER_SLACK: usize = 4;

/// The most that a [`SlidingWindow`] holds for blocks of up to `block_size` bytes. No history is longer
/// than its span.
pub(in crate::frame) fn max_len(window: usize, span_len: usize, block_size: usize) -> usize {
    (window + block_size.max(window / WINDOWS_PER_SLACK)).min(span_len.max(block_size))
}

/// Earlier data followed by the *open* block, which is still being filled, in one contiguous
/// buffer. It grows only as data arrives, and slides once it has reached its full size.
#[derive(Default)]
pub(in crate::frame) struct SlidingWindow {
    storage: Vec<u8>,
    /// Where the open block begins.
    start: usize,
    end: usize,
    /// How many past bytes must stay.
    window: usize,
    span_len: usize,
}

impl SlidingWindow {
    /// Replaces the contents with `past`, in a span of `frame`.
    pub fn restart(&mut self, frame: &Header, past: &[u8]) {
        (self.start, self.end) = (0, 0);
        (self.window, self.span_len) = (frame.max_history_len(), frame.span_len());
        self.extend(past.len()).copy_from_slice(past);
        self.close();
    }

    /// Replaces the contents with `len` zeros, which stand for lost data.
    pub fn restart_with_zeros(&mut self, frame: &Header, len: usize) {
        self.restart(frame, &[]);
        self.extend(len).fill(0);
        self.close();
    }

    /// The bytes before the open block.
    pub fn past(&self) -> &[u8] {
        &self.storage[..self.start]
    }

    pub fn open_block(&self) -> &[u8] {
        &self.storage[self.start..self.end]
    }

    /// The last `past` bytes before the open block, and that block.
    pub fn with_past(&mut self, past: usize) -> &mut [u8] {
        &mut self.storage[self.start - past..self.end]
    }

    /// Adds `len` bytes to the open block, for the caller to fill.
    pub fn extend(&mut self, len: usize) -> &mut [u8] {
        if self.end + len > self.storage.len() {
            self.make_room(len);
        }
        self.end += len;
        &mut self.storage[self.end - len..self.end]
    }

    /// Drops the last `len` bytes of the open block.
    pub fn shorten(&mut self, len: usize) {
        self.end -= len;
    }

    /// Makes the open block part of the past.
    pub fn close(&mut self) {
        self.start = self.end;
    }

    /// Drops the open block.
    pub fn discard(&mut self) {
        self.end = self.start;
    }

    /// Frees what lies beyond the window and its slack.
    pub fn shrink(&mut self) {
        self.slide();
        self.storage
            .truncate(self.end.max(max_len(self.window, self.span_len, 0).min(2 * self.end)));
        self.storage.shrink_to_fit();
    }

    fn make_room(&mut self, len: usize) {
        let full_size = max_len(self.window, self.span_len, 0);
        if self.end + len > full_size {
            self.slide();
        }
        let needed = self.end + len;
        if self.storage.is_empty() {
            // A zeroed allocation costs no memory for pages that are never written.
            self.storage = vec![0; needed];
        } else if needed > self.storage.len() {
            // Doubling keeps the total copying linear. Beyond the window and its slack, only the
            // open block's part doubles.
            let doubled = match needed <= full_size {
                true => (2 * self.storage.len()).min(full_size),
                false => self.start + (needed - self.start).next_power_of_two(),
            };
            let size = doubled.min(self.span_len.max(doubled - self.start)).max(needed);
            self.storage.reserve_exact(size - self.storage.len());
            self.storage.resize(size, 0);
        }
    }

    fn slide(&mut self) {
        let stale = self.start.saturating_sub(self.window);
        if stale > 0 {
            self.storage.copy_within(stale..self.end, 0);
            (self.start, self.end) = (self.start - stale, self.end - stale);
        }
    }
}

/// Leaves the data out, because it may be private.
impl fmt::Debug for SlidingWindow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_blocks_keep_the_last_window_in_a_quarter_more_than_its_size() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut history, mut all) = (SlidingWindow::default(), Vec::new());
        let options = crate::Options::default().with_level(2).with_window(4096);
        history.restart(&Header::new(&options, None), &[]);
        while all.len() < 100_000 {
            let block: Vec<u8> = (0..rng.u32(1..1000)).map(|_| rng.u8(..)).collect();
            let past = all.len().min(4096);
            history.extend(block.len()).copy_from_slice(&block);
            all.extend(&block);
            assert_eq!(history.with_past(past), &all[all.len() - block.len() - past..]);
            history.close();
            assert!(history.storage.capacity() <= (2 * all.len()).min(5120));
        }
    }
}
