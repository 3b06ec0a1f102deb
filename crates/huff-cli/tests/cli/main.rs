//! The `huff` binary, run as its users run it.

#[cfg(unix)]
mod access;
mod adapt;
mod deltas;
mod dictionaries;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod faults;
mod gzip;
mod habits;
mod large;
mod levels;
mod logs;
mod long;
#[cfg(unix)]
mod outputs;
mod padding;
mod pipes;
#[cfg(unix)]
mod safety;
mod sandbox;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;
