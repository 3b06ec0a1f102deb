//! Reads an async decoder from a synchronous function.

use std::io::{self, Write};

use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::runtime::{Builder, Runtime};

/// Writes all that `decoder` yields to `out`.
pub fn drain(mut decoder: impl AsyncRead + Unpin, out: &mut dyn Write) -> io::Result<()> {
    thread_local! {
        static RUNTIME: Runtime = Builder::new_current_thread().build().unwrap();
    }
    let mut buffer = [0; 16 << 10];
    let copy = async {
        while let len @ 1.. = decoder.read(&mut buffer).await? {
            out.write_all(&buffer[..len])?;
        }
        Ok(())
    };
    RUNTIME.with(|runtime| runtime.block_on(copy))
}
