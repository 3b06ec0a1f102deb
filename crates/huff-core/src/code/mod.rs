//! Huffman codes: building them, reading them and measuring them.

pub(crate) mod canonical;
pub(crate) mod histogram;
pub(crate) mod lengths;
pub(crate) mod package_merge;
pub(crate) mod two_queues;
