//! Code lengths from sorted weights, a file per algorithm. The coder and the toolkit share them.

pub(super) mod heap;
pub(super) mod in_place;
pub(crate) mod package_merge;
pub(crate) mod shannon_fano;
pub(crate) mod two_queues;
