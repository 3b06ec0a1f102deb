//! Streams that are made to hurt: forged with valid checks, changed, or cut.
//!
//! Every test here runs under the memory cap of `memory`.

mod allocations;
mod bodies;
mod builder;
mod changes;
mod claims;
mod columns;
mod decoders;
mod far;
mod far_v4;
mod flips;
mod framing;
mod index;
#[path = "../../crates/huff-core/tests/coding/jobs.rs"]
mod jobs;
mod matches;
mod memory;
mod records;
mod runtime;
mod sequences;
mod spans;
