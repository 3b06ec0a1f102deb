//! Decides whether data gets a new Huffman table or reuses the current one.
//!
//! A new table fits the data better, but it takes bytes to send and time to build. Every coder that
//! keeps a table estimates both options in bytes, and [`TableCosts::favours_new_table`] compares
//! them. A table may cost more than it saves on the block that brings it, if later blocks are
//! expected to repay it. That bet is lost when the stream ends or changes soon afterwards.

/// Estimated sizes, all in bytes.
#[derive(Clone, Copy, Default)]
pub(crate) struct TableCosts {
    /// The data without a new table: under the current one, or stored.
    pub current_payload: usize,
    /// The data under the new table.
    pub new_payload: usize,
    /// What sending the new table adds.
    pub new_table: usize,
    /// What the new table is expected to save on later blocks.
    pub future_saving: usize,
    /// The saving that is not worth the time to build a code. It is zero if the code is built
    /// already.
    pub time_penalty: usize,
}

impl TableCosts {
    /// A tie keeps the current table.
    pub fn favours_new_table(self) -> bool {
        self.new_table + self.new_payload + self.time_penalty
            < self.current_payload + self.future_saving
    }
}

/// What a table that would have saved `past_saving` bytes on the last `history_len` bytes will save
/// on `horizon` more. Callers expect a stream to last about as long again as it has so far.
pub(crate) fn future_saving(past_saving: usize, history_len: usize, horizon: usize) -> usize {
    past_saving * horizon / history_len
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_table_must_save_more_than_its_size_and_its_penalty() {
        let tie = TableCosts {
            current_payload: 1000,
            new_payload: 900,
            new_table: 60,
            future_saving: 0,
            time_penalty: 40,
        };
        assert!(!tie.favours_new_table());
        assert!(TableCosts { new_payload: 899, ..tie }.favours_new_table());
        assert!(TableCosts { future_saving: 1, ..tie }.favours_new_table());
    }
}
