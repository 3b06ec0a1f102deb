//! What `huff-cli` needs of this crate. It is outside the compatibility promise: the crates pin each
//! other's exact version.

/// A parallel adapter that is polled by a thread with nothing else to do.
pub trait OwnThread {
    /// Counts the polling thread as one of the adapter's: it codes where it would have waited.
    ///
    /// A thread that only reads and writes would be one more than there are cores, and the workers
    /// run dry whenever the scheduler keeps it waiting.
    #[must_use]
    fn on_own_thread(self) -> Self;
}
