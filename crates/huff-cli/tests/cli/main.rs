//! The `huff` binary, run as its users run it.
#![cfg(unix)]

mod habits;
mod large;
mod pipes;
mod safety;
mod sandbox;
