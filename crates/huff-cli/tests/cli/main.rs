//! The `huff` binary, run as its users run it.
#![cfg(unix)]

mod access;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod faults;
mod habits;
mod large;
mod levels;
mod outputs;
mod padding;
mod pipes;
mod safety;
mod sandbox;
