//! Finds repeats.

pub(crate) mod far;
