//! The counters behind `total_in` and `total_out`.

/// The bytes that an adapter has moved, over all its frames.
#[derive(Debug, Default)]
pub(crate) struct Totals {
    pub taken: u64,
    pub given: u64,
}
