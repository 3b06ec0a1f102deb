//! The contract of `docs/streaming.md`. `reading` and `writing` run each case over every adapter;
//! the other modules add what is peculiar to one.

mod adapters;
mod codec;
mod compression_codecs;
mod data;
mod driver;
mod duplex;
mod parallel;
mod reading;
mod surface;
mod tracing;
mod wire;
mod writing;
