//! Recovers what it can from a damaged stream.
