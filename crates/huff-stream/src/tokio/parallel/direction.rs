//! The two pipelines that the adapters poll, both on tokio's blocking pool.

use huff_core::internal::batch::{DecodeSplitter, EncodeSplitter, Splitter};
use huff_core::{DecodeOptions, Options};
use tokio::runtime::Handle;

use crate::engine::executor::{Executor, Task};
use crate::engine::pipeline::Pipeline;

/// What the adapters need to know of a splitter's direction.
pub(super) trait Direction: Splitter {
    /// Whether finishing marks the input as whole, where a decoder checks that it is.
    const SEALS: bool;

    /// Takes input again, once the last job of a frame has been joined.
    fn next_frame(&mut self) {}
}

impl Direction for EncodeSplitter {
    const SEALS: bool = true;

    fn next_frame(&mut self) {
        self.reset();
    }
}

impl Direction for DecodeSplitter {
    const SEALS: bool = false;
}

impl From<Options> for Pipeline<EncodeSplitter> {
    fn from(options: Options) -> Self {
        Self::new(options.into(), Executor::Runtime(spawn_blocking))
    }
}

impl From<DecodeOptions> for Pipeline<DecodeSplitter> {
    fn from(options: DecodeOptions) -> Self {
        Self::new(options.into(), Executor::Runtime(spawn_blocking))
    }
}

fn spawn_blocking(task: Task) -> Result<(), &'static str> {
    let runtime = Handle::try_current()
        .map_err(|_| "a parallel adapter was polled outside a tokio runtime")?;
    runtime.spawn_blocking(task);
    Ok(())
}
