//! Random access to compressed data.
