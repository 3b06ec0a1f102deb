//! The promises on the crate's front page. `reading` and `writing` run each case over every adapter;
//! the other modules add what is peculiar to one.

mod adapters;
mod adaptive;
mod closing;
mod codec;
mod compression_codecs;
mod data;
mod driver;
mod duplex;
mod fairness;
mod frames;
mod gzip;
mod levels;
mod parallel;
mod reading;
mod stream;
mod surface;
mod tracing;
mod version3;
mod wire;
mod writing;
